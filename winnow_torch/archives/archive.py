"""An archive as one text, and changes to that text as changes to the archive."""

import os
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple
from xml.sax.saxutils import escape

from winnow_torch.archives import Place, docx, epub, odt
from winnow_torch.archives.members import MOST_BYTES, Members
from winnow_torch.archives.paragraphs import Piece
from winnow_torch.archives.tree import parse
from winnow_torch.errors import WinnowError, file_error
from winnow_torch.text.reading import MAX_DOCUMENT_BYTES

_READERS = {".docx": docx.parts, ".odt": odt.parts, ".epub": epub.parts}
_BETWEEN = "\f\n"  # paragraphs. So each is a line, and no sentence runs on into the next.

Change = tuple[int, int, str]  # the offsets of what to replace, and its replacement


class _Cut(NamedTuple):
    """What a change takes out of one piece, by its characters."""

    member: str
    piece: Piece
    start: int
    end: int


def read_archive(source: Path | BinaryIO, name: str) -> bytes:
    try:
        with source.open("rb") if isinstance(source, Path) else nullcontext(source) as file:
            is_too_large = file.seekable() and os.fstat(file.fileno()).st_size > MOST_BYTES
            data = b"" if is_too_large else file.read(MOST_BYTES + 1)
    except OSError as error:
        raise file_error(name, error) from error
    if is_too_large or len(data) > MOST_BYTES:
        raise WinnowError(f"{name}: larger than the limit of {MOST_BYTES >> 20} MiB")
    return data


class Archive:
    def __init__(self, name: str, data: bytes) -> None:
        self._name, self._data, self._suffix = name, data, os.path.splitext(name)[1].lower()
        self._places: list[Place] = []
        self._pieces: list[tuple[str, Piece]] = []  # each with its member
        self._starts: list[int] = []  # of the pieces, in the text
        with self._named():
            self._members = Members(data)
            parts = _READERS[self._suffix](self._members)
        self._parts, lines, length = [part.member for part in parts], [], 0
        for member, title, paragraphs in parts:
            filled = [one for one in paragraphs if any(piece.text.strip() for piece in one)]
            for number, paragraph in enumerate(filled, start=1):
                self._places.append(Place(title, number))
                for piece in (*_single_spaced(paragraph), Piece(_BETWEEN)):
                    self._pieces.append((member, piece))
                    self._starts.append(length)
                    lines.append(piece.text)
                    length += len(piece.text)
        if length > MAX_DOCUMENT_BYTES:
            raise WinnowError(f"{name}: its text is longer than {MAX_DOCUMENT_BYTES:,} characters")
        self.text = "".join(lines)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._name, self._data)  # on its way back from another process

    def place_of(self, line: int) -> Place:
        return self._places[line - 1]

    def can_change(self, change: Change) -> bool:
        start, end, _ = self._narrowed(change, by_words=True)
        return all(cut.piece.source for cut in self._cuts(start, end))

    def with_changes(self, changes: Sequence[Change], are_tracked: bool) -> bytes:
        if are_tracked and self._suffix != ".docx":
            raise WinnowError(f"{self._name}: only a .docx can track changes; nothing was written")
        with self._named():
            xml = {member: self._members.read(member) for member in self._parts}
            revisions = docx.Revisions(list(xml.values())) if are_tracked else None
            edits = defaultdict(set)
            for change in filter(self.can_change, changes):
                for member, edit in self._edits(change, xml, revisions):
                    edits[member].add(edit)
            contents = {member: _edited(xml[member], sorted(edits[member])) for member in edits}
            for member, content in contents.items():
                parse(content, member)  # nothing is written that is not well-formed
            return self._members.replaced(contents)

    def _edits(
        self, change: Change, xml: dict[str, bytes], revisions: docx.Revisions | None
    ) -> Iterator[tuple[str, tuple[int, int, bytes]]]:
        """A revision has whole words. Otherwise only letters change, so each keeps its format."""
        start, end, new = self._narrowed(change, by_words=revisions is not None)
        cuts = self._cuts(start, end)
        for cut in cuts:
            member, (text, source, around), first, stop = cut
            assert source
            content = escape(new) if cut is cuts[-1 if revisions else 0] else ""
            if revisions:
                content = revisions.xml(xml[member], around, escape(text[first:stop]), content)
            if len(source.text.encode()) == source.end - source.start:
                first, stop = (
                    source.start + len(source.text[:at].encode()) for at in (first, stop)
                )
            else:  # an entity, or a line's end, which is one character
                first, stop = (source.end if at else source.start for at in (first, stop))
            yield member, (first, stop, content.encode())
            if around:
                yield from ((member, edit) for edit in docx.keeping_spaces(around[0]))

    def _narrowed(self, change: Change, by_words: bool) -> Change:
        """Without what both versions share at their starts and ends."""
        start, end, new = change
        unit = r"\S+|\s" if by_words else r"(?s)."
        old_units, new_units = re.findall(unit, self.text[start:end]), re.findall(unit, new)
        while old_units and new_units and old_units[-1] == new_units[-1]:
            end -= len(old_units.pop())
            new_units.pop()
        while old_units and new_units and old_units[0] == new_units[0]:
            start += len(old_units.pop(0))
            new_units.pop(0)
        return start, end, "".join(new_units)

    def _cuts(self, start: int, end: int) -> list[_Cut]:
        """An insertion goes with the letter before it, or else with the one after."""
        if start == end:
            follows_letter = start > 0 and self.text[start - 1].isalnum()
            numbers = [bisect_right(self._starts, start - 1 if follows_letter else start) - 1]
        else:
            first, last = (bisect_right(self._starts, at) - 1 for at in (start, end - 1))
            numbers = list(range(first, last + 1))
        cuts = []
        for number in numbers:
            (member, piece), offset = self._pieces[number], self._starts[number]
            cuts.append(
                _Cut(member, piece, max(start - offset, 0), min(end - offset, len(piece.text)))
            )
        return cuts

    @contextmanager
    def _named(self) -> Iterator[None]:
        try:
            yield
        except WinnowError as error:
            raise WinnowError(f"{self._name}: {error}") from error


def _single_spaced(paragraph: list[Piece]) -> Iterator[Piece]:
    """Without the spaces that indent it or its XML, which would look like code or columns."""
    follows_space = True
    for piece in paragraph:
        if follows_space and piece.text[:1] == " ":
            count, source = len(piece.text) - len(piece.text.lstrip(" ")), piece.source
            if source and count < len(piece.text):
                source = source._replace(text=source.text[count:], start=source.start + count)
            piece = piece._replace(text=piece.text[count:], source=source)
        if piece.text:
            follows_space = piece.text[-1] == " "
            yield piece


def _edited(data: bytes, edits: list[tuple[int, int, bytes]]) -> bytes:
    pieces, done = [], 0
    for start, end, new in edits:
        pieces += [data[done:start], new]
        done = end
    return b"".join([*pieces, data[done:]])
