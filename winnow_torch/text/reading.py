"""The one reader of users' files: documents, training text and lists of confusion sets."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import unicodedata
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from winnow_torch.errors import WinnowError, file_error

MAX_DOCUMENT_BYTES = 32 << 20
MAX_EXPANSION = 200  # English compresses about fourfold
_FREE_EXPANSION_BYTES = 64 << 20  # up to here any ratio is accepted
_BLOCK_BYTES = 1 << 20
COMPRESSED = {".gz": gzip.open, ".xz": lzma.open, ".bz2": bz2.open}

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",  # before UTF-16, whose mark begins it
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_OFFICE_SUFFIXES = (".doc", ".docx", ".odt", ".pages", ".rtf", ".epub")
_UTF8_SEQUENCE = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\x9e][\x80-\xbf]|\xf0\x9f")
# Other code pages read as Windows-1252 give runs of accented letters, or symbols inside words.
_NOT_WESTERN = re.compile(
    r"[¡-ÿ]{4}|[¨¸][¡-ÿ]|[A-Za-z][¢-¨ª-¬¯±³¶¸¹¼-¿ƒ†‡ˆ‰˜][a-z]|[a-z][À-ÖØ-ÞŽŠŒŸ][a-z]"
)
_CONTROLS = bytes([*range(1, 8), *range(14, 26), *range(28, 32)])


class NotTextError(WinnowError):
    """The file is of another kind: an error when it is named, and passed over in a folder."""


@dataclass(frozen=True)
class Decoded:
    """A file's text, and what it takes to write the same bytes again."""

    text: str
    encoding: str
    mark: bytes


def read_document(file: BinaryIO, name: str) -> bytes:
    data = file.read(MAX_DOCUMENT_BYTES + 1)
    if len(data) > MAX_DOCUMENT_BYTES:
        raise WinnowError(f"{name}: larger than the limit of {MAX_DOCUMENT_BYTES >> 20} MiB")
    return data


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return read_document(file, str(path))
    except OSError as error:
        raise file_error(path, error) from error


def decode(
    data: bytes, name: str, encoding: str | None = None, option: str = "--encoding"
) -> Decoded:
    """Decode a whole file. `option` is how the user would name the encoding, for the message."""
    decoder = _Decoder(data[:_BLOCK_BYTES], name, encoding, option)
    text = decoder.decode(data[len(decoder.mark) :], final=True)
    return Decoded(text, decoder.encoding or "utf-8", decoder.mark)


def stream(path: Path, encoding: str | None = None, option: str = "encoding=") -> Iterator[str]:
    """Yield a plain or compressed file's text in blocks, with every line end as a line feed."""
    opener = COMPRESSED.get(path.suffix.lower(), open)
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    try:
        allowed = max(_FREE_EXPANSION_BYTES, MAX_EXPANSION * path.stat().st_size)
        with opener(path, "rb") as file:  # type: ignore[operator]
            block = file.read(_BLOCK_BYTES)
            decoder = _Decoder(block, str(path), encoding, option)
            block = block[len(decoder.mark) :]
            while block:
                if file.tell() > allowed:
                    raise WinnowError(
                        f"{path}: expands to over {MAX_EXPANSION} times its size; "
                        "unpack it first if it really is text"
                    )
                yield newlines.decode(decoder.decode(block))
                block = file.read(_BLOCK_BYTES)
            yield newlines.decode(decoder.decode(b"", final=True), final=True)
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        raise file_error(path, error) from error


def check_encoding(encoding: str | None) -> None:
    try:
        "a".encode(encoding or "utf-8")
    except (LookupError, UnicodeError):
        raise WinnowError(f"unknown encoding {encoding!r}") from None


class _Decoder:
    """Decodes blocks, leaving the choice of UTF-8 or Windows-1252 to the first non-ASCII one.

    charset-normalizer 3.5 was measured in its place. It misread 51 of 229 paragraphs in
    Windows-1252. Held to our encodings, it misread or refused short files in each of them.
    """

    def __init__(self, head: bytes, name: str, encoding: str | None, option: str) -> None:
        check_encoding(encoding)
        self._name, self._option = name, option
        self.mark = next((mark for mark in _BYTE_ORDER_MARKS if head.startswith(mark)), b"")
        self.encoding = _BYTE_ORDER_MARKS.get(self.mark) or _without_mark(encoding, head)
        _refuse_other_kinds(head, name, wide=(self.encoding or "")[:6] in ("utf-16", "utf-32"))
        self._codec = codecs.getincrementaldecoder(self.encoding or "utf-8")()

    def decode(self, block: bytes, final: bool = False) -> str:
        pending = self._codec.getstate()[0]
        try:
            text = self._codec.decode(block, final)
        except UnicodeError as error:
            if self.encoding is not None:
                raise self._unclear(f"not valid {self.encoding}") from error
            return self._as_windows_1252(pending + block)
        if self.encoding is None and not text.isascii():
            self.encoding = "utf-8"
        if "\0" in text:
            raise NotTextError(f"{self._name}: a binary file, not text")
        return text

    def _as_windows_1252(self, block: bytes) -> str:
        text = block.decode("cp1252", "replace")
        if "\0" in text:
            raise NotTextError(f"{self._name}: a binary file, not text")
        if "\ufffd" in text or _UTF8_SEQUENCE.search(block) or _NOT_WESTERN.search(text):
            raise self._unclear("neither UTF-8 nor clearly Windows-1252")
        self.encoding = "cp1252"
        self._codec = codecs.getincrementaldecoder("cp1252")()
        return text

    def _unclear(self, cause: str) -> WinnowError:
        return WinnowError(f"{self._name}: {cause}; name its encoding with {self._option}")


def _without_mark(encoding: str | None, head: bytes) -> str | None:
    """The codec for a file that has no byte-order mark: one that would not write a mark."""
    even, odd = head[0::2].count(0), head[1::2].count(0)
    order = "be" if even > odd else "le"
    if encoding:
        name = codecs.lookup(encoding).name
        markless = {"utf-8-sig": "utf-8", "utf-16": f"utf-16-{order}", "utf-32": f"utf-32-{order}"}
        return markless.get(name, name)
    if max(even, odd) > max(len(head) / 4, 10 * min(even, odd)):  # Latin script in UTF-16
        sample = head[:4096].decode(f"utf-16-{order}", "ignore")
        if all(c.isspace() or unicodedata.category(c) != "Cc" for c in sample):
            return f"utf-16-{order}"
    return None


def _refuse_other_kinds(head: bytes, name: str, wide: bool) -> None:
    suffix = Path(name).suffix.lower()
    if suffix == ".pdf" or head.startswith(b"%PDF-"):
        raise NotTextError(f"{name}: a PDF; use its source, or extract the text with pdftotext")
    if suffix in _OFFICE_SUFFIXES or head.startswith(b"{\\rtf"):
        raise NotTextError(
            f"{name}: a word processor's file; save it as plain text, or convert it with pandoc"
        )
    if not wide and len(head.translate(None, _CONTROLS)) < 0.95 * len(head) - 1:
        raise NotTextError(f"{name}: a binary file, not text")
