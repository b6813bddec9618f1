"""The ZIP container, with limits."""

import io
import lzma
import shutil
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import copy

from winnow_torch.archives.tree import Element, parse
from winnow_torch.errors import WinnowError

MOST_BYTES = 512 << 20  # packed or unpacked
MOST_XML_BYTES = 64 << 20  # of all the members that are parsed
_MOST_MEMBERS = 20_000
_OFFICE_CONTAINER = b"\xd0\xcf\x11\xe0"  # what Word wraps an encrypted document in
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
        entries = self._zip.infolist()
        self.names = {entry.filename for entry in entries}
        if any(entry.flag_bits & 1 for entry in entries):
            raise encrypted()
        if len(self.names) < len(entries):
            raise WinnowError("it is damaged: two of its members have one name")
        if sum(entry.file_size for entry in entries) > MOST_BYTES or len(entries) > _MOST_MEMBERS:
            limits = f"{MOST_BYTES >> 20} MiB and {_MOST_MEMBERS:,} members"
            raise WinnowError(f"it unpacks past the limit of {limits}")
        self._parsed_bytes = 0

    def read(self, name: str) -> bytes:
        if name not in self.names:
            raise WinnowError(f"it is damaged, or of another kind: it has no {name}")
        with _damage(), self._zip.open(name) as file:
            return file.read(self._zip.getinfo(name).file_size + 1)  # whatever it would unpack to

    def tree(self, name: str) -> Element:
        self._parsed_bytes += self._zip.getinfo(name).file_size if name in self.names else 0
        if self._parsed_bytes > MOST_XML_BYTES:
            raise WinnowError(f"its text unpacks past the limit of {MOST_XML_BYTES >> 20} MiB")
        return parse(self.read(name), name)

    def replaced(self, contents: Mapping[str, bytes]) -> bytes:
        """The archive with these members' new contents. Order, times and all others stay."""
        output = io.BytesIO()
        with _damage(), zipfile.ZipFile(output, "w") as new:
            new.comment = self._zip.comment
            for entry in self._zip.infolist():
                if entry.filename in contents:
                    new.writestr(copy(entry), contents[entry.filename])
                else:
                    with self._zip.open(entry) as source, new.open(copy(entry), "w") as target:
                        shutil.copyfileobj(source, target)
        return output.getvalue()


def encrypted() -> WinnowError:
    return WinnowError("it is encrypted; save a copy without a password")


@contextmanager
def _damage() -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise WinnowError(f"it is damaged, or not a ZIP archive ({error})") from error
