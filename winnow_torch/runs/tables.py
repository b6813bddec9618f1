"""Tables that read as well in a terminal as in Markdown, and in which users' text stays text."""

import re
from collections.abc import Sequence

from winnow_torch.errors import printable

Table = Sequence[Sequence[str]]  # the first row is the header

_MARKUP = re.compile(
    r"[\\`*\[\]<>|&~$#]|(?<![^\W_])_|_(?![^\W_])|(?<=www)\.|:(?=//)|(?<=\w)@(?!\d)"
)


def escape(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", printable(text))


def markdown(table: Table) -> str:
    header, *rows = _aligned([[escape(cell) for cell in row] for row in table])
    rule = ["-" * max(3, len(cell)) for cell in header]
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *rows))


def plain(table: Table) -> str:
    rows = _aligned([[printable(cell) for cell in row] for row in table])
    return "\n".join("  ".join(row).rstrip() for row in rows)


def _aligned(table: Table) -> list[list[str]]:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return [[cell.ljust(width) for cell, width in zip(row, widths, strict=True)] for row in table]
