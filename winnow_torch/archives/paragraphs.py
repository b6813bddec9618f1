"""What every kind of archive is read into.

Only what a reader knows to be plain text may join letters into a word. Anything else is a space,
a mark or an opaque word. None of those has a source, so no fix reaches across one.
"""

from __future__ import annotations

import itertools
import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from winnow_torch.archives.tree import Element, Text
from winnow_torch.text.tokens import OPAQUE

# Why text is left alone. Each follows "is" in a message.
CODE, FOREIGN = "in a font or style for code", "marked as another language"
UNPROOFED, FIELD = "marked as hidden or not to be proofed", "the result of a field"
RAISED = "raised or lowered"

_CODE_STYLE = re.compile(
    r"(?i:\b(?:code|source text|verbatim|preformatted|teletype|macro)\b)|Code|Tok$"
)
_CODE_FONT = re.compile(r"(?i)courier|consol|menlo|monaco|\bmono\b|\bcode\b")
_BEFORE_A_MARK = re.compile(r"[^\W\d_]{4}|[.,;:!?”’\"]\Z")
_NOT_FOREIGN = ("en", "eng", "und", "mul", "mis")
_ENGLISH_OR_NEUTRAL_IDS = (0x09, 0x00, 0x7F)  # of Windows' numbers for languages


@dataclass(slots=True)
class Piece:
    text: str
    source: Text | None = None  # None if it only stands for something, and cannot be edited
    around: tuple[Element, ...] = ()  # in Word's own text: its w:t, its run, and the run's parent
    refusal: str = ""  # why no fix may change it
    is_inserted: bool = False  # it lies in somebody's tracked insertion
    copies: tuple[tuple[Stretch, int], ...] = ()  # where it is stored again, and from which offset
    left_alone: tuple[str, int] = ("", 0)  # why it stands for some text, and that text's length


def space() -> Piece:
    return Piece(" ")


def opaque() -> Piece:
    return Piece(OPAQUE)


def raised() -> Piece:
    return Piece(OPAQUE, left_alone=(RAISED, 0))


def mark() -> Piece:
    """What has no place in the sentence, as a note's number or a floating picture."""
    return Piece("")


@dataclass
class Paragraph:
    pieces: list[Piece] = field(default_factory=list)
    is_heading: bool = False

    def with_marks(self) -> Iterator[Piece]:
        """Its pieces. Raised text is a mere mark where it is plainly no part of a word or term."""
        groups = [
            list(x) for _, x in itertools.groupby(self.pieces, lambda x: x.left_alone[0] == RAISED)
        ]
        texts = ["".join(piece.text for piece in group) for group in groups]
        for number, group in enumerate(groups):
            if group[0].left_alone[0] == RAISED:
                before, after = (
                    "".join(texts[number - 1 : number]),
                    "".join(texts[number + 1 : number + 2]),
                )
                is_first = number < 2 and not before.strip()
                if is_first or (_BEFORE_A_MARK.search(before[-4:]) and not after[:1].isalnum()):
                    group = [mark(), *([space()] if " " in texts[number] else [])]
            yield from group


class Part(NamedTuple):
    member: str
    title: str
    paragraphs: list[Paragraph]


class Contents(NamedTuple):
    parts: list[Part]
    refusal: str = ""  # why no fix may be written at all
    tracks_changes: bool = False


class Cut(NamedTuple):
    """Some characters of one piece."""

    member: str
    piece: Piece
    start: int
    end: int


class Stretch:
    """Pieces end to end, as one text."""

    def __init__(self, wholes: list[Cut]) -> None:
        self._wholes = wholes
        texts = [piece.text[start:end] for _, piece, start, end in wholes]
        self.text, self._starts = "".join(texts), [0, *itertools.accumulate(map(len, texts))]

    @classmethod
    def of(cls, member: str, pieces: list[Piece]) -> Stretch:
        return cls([Cut(member, piece, 0, len(piece.text)) for piece in pieces])

    def cuts(self, start: int, end: int) -> Iterator[Cut]:
        """An insertion goes with the letter before it, or else with the one after."""
        first, last = start, end - 1
        if start == end:
            is_last = start == len(self.text)
            first = last = start - 1 if is_last or self.text[start - 1 : start].isalnum() else start
        for number in range(
            bisect_right(self._starts, first) - 1, bisect_right(self._starts, last)
        ):
            whole = self._wholes[number]
            shift = whole.start - self._starts[number]
            yield whole._replace(
                start=max(start + shift, whole.start), end=min(end + shift, whole.end)
            )


def add_copy(pieces: list[Piece], copy: Stretch, otherwise: str) -> None:
    """Every fix of the pieces is then made in the copy too. If that differs, they are refused."""
    is_alike, offset = "".join(piece.text for piece in pieces) == copy.text, 0
    for piece in pieces:
        if is_alike:
            piece.copies += ((copy, offset),)
        else:
            piece.refusal = piece.refusal or otherwise
        offset += len(piece.text)


def piece_of(text: Text, left_alone: str = "") -> Piece:
    """A line break in the XML is only a space. What is left alone keeps its spaces."""
    if left_alone:
        shown = re.sub(r"\s+", " ", re.sub(r"\S+", OPAQUE, text.text))
        return Piece(shown, left_alone=(left_alone, len(text.text.strip())))
    shown = re.sub(r"[\t\n\r\f\x85\u2028\u2029]", " ", text.text)
    return Piece(shown, text if text.is_editable else None)


def is_code(style: str = "", font: str = "") -> bool:
    return bool(_CODE_STYLE.search(style) or _CODE_FONT.search(font))


def is_foreign(language: str) -> bool:
    """Only a code that names a language can be. `C` and `x-none` name none."""
    code = re.split("[-_.]", language.strip().lower())[0]
    if re.fullmatch(r"\d[\da-f]{3}", code):
        return int(code, 16) & 0x3FF not in _ENGLISH_OR_NEUTRAL_IDS
    return bool(re.fullmatch("[a-z]{2,3}", code)) and code not in _NOT_FOREIGN
