"""The text and CSV files of a run's folder."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from types import SimpleNamespace

from winnow_torch.storage import replacing


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    write_text(path, "".join(f"{line}\n" for line in csv_lines([header, *rows])))


def csv_lines(rows: Iterable[Sequence[object]]) -> list[str]:
    lines: list[str] = []
    writer = csv.writer(SimpleNamespace(write=lines.append), lineterminator="\n")
    writer.writerows(map(_inert, row) for row in rows)
    return [line[:-1] for line in lines]


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode(errors="backslashreplace"))


def read_csv(path: Path) -> list[list[str]]:
    """The rows below the header, as they were before `write_csv`."""
    with path.open(encoding="utf-8", newline="") as file:
        return [[cell.removeprefix("'") for cell in row] for row in csv.reader(file)][1:]


def _inert(cell: object) -> object:
    """Keep a spreadsheet from running a cell of users' text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r'")) else cell
