"""An archive as one text, and changes to that text as changes to the archive."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, BinaryIO

from winnow_torch.archives import Place, docx, epub, odt
from winnow_torch.archives.edits import ByteEdit, Change, Editor, edited
from winnow_torch.archives.members import MOST_BYTES, Members
from winnow_torch.archives.paragraphs import RAISED, Cut, Piece, Stretch
from winnow_torch.archives.tree import check
from winnow_torch.errors import WinnowError, file_error
from winnow_torch.text.reading import MAX_DOCUMENT_BYTES

_READERS = {".docx": docx.read, ".odt": odt.read, ".epub": epub.read}
_BETWEEN = Piece("\f\n")  # paragraphs. So each is a line, and no sentence runs on into the next.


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
        with self._named():
            self._members = Members(data)
            parts, self.refusal, self._tracks_changes = _READERS[self._suffix](self._members)
        self._places: list[Place] = []
        self.heading_lines, self._left_alone = set[int](), Counter[str]()
        wholes: list[Cut] = []
        for member, title, paragraphs in parts:
            filled = [x for x in paragraphs if any(piece.text.strip() for piece in x.pieces)]
            for number, paragraph in enumerate(filled, start=1):
                self._places.append(Place(title, number))
                if paragraph.is_heading:
                    self.heading_lines.add(len(self._places))
                wholes += _single_spaced(member, [*paragraph.with_marks(), _BETWEEN])
                for reason, length in (piece.left_alone for piece in paragraph.pieces):
                    self._left_alone[reason] += length
        self._whole = Stretch(wholes)
        self.text = self._whole.text
        if len(self.text) > MAX_DOCUMENT_BYTES:
            raise WinnowError(f"{name}: its text is longer than {MAX_DOCUMENT_BYTES:,} characters")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._name, self._data)  # on its way back from another process

    def place_of(self, line: int) -> Place:
        return self._places[line - 1]

    def shares_left_alone(self) -> dict[str, float]:
        """Of its text, by the reason. The largest comes first."""
        read = len(re.sub(r"\ufffc ?|\f\n", "", self.text).strip())
        counts = [(x, n) for x, n in self._left_alone.most_common() if n and x != RAISED]
        total = read + sum(length for _, length in counts)
        return {reason: length / total for reason, length in counts}

    def refusal_of(self, change: Change, are_tracked: bool) -> str:
        """Why this change cannot be written, if it cannot."""
        return self.refusal or self._editor(are_tracked).refusal_of(change)

    def with_changes(self, changes: Sequence[Change], are_tracked: bool) -> bytes:
        """None of them may have a refusal."""
        editor, edits = self._editor(are_tracked), defaultdict[str, set[ByteEdit]](set)
        with self._named():
            for change in changes:
                assert not self.refusal_of(change, are_tracked)
                for member, edit in editor.edits_for(change):
                    edits[member].add(edit)
            contents = {x: edited(self._members.read(x), sorted(edits[x])) for x in edits}
            for member, content in contents.items():
                check(content, member)  # nothing is written that is not well-formed
            return self._members.replaced(contents)

    def _editor(self, are_tracked: bool) -> Editor:
        if are_tracked and self._suffix != ".docx":
            raise WinnowError(f"{self._name}: only a .docx can track changes; nothing was written")
        return Editor(self._whole, self._members, are_tracked or self._tracks_changes)

    @contextmanager
    def _named(self) -> Iterator[None]:
        try:
            yield
        except WinnowError as error:
            raise WinnowError(f"{self._name}: {error}") from error


def _single_spaced(member: str, pieces: list[Piece]) -> Iterator[Cut]:
    """Without the spaces that indent it or its XML, which would look like code or columns."""
    follows_space = True
    for piece in pieces:
        length = len(piece.text)
        start = length - len(piece.text.lstrip(" ")) if follows_space else 0
        if start < length:
            follows_space = piece.text[-1] == " "
        if start < length or not length:  # a mark has no length, and stays
            yield Cut(member, piece, start, length)
