"""What every kind of archive is read into."""

import re
from typing import NamedTuple

from winnow_torch.archives.tree import Element, Text
from winnow_torch.text.tokens import OPAQUE

_CODE_STYLE = re.compile(
    r"(?i:\b(?:code|source text|verbatim|preformatted|teletype|macro)\b)|Code|Tok$"
)
_CODE_FONT = re.compile(r"(?i)courier|consol|menlo|monaco|\bmono\b|\bcode\b")


class Piece(NamedTuple):
    text: str
    source: Text | None = None  # None if it only stands for something, and cannot be edited
    around: tuple[Element, ...] = ()  # in a .docx: its w:t, its run, and the run's parent


SPACE, LEFT_ALONE = Piece(" "), Piece(OPAQUE)

Paragraph = list[Piece]


class Part(NamedTuple):
    member: str
    title: str
    paragraphs: list[Paragraph]


def pieces_of(text: Text, around: tuple[Element, ...] = ()) -> Paragraph:
    """A line break in the XML is only a space."""
    return [
        Piece(
            re.sub(r"[\t\n\r\f\x85\u2028\u2029]", " ", text.text),
            text if text.is_editable else None,
            around,
        )
    ]


def standing_for(text: Text) -> Paragraph:
    """For text that is left alone. The words around it are still apart from it."""
    return [Piece(re.sub(r"\s+", " ", re.sub(r"\S+", OPAQUE, text.text)))]


def is_code(style: str = "", font: str = "") -> bool:
    return bool(_CODE_STYLE.search(style) or _CODE_FONT.search(font))


def is_foreign(language: str) -> bool:
    return language.lower().partition("-")[0] not in ("", "en")
