"""From a change of an archive's text to edits of its XML, or to the reason that there are none."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from xml.sax.saxutils import escape

from winnow_torch.archives.docx.revisions import Revisions, keeping_spaces
from winnow_torch.archives.members import Members
from winnow_torch.archives.paragraphs import Cut, Stretch
from winnow_torch.errors import WinnowError

Change = tuple[int, int, str]  # the offsets of what to replace, and its replacement
ByteEdit = tuple[int, int, bytes]  # the same, in a member's bytes

_NOT_PLAIN = "it spans a tab, a line break, a note or the like"
_UNTRACKABLE = "the change would have to be tracked, and cannot be there"


class Editor:
    """An edit inside somebody's insertion is always tracked, or it would become theirs."""

    def __init__(self, text: Stretch, members: Members, tracks_all: bool) -> None:
        self._text, self._members, self._tracks_all = text, members, tracks_all

    def refusal_of(self, change: Change) -> str:
        if not all(cut.piece.source for cut, _ in self._cuts(change, by_words=True)):
            return _NOT_PLAIN
        is_tracked = self._is_tracked(change)
        for cut, _ in self._cuts(change, by_words=is_tracked):
            if cut.piece.refusal:
                return cut.piece.refusal
            if is_tracked and not cut.piece.around:
                return _UNTRACKABLE
        return ""

    def edits_for(self, change: Change) -> Iterator[tuple[str, ByteEdit]]:
        """A revision has whole words. Otherwise only letters change, so each keeps its format."""
        is_tracked = self._is_tracked(change)
        for (member, piece, first, stop), new in self._cuts(change, by_words=is_tracked):
            source, content = piece.source, escape(new)
            assert source
            if is_tracked:
                old = escape(piece.text[first:stop])
                content = self._revisions.xml(member, piece.around, old, content)
            if len(source.text.encode()) == source.end - source.start:
                first, stop = (
                    source.start + len(source.text[:at].encode()) for at in (first, stop)
                )
            else:  # an entity, or a line's end, which is one character
                first, stop = (source.end if at else source.start for at in (first, stop))
            yield member, (first, stop, content.encode())
            if piece.around:
                yield from ((member, edit) for edit in keeping_spaces(piece.around[0]))

    @cached_property
    def _revisions(self) -> Revisions:
        return Revisions(self._members)

    def _is_tracked(self, change: Change) -> bool:
        cuts = self._cuts(change, by_words=True)
        return self._tracks_all or any(cut.piece.is_inserted for cut, _ in cuts)

    def _cuts(self, change: Change, by_words: bool) -> Iterator[tuple[Cut, str]]:
        """Each with the letters that take its place. New words follow all the old ones."""
        return _with_copies(self._text, _narrowed(self._text.text, change, by_words), by_words)


def _with_copies(text: Stretch, change: Change, new_last: bool) -> Iterator[tuple[Cut, str]]:
    start, end, new = change
    cuts = list(text.cuts(start, end))
    for cut in cuts:
        own = new if cut is cuts[-1 if new_last else 0] else ""
        yield cut, own
        for copy, offset in cut.piece.copies:
            yield from _with_copies(copy, (offset + cut.start, offset + cut.end, own), new_last)


def _narrowed(text: str, change: Change, by_words: bool) -> Change:
    """Without what both versions share at their starts and ends."""
    start, end, new = change
    unit = r"\S+|\s" if by_words else r"(?s)."
    old_units, new_units = re.findall(unit, text[start:end]), re.findall(unit, new)
    while old_units and new_units and old_units[-1] == new_units[-1]:
        end -= len(old_units.pop())
        new_units.pop()
    while old_units and new_units and old_units[0] == new_units[0]:
        start += len(old_units.pop(0))
        new_units.pop(0)
    return start, end, "".join(new_units)


def edited(data: bytes, edits: Sequence[ByteEdit]) -> bytes:
    pieces, done = [], 0
    for start, end, new in edits:
        if start < done:
            raise WinnowError("two fixes change one bound value in two ways; nothing was written")
        pieces += [data[done:start], new]
        done = end
    return b"".join([*pieces, data[done:]])
