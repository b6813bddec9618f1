"""Confusion sets: groups of words, any of which may have been written for another."""

import csv
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from winnow_torch.errors import WinnowError
from winnow_torch.text.reading import decode, read_bytes
from winnow_torch.text.tokens import fold, split_chunk

ConfusionSet = tuple[str, ...]  # folded; a member may be several words, as "may be" is


def set_name(members: ConfusionSet) -> str:
    return ", ".join("I" if member == "i" else member for member in members)


def parse_set(line: str) -> ConfusionSet:
    """Read `their, there; they're`: commas, semicolons or tabs part the members."""
    cells = next(csv.reader([re.sub(r"[;\t\r\n]", ",", line)], skipinitialspace=True), [])
    members = [member for cell in cells if (member := " ".join(fold(cell).split()))]
    for word in " ".join(members).split():
        if [token for _, _, token in split_chunk(word)] != [word]:
            raise WinnowError(f"confusion set {line.strip()!r}: {word!r} is not a single word")
    if len(set(members)) < 2:
        raise WinnowError(
            f"confusion set {line.strip()!r} needs at least two different words, "
            "with commas, semicolons or tabs between them"
        )
    return tuple(dict.fromkeys(members))


def parse_sets(lines: Iterable[str]) -> list[ConfusionSet]:
    return _distinct([parse_set(line) for line in lines], "confusion_sets")


def read_sets(path: Path, encoding: str | None = None) -> list[ConfusionSet]:
    """Read one set a line. Blank lines are skipped, and `#` starts a comment."""
    text = decode(read_bytes(path), str(path), encoding, "encoding=").text
    sets = []
    for number, whole in enumerate(text.splitlines(), start=1):
        line = re.sub(r'^"#.*|#.*', "", whole)
        if re.search(r'[^\s,;"]', line) and not re.fullmatch(r"sep=.", line):
            try:
                sets.append(parse_set(line))
            except (WinnowError, csv.Error) as error:
                raise WinnowError(f"{path}:{number}: {error}") from error
    return _distinct(sets, str(path))


def _distinct(sets: Sequence[ConfusionSet], source: str) -> list[ConfusionSet]:
    if not sets:
        raise WinnowError(f"{source}: lists no confusion set")
    first: dict[frozenset[str], ConfusionSet] = {}
    for members in sets:
        first.setdefault(frozenset(members), members)
    return list(first.values())
