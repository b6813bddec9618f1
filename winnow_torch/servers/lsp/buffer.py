"""An editor's text, and positions in it.

pygls keeps a copy too, but unlike the protocol it also ends lines at form feeds and U+2028.
"""

from bisect import bisect_right
from functools import cached_property

from lsprotocol import types

from winnow_torch.checker.document import line_starts

_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Buffer:
    """`encoding` names the units in which the editor counts columns."""

    def __init__(self, text: str, encoding: str = "utf-16") -> None:
        self.text, self._encoding = text, encoding
        self._codec, self._unit = _CODECS[encoding]

    def changed(self, change: types.TextDocumentContentChangeEvent) -> "Buffer":
        if isinstance(change, types.TextDocumentContentChangeWholeDocument):
            return Buffer(change.text, self._encoding)
        start, end = self.offset(change.range.start), self.offset(change.range.end)
        return Buffer(self.text[:start] + change.text + self.text[end:], self._encoding)

    def offset(self, position: types.Position) -> int:
        """A column past the end of its line is that end."""
        if position.line >= len(self._starts):
            return len(self.text)
        start, end = self._line(position.line)
        data = self._encoded(start, end)[: position.character * self._unit]
        try:
            return start + len(data.decode(self._codec, "surrogatepass"))
        except UnicodeDecodeError:  # in the middle of a character
            return start + len(data.decode(self._codec, "ignore"))

    def range(self, start: int, end: int) -> types.Range:
        return types.Range(self._position(start), self._position(end))

    def line_around(self, offset: int) -> tuple[int, int]:
        """Its start and end, without the line break."""
        return self._line(bisect_right(self._starts, offset) - 1)

    @property
    def line_end(self) -> str:
        return "\r\n" if "\r\n" in self.text else "\n"

    def _line(self, number: int) -> tuple[int, int]:
        start, stop = [*self._starts[number : number + 2], len(self.text)][:2]
        return start, start + len(self.text[start:stop].rstrip("\r\n"))

    def _position(self, offset: int) -> types.Position:
        line = bisect_right(self._starts, offset) - 1
        return types.Position(line, len(self._encoded(self._starts[line], offset)) // self._unit)

    def _encoded(self, start: int, end: int) -> bytes:
        return self.text[start:end].encode(self._codec, "surrogatepass")

    @cached_property
    def _starts(self) -> list[int]:
        return line_starts(self.text)
