"""The ZIP container, with limits."""

import io
import lzma
import re
import shutil
import unicodedata
import zipfile
import zlib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from urllib.parse import unquote

from winnow_torch.archives.tree import Element, check, parse
from winnow_torch.errors import WinnowError
from winnow_torch.text.reading import MAX_DOCUMENT_BYTES

MOST_BYTES = 512 << 20  # packed or unpacked
MOST_XML_BYTES = 64 << 20  # of all the members that are parsed
MOST_NODES = 3_000_000  # tags, attributes, entities and lines in those
_MOST_MEMBERS = 20_000
_OFFICE_CONTAINER = b"\xd0\xcf\x11\xe0"  # what Word wraps an encrypted document in
_ENCRYPTED, _NAME_IS_UTF_8 = 0x1, 0x800  # flags of a member
_DECLARED = re.compile(rb"""<\?xml[^<>]{0,100}?encoding=["']([\w-]+)""")
_WIDE = {b"\xff\xfe": "utf-16-le", b"\xfe\xff": "utf-16-be"}
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    ValueError,
    NotImplementedError,
)


class Members:
    def __init__(self, data: bytes) -> None:
        if data.startswith(_OFFICE_CONTAINER):
            raise WinnowError("it is encrypted, or in Word's old format; save it as a plain .docx")
        with _damage():
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        entries = [entry for entry in self._zip.infolist() if not entry.is_dir()]
        self._entries = {_name_of(entry): entry for entry in entries}
        self.names = self._entries.keys()
        self._by_folded = {_folded(name): name for name in self.names}
        if any(entry.flag_bits & _ENCRYPTED for entry in entries):
            raise encrypted()
        if len(self.names) < len(entries):
            raise WinnowError("it is damaged: two of its members have one name")
        if sum(entry.file_size for entry in entries) > MOST_BYTES or len(entries) > _MOST_MEMBERS:
            limits = f"{MOST_BYTES >> 20} MiB and {_MOST_MEMBERS:,} members"
            raise WinnowError(f"it unpacks past the limit of {limits}")
        self._measured: set[str] = set()
        self._xml_bytes = self._nodes = 0

    def find(self, name: str) -> str | None:
        """A member's name. Letter case and the coding of accents count only if they must."""
        return name if name in self.names else self._by_folded.get(_folded(name))

    def read(self, name: str) -> bytes:
        """A member of XML, in UTF-8 whatever it is stored in."""
        stored = self._stored(name)
        if (encoding := _encoding_of(stored)) == "utf-8":
            return stored
        try:
            return stored.decode(encoding).encode()
        except (UnicodeError, LookupError) as error:
            raise WinnowError(f"{name} cannot be read as {encoding}, which it declares") from error

    def tree(self, name: str) -> Element:
        self.check_sizes([name])
        return parse(self.read(name), name)

    def check_sizes(self, names: Collection[str]) -> None:
        """Of members that will be parsed, so that too large an archive is refused at once."""
        new = [name for name in names if name not in self._measured]
        self._measured.update(new)
        size = sum(self._entry(name).file_size for name in new)
        self._xml_bytes += size
        if self._xml_bytes > MOST_XML_BYTES:
            raise WinnowError(f"its text unpacks past the limit of {MOST_XML_BYTES >> 20} MiB")
        for data in map(self._stored, new):
            self._nodes += sum(map(data.count, (b"<", b"&", b"\n", b'="'))) - data.count(b"</")
        if self._nodes > MOST_NODES:
            raise WinnowError(f"its XML has more than the limit of {MOST_NODES:,} nodes")
        if (
            size > MAX_DOCUMENT_BYTES
            and sum(check(self.read(x), x) for x in new) > MAX_DOCUMENT_BYTES
        ):
            raise WinnowError(f"its text is longer than {MAX_DOCUMENT_BYTES:,} characters")

    def replaced(self, contents: Mapping[str, bytes]) -> bytes:
        """The archive with these members' new XML. Names, order, times and all others stay."""
        by_entry = {
            self._entry(name): xml.decode().encode(
                _encoding_of(self._stored(name)), "xmlcharrefreplace"
            )
            for name, xml in contents.items()
        }
        output = io.BytesIO()
        with _damage(), zipfile.ZipFile(output, "w") as new:
            new.comment = self._zip.comment
            for entry in self._zip.infolist():
                if entry in by_entry:
                    new.writestr(_SameName(entry), by_entry[entry])
                else:
                    with self._zip.open(entry) as source, new.open(_SameName(entry), "w") as target:
                        shutil.copyfileobj(source, target)
        return output.getvalue()

    def _entry(self, name: str) -> zipfile.ZipInfo:
        if not (found := self.find(name)):
            raise WinnowError(f"it is damaged, or of another kind: it has no {name}")
        return self._entries[found]

    def _stored(self, name: str) -> bytes:
        entry = self._entry(name)
        with _damage(), self._zip.open(entry) as file:
            return file.read(entry.file_size + 1)  # whatever it would unpack to


class _SameName(zipfile.ZipInfo):
    """A copy of an entry. zipfile would write a name that lacks the UTF-8 flag in other bytes."""

    def __init__(self, entry: zipfile.ZipInfo) -> None:
        for name in zipfile.ZipInfo.__slots__:
            if hasattr(entry, name):
                setattr(self, name, getattr(entry, name))
        self._name, self._name_flag = _stored_name(entry), entry.flag_bits & _NAME_IS_UTF_8

    def _encodeFilenameFlags(self) -> tuple[bytes, int]:
        return self._name, self.flag_bits & ~_NAME_IS_UTF_8 | self._name_flag


def _stored_name(entry: zipfile.ZipInfo) -> bytes:
    return entry.orig_filename.encode("utf-8" if entry.flag_bits & _NAME_IS_UTF_8 else "cp437")


def _name_of(entry: zipfile.ZipInfo) -> str:
    """Many programs write UTF-8 without the flag that says so."""
    with suppress(UnicodeError):
        return _stored_name(entry).decode()
    return entry.filename


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", unquote(name)).lower().replace("\\", "/")


def _encoding_of(xml: bytes) -> str:
    """As XML's own rules give it: by a byte-order mark, or by the declaration."""
    declared = _DECLARED.match(xml)
    name = declared[1].decode().lower() if declared else "utf-8"
    return _WIDE.get(xml[:2]) or ("utf-8" if name.startswith("utf") else name)


def encrypted() -> WinnowError:
    return WinnowError("it is encrypted; save a copy without a password")


@contextmanager
def _damage() -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise WinnowError(f"it is damaged, or not a ZIP archive ({error})") from error
