"""Jupyter notebooks. The Markdown cells are read where they stand in the JSON."""

import json
import re
from bisect import bisect_right
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from winnow_torch.errors import WinnowError
from winnow_torch.markup import markdown
from winnow_torch.markup.canvas import Canvas, Excerpt
from winnow_torch.text.tokens import BREAK, HIDDEN

_TOKEN = re.compile(r'"(?>[^"\\]*(?:\\.[^"\\]*)*)"|[{}\[\]:]')
_PIECE = re.compile(r"[^\\]++|\\u[\da-fA-F]{4}|\\r\\n|\\.")


class _Cell(NamedTuple):
    start: int
    values: dict[str, list[tuple[int, int]]]  # by key: the strings that are its value or its items


def prose(text: str) -> str:
    canvas = Canvas(text, fill=BREAK)
    for cell in _cells(text):
        kinds, strings = cell.values.get("cell_type", []), cell.values.get("source", [])
        if strings and [text[slice(*kind)] for kind in kinds] == ["markdown"]:
            excerpt = Excerpt()
            for piece in (piece for span in strings for piece in _PIECE.finditer(text, *span)):
                escaped = json.loads(f'"{piece[0]}"')[-1] if piece[0][0] == "\\" else None
                excerpt.add(escaped or piece[0], piece.start())
            canvas.paint(strings[0][0], strings[-1][1], HIDDEN)
            excerpt.paint_back(markdown.prose(str(excerpt).replace("\r", "\n")), canvas)
    return str(canvas)


def cell_at(text: str, offset: int) -> int:
    """The number of the cell that holds an offset, from 1."""
    return bisect_right(_cell_starts(text), offset)


@lru_cache(maxsize=1)
def _cell_starts(text: str) -> list[int]:
    return [cell.start for cell in _cells(text.removeprefix("\ufeff"))]


def _cells(text: str) -> Iterator[_Cell]:
    _check(text)
    depth, section, key, last = 0, "", "", (0, 0)
    cell = _Cell(0, {})
    for token in _TOKEN.finditer(text):
        start, end = token.span()
        mark = text[start]
        depth += (mark in "{[") - (mark in "}]")
        if mark == ":" and depth == 1:
            section = text[slice(*last)]
        elif mark == '"':
            last = (start + 1, end - 1)
        if section != "cells":
            continue
        if mark == "{" and depth == 3:
            cell, key = _Cell(start, {}), ""
        elif mark == "}" and depth == 2:
            yield cell
        elif mark == ":" and depth == 3:
            del cell.values.setdefault(key, [])[-1:]  # that string was this key
            key = text[slice(*last)]
        elif mark == '"' and depth in (3, 4):
            cell.values.setdefault(key, []).append(last)


def _check(text: str) -> None:
    try:
        notebook = json.loads(text) if text.strip() else {"cells": []}
    except (ValueError, RecursionError) as error:
        raise WinnowError(f"not a notebook: its JSON cannot be read ({error})") from error
    if not isinstance(notebook, dict) or not isinstance(notebook.get("cells"), list):
        raise WinnowError("not a notebook of format 4: it has no list of cells")
