"""Texts whose errors are marked, and clean texts to count findings in."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from winnow_torch.errors import WinnowError, require
from winnow_torch.text import conllu, m2
from winnow_torch.text.reading import stream
from winnow_torch.text.records import json_lines, lines_of, plain_suffix


class Mark(NamedTuple):
    start: int
    end: int
    correct: str
    kind: str


class Marked(NamedTuple):
    text: str
    marks: list[Mark]
    source: str
    other: tuple[tuple[int, int], ...] = ()  # spans that were edited for other reasons


def read_marked(
    path: Path, encoding: str | None = None, option: str = "encoding="
) -> Iterator[Marked]:
    """M2 and CoNLL-U are known by their suffixes. Anything else is JSON Lines."""
    suffix = plain_suffix(path)
    if suffix == ".m2":
        for text, edits in m2.sentences(path, lines_of(path, encoding, option)):
            yield Marked(text, [Mark(*edit) for edit in edits], "")
    elif suffix == ".conllu":
        for text, fixes, document in conllu.sentences(path, lines_of(path, encoding, option)):
            yield Marked(text, [Mark(*fix, "typo") for fix in fixes], str(document))
    else:
        yield from _from_json(path, encoding, option)


def _from_json(path: Path, encoding: str | None, option: str) -> Iterator[Marked]:
    """Lines of `{"text": ..., "errors": [{"start": 7, "end": 10, "correct": "it's"}]}`."""
    for number, record in json_lines(path, encoding, option):
        try:
            yield _marked(record)
        except KeyError as error:
            raise WinnowError(f"{path}:{number}: the key {error} is missing") from error
        except WinnowError as error:
            raise WinnowError(f"{path}:{number}: {error}") from error
        except (TypeError, AttributeError, ValueError, OverflowError) as error:
            raise WinnowError(f"{path}:{number}: errors must be a list of objects") from error


def read_clean(
    path: Path, encoding: str | None = None, option: str = "encoding="
) -> list[list[str]]:
    """Each document's paragraphs, from a paragraph a line and a blank line after each document."""
    documents: list[list[str]] = [[]]
    for line in "".join(stream(path, encoding, option)).split("\n"):
        if line.strip():
            documents[-1].append(line)
        elif documents[-1]:
            documents.append([])
    if not documents[0]:
        raise WinnowError(f"{path}: holds no text")
    return [paragraphs for paragraphs in documents if paragraphs]


def _marked(record: dict[str, Any]) -> Marked:
    text, marks = record["text"], []
    require(isinstance(text, str), "text", text, "a string")
    for error in record["errors"]:
        start, end, fix = _whole(error["start"]), _whole(error["end"]), error["correct"]
        inside = isinstance(start, int) and isinstance(end, int) and 0 <= start <= end <= len(text)
        require(inside, "start and end", (start, end), "integer offsets within the text")
        require(isinstance(fix, str), "correct", fix, "a string")
        marks.append(Mark(start, end, fix.strip(), str(error.get("kind") or "unstated")))
    other = tuple((int(start), int(end)) for start, end in record.get("other") or ())
    return Marked(text, marks, str(record.get("source", "")), other)


def _whole(offset: Any) -> Any:
    """Data frames write 7 as 7.0."""
    return int(offset) if isinstance(offset, float) and offset.is_integer() else offset
