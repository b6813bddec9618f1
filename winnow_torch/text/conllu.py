"""CoNLL-U, the format of Universal Dependencies: sentences as written, with their typos."""

import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from winnow_torch.errors import WinnowError

_ID = re.compile(r"(\d+)(?:-(\d+)|(\.\d+))?")
_CLITIC = re.compile(r"['’](?:s|re|ve|ll|d|m)?|n['’]t", re.IGNORECASE)


class Sentence(NamedTuple):
    text: str
    corrections: list[tuple[int, int, str]]
    document: int  # counts the comments "newdoc"


class _Row(NamedTuple):
    first: int
    last: int  # above `first` for a token such as "don't", whose words follow it
    form: str
    relation: str
    notes: dict[str, str]

    @property
    def correct(self) -> str:
        correct = self.notes.get("CorrectForm", self.form)
        return "" if correct == "_" != self.form else correct

    @property
    def lacks_space(self) -> bool:
        return self.notes.get("CorrectSpaceAfter") == "Yes"


@dataclass
class _Token:
    written: str
    correct: str
    space: str  # after it
    lacks_space: bool


def sentences(path: Path, lines: Iterable[str]) -> Iterator[Sentence]:
    rows, document = list[_Row](), 0
    for number, line in enumerate(itertools.chain(lines, [""]), start=1):
        if not line.strip() or line.startswith("# newdoc"):
            if rows:
                yield _sentence(_tokens(rows), document)
            rows, document = [], document + line.startswith("#")
        elif not line.startswith("#"):
            cells = line.rstrip().split("\t")
            if len(cells) != 10 or not (ids := _ID.fullmatch(cells[0])):
                raise WinnowError(
                    f"{path}:{number}: expected CoNLL-U's ten columns, with tabs between"
                )
            if not ids[3]:  # or it is an empty node
                notes = dict(note.partition("=")[::2] for note in cells[9].split("|"))
                rows.append(_Row(int(ids[1]), int(ids[2] or ids[1]), cells[1], cells[7], notes))


def _tokens(rows: list[_Row]) -> list[_Token]:
    """The pieces of one word, and words that were run together, become one token."""
    tokens, covered = list[_Token](), 0
    for place, row in enumerate(rows):
        if row.first <= covered:
            continue
        covered = row.last
        words = rows[place + 1 : place + 2 + row.last - row.first] if row.last > row.first else []
        space = "" if row.notes.get("SpaceAfter") == "No" else " "
        token = _Token(row.form, row.correct, space, row.lacks_space)
        if "CorrectForm" not in row.notes and any(
            x.correct != x.form or x.lacks_space for x in words
        ):
            token.correct = "".join(x.correct + " " * x.lacks_space for x in words).strip()
        if tokens and _is_joined(tokens[-1], row):
            before = tokens.pop()
            is_covered = row.relation == "goeswith" and before.correct != before.written
            rest = "" if is_covered and before.correct.endswith(token.correct) else token.correct
            token.written = before.written + before.space + token.written
            token.correct = before.correct + " " * before.lacks_space + rest
        tokens.append(token)
    return tokens


def _is_joined(before: _Token, row: _Row) -> bool:
    if row.relation == "goeswith":
        return True
    are_words = before.written[-1:].isalpha() and row.form[:1].isalpha()
    return not before.space and (are_words or bool(_CLITIC.fullmatch(row.correct)))


def _sentence(tokens: list[_Token], document: int) -> Sentence:
    text, corrections = "", []
    for token in tokens:
        if token.correct != token.written:
            corrections.append((len(text), len(text) + len(token.written), token.correct))
        text += token.written + token.space
    return Sentence(text.rstrip(), corrections, document)
