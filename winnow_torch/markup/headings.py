"""Headings. Other files and sites link to one by its words."""

import re
from bisect import bisect_right
from functools import cached_property

from winnow_torch.markup.canvas import closers
from winnow_torch.markup.formats import LANGUAGES

_HASHES = r"^[ >]*+(?:[-*+]\ )?\#{1,6}[ \t].*"
_SETEXT = r"^.*+\n[ \t>]*+(?:=++|--++)[ \t]*+$"
_UNDERLINED = r"^.*+\n[ \t]*+(?P<line>[^\w\s\"'])(?P=line){2,}+[ \t]*+$"
_ELEMENT = r"(?i:<h[1-6]\b(?>(?:(?!</?h[1-6]\b)[\s\S]){0,2000}))"
_FRONT_MATTER = (
    r"(?P<skipped>\A---\ *+\n(?>(?:(?!---).*+\n){1,500})---)"  # whose end underlines nothing
)
_MARKDOWN = f"{_FRONT_MATTER}|{_HASHES}|{_SETEXT}|{_ELEMENT}"
_PATTERNS = {
    **dict.fromkeys(("markdown", "mdx"), _MARKDOWN),
    "text": f"{_MARKDOWN}|{_UNDERLINED}",
    # In a notebook's JSON, a line starts after a quote or after \n, and ends at the next \n.
    "notebook": r"""(?:(?<=")|(?<=\\n))\ *+\#{1,6}\ (?>(?:[^"\\\n]|\\[^n])*)"""
    rf"""|^.*+(?=\n\ *+"(?:=++|--++)(?:\\n)?",?\ *+$)|{_ELEMENT}""",
    "rst": _UNDERLINED,
    "html": _ELEMENT,
    "asciidoc": r"^(?:={1,6}|\#{1,6})[ \t].*",
    "org": r"^\*++[ \t].*",
    "typst": r"^[ \t]*+=++[ \t].*",
    **dict.fromkeys(LANGUAGES, rf"^[ \t]*+(?://[/!]?|\*|\#'?)\ \#{{1,6}}\ .*|{_ELEMENT}"),
    "python": rf"{_UNDERLINED}|{_ELEMENT}",
}
_SECTION = re.compile(
    r"\\(?:part|chapter|(?:sub){0,2}section|(?:sub)?paragraph)\*?\s*+(?:\[[^\[\]]*+\]\s*+)?(?=\{)"
)
_BRACES = re.compile(r"\\.|[{}]")


class Headings:
    def __init__(self, text: str, markup: str) -> None:
        """The text's lines end in line feeds."""
        self._text, self._markup = text, markup

    def cover(self, offset: int) -> bool:
        starts, ends = self._spans
        at = bisect_right(starts, offset) - 1
        return at >= 0 and offset < ends[at]

    @cached_property
    def _spans(self) -> tuple[list[int], list[int]]:
        text, spans = self._text, []
        if lines := getattr(self._markup, "heading_lines", None):
            numbered = enumerate(re.finditer(r"^.*", text, re.MULTILINE), start=1)
            spans = [line.span() for number, line in numbered if number in lines]
        elif self._markup == "latex":
            ends = closers(text, _BRACES)
            spans = [(x.start(), ends.get(x.end(), x.end())) for x in _SECTION.finditer(text)]
        elif pattern := _PATTERNS.get(self._markup):
            matches = re.finditer(pattern, text, re.MULTILINE)
            spans = [match.span() for match in matches if match.lastgroup != "skipped"]
        return [start for start, _ in spans], [end for _, end in spans]
