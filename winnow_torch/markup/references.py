"""Prose that cannot change freely: something refers to it, or its width is part of the markup."""

import re
from bisect import bisect_right
from functools import cached_property
from urllib.parse import unquote

from winnow_torch.markup.formats import LANGUAGES
from winnow_torch.markup.headings import Headings

_BRACKETS = (
    r"\[\[(?P<open1>[^\[\]\n|]++)"
    r"|(?<![\]!^])\[(?!\s*+[\"{])(?P<label>[^\[\]]{1,999}+)\](?!\(|\[[^\]])"
)
_ANCHORS = r"""(?:\(|href=["']|\]:\ ++)\#(?P<anchor1>[^\s)"']++)|\]\[(?P<anchor2>[^\[\]]++)\]"""
_RST = (
    r":(?:ref|doc|numref|any|download):`[^`<]{1,999}+<(?P<anchor6>[^<>`]{1,999}+)>`"
    r"|(?:(?<![`\w])`|:term:`)(?P<label2>[^`<]{1,999}+)`(?:_(?!_)|(?<=`)(?!_))"
    r"|<(?P<anchor3>[^<>`]{1,999}+)>`|^\ *+\.\.\ _`?(?P<anchor4>[^:\n]++)"
    r"|(?<![`\w])`(?P<named>[^`<]{1,999}+)<[^<>`]*+>`_(?!_)|(?<![\w-])(?P<anchor5>[^\W_][^\W_]*+)_\b"
)
_REFERENCES = {
    **dict.fromkeys(
        ("markdown", "mdx", "notebook"), rf"{_BRACKETS}|{_ANCHORS}|\{{\w++\}}`(?P<anchor6>[^`]++)`"
    ),
    **dict.fromkeys(LANGUAGES, f"{_BRACKETS}|{_ANCHORS}"),
    **dict.fromkeys(("rst", "python"), _RST),
    "text": r"\[\[(?P<open1>[^\[\]\n|]++)",
    "html": _ANCHORS,
    "asciidoc": r"(?:<<|xref:)\#?(?P<anchor1>[^,<>\[\n]++)",
    "org": r"\[\[[*\#]?(?P<anchor1>[^\[\]]++)\]|<<<(?P<anchor2>[^<>]++)>>>",
}
_DEFINITION = re.compile(r"^[ >*/#\"]*+\[([^\[\]]{1,999}+)\]:", re.MULTILINE)
_WORD = re.compile(r"[^\W_]+")
_ADDRESS = re.compile(r"\]\([^()]*+\)|<[^<>]*+>")
_UNDERLINE = re.compile(r"[^\S\n]*+([^\w\s])\1{2,}+\s*+")
_TABLE_BORDER = re.compile(
    r"^[^\S\n]*+(?:\+[-=]{2}[-=+]*+|(?P<simple>=++(?: ++=++)+))[^\S\n]*+$", re.M
)
_LONGEST_HEADING = 400
_TRIMMED = 3  # words at either end of a heading's line that may be markup: TODO, a tag, a number


class References:
    def __init__(self, text: str, markup: str) -> None:
        self._text, self._markup = text.replace("\r\n", " \n").replace("\r", "\n"), markup
        self._headings = Headings(self._text, markup)

    def is_referred_to(self, start: int, end: int) -> bool:
        """By this document, or perhaps by another."""
        if self._headings.cover(start) or self._reference_at(start) is not None:
            return True
        return self._is_linked_heading(start, end)

    def harm_of(self, start: int, end: int, growth: int) -> str | None:
        """What this document itself shows that an edit would break."""
        if self._reference_at(start) or self._is_linked_heading(start, end):
            return "a link refers to these words"
        if growth and self._is_in_table(start):
            return "the table's columns would no longer line up"
        if growth > 0 and self._markup in ("rst", "python"):
            first, last = self._line(start, end)
            stop = self._text.find("\n", last + 1)
            below = self._text[last + 1 : stop if stop >= 0 else None]
            width, room = (len(line.rstrip()) for line in (self._text[first:last], below))
            if _UNDERLINE.fullmatch(below) and below.strip()[0] != '"' and room < width + growth:
                return "the title would outgrow its underline"
        return None

    def _reference_at(self, offset: int) -> bool | None:
        """Is the other end in this document too? None outside any reference."""
        starts, spans, _ = self._references
        at = bisect_right(starts, offset) - 1
        return spans[at][1] if at >= 0 and offset < spans[at][0] else None

    def _is_linked_heading(self, start: int, end: int) -> bool:
        keys = self._references[2]
        first, last = self._line(start, end)
        if not keys or last - first > _LONGEST_HEADING:
            return False
        sides = (self._text[first:start], self._text[end:last])
        before, after = (_WORD.findall(_ADDRESS.sub("", side).lower()) for side in sides)
        is_marked = sides[0].lstrip(' "')[:1] in ("#", "*", "=", "<")
        return any(
            "".join([*before[i:], _key(self._text[start:end]), *after[: len(after) - j]]) in keys
            for i in range(min(len(before), _TRIMMED * is_marked) + 1)
            for j in range(min(len(after), _TRIMMED * is_marked) + 1)
        )

    def _line(self, start: int, end: int) -> tuple[int, int]:
        """Its start and end, or as much as a heading could take up."""
        lowest, highest = (
            max(start - _LONGEST_HEADING, 0),
            min(end + _LONGEST_HEADING, len(self._text)),
        )
        last = self._text.find("\n", end, highest)
        return max(self._text.rfind("\n", lowest, start) + 1, lowest), highest if last < 0 else last

    def _is_in_table(self, offset: int) -> bool:
        return bisect_right(self._table_edges, offset) % 2 == 1

    @cached_property
    def _references(self) -> tuple[list[int], list[tuple[int, bool]], set[str]]:
        """The starts of references in the prose; their ends and `_reference_at`; and all keys."""
        source = _REFERENCES.get(self._markup)
        matches = list(re.finditer(source, self._text, re.MULTILINE)) if source else []
        found = [(match.lastgroup or "", match) for match in matches]
        keys = {
            _key(unquote(match[name])) for name, match in found if name not in ("named", "open1")
        }
        keys |= {key.rstrip("0123456789") for key in keys}
        defined = set(map(_key, _DEFINITION.findall(self._text))) if "]:" in self._text else set()
        starts, spans = [], []
        for name, match in found:
            key = _key(match[name])
            if not name.startswith("anchor") and (name != "named" or key in keys):
                starts.append(match.start(name))
                spans.append((match.end(name), name in ("label2", "named") or key in defined))
        return starts, spans, keys - {""}

    @cached_property
    def _table_edges(self) -> list[int]:
        """Where tables with drawn columns start and end, by turns."""
        edges: list[int] = []
        text, previous = self._text, None
        for border in (
            _TABLE_BORDER.finditer(text) if "+-" in text or "= =" in text or "=  " in text else ()
        ):
            if previous and _is_one_table(text[previous.end() : border.start()], previous, border):
                edges += [previous.end(), border.start()]
            previous = border
        return edges


def _is_one_table(rows: str, upper: re.Match[str], lower: re.Match[str]) -> bool:
    """Every row of a grid starts with a bar. In a table of spaces, the borders start alike."""
    if upper["simple"] or lower["simple"]:
        return upper[0].split()[0] == lower[0].split()[0] and not rows.startswith("\n\n")
    return all(row.lstrip()[:1] in ("|", "+") for row in rows.split("\n")[1:-1])


def _key(text: str) -> str:
    return "".join(_WORD.findall(text.lower()))
