"""Scoring a checker on text whose errors are marked."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from winnow_torch.checker.engine import Engine
from winnow_torch.errors import WinnowError, require
from winnow_torch.text.confusion_sets import ConfusionSet
from winnow_torch.text.reading import decode, read_bytes
from winnow_torch.text.tokens import fold

Marked = tuple[str, list[tuple[int, str, str]]]  # a text, and each error's start, word and fix


@dataclass(frozen=True)
class Score:
    errors: int
    findings: int
    right: int

    def as_dict(self) -> dict[str, float | None]:
        precision = round(self.right / self.findings, 3) if self.findings else None
        recall = round(self.right / self.errors, 3) if self.errors else None
        return {**vars(self), "precision": precision, "recall": recall}


def evaluate(engine: Engine, marked: Sequence[Marked], sets: Sequence[ConfusionSet]) -> Score:
    """Only swaps within one of `sets` count, among errors and findings alike."""
    swaps = {(a, b) for members in sets for a in members for b in members if a != b}
    errors = findings = right = 0
    for text, marks in marked:
        [found] = engine.findings([engine.scan(text, "text")])
        wanted, given = (
            {(start, fold(fix)) for start, word, fix in changes if (fold(word), fold(fix)) in swaps}
            for changes in (marks, [(one.start, one.written, one.suggestion) for one in found])
        )
        errors, findings, right = (
            errors + len(wanted),
            findings + len(given),
            right + len(wanted & given),
        )
    return Score(errors, findings, right)


def read_marked(path: Path, encoding: str | None = None) -> Iterator[Marked]:
    """Read lines of `{"text": ..., "errors": [{"start": 7, "end": 10, "correct": "it's"}]}`."""
    content = decode(read_bytes(path), str(path), encoding).text
    for number, line in enumerate(content.replace("\r\n", "\n").replace("\r", "\n").split("\n"), 1):
        if not line.strip():
            continue
        try:
            yield _marked(json.loads(line))
        except KeyError as error:
            raise WinnowError(f"{path}:{number}: the key {error} is missing") from error
        except (ValueError, TypeError, RecursionError) as error:
            raise WinnowError(
                f"{path}:{number}: expected one JSON object a line ({error})"
            ) from error
        except WinnowError as error:
            raise WinnowError(f"{path}:{number}: {error}") from error


def _marked(record: Any) -> Marked:
    text, marks = record["text"], []
    require(isinstance(text, str), "text", text, "a string")
    for error in record["errors"]:
        start, end, fix = error["start"], error["end"], error["correct"]
        inside = isinstance(start, int) and isinstance(end, int) and 0 <= start <= end <= len(text)
        require(inside, "start and end", (start, end), "integer offsets within the text")
        require(isinstance(fix, str), "correct", fix, "a string")
        marks.append((start, text[start:end], fix.strip()))
    return text, marks
