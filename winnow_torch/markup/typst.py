"""Typst. Markup is prose and code is not, but content in brackets is markup again."""

import re

from winnow_torch.markup.canvas import (
    ASIDE,
    BLANK_LINES,
    END_ASIDE,
    MAX_NESTING,
    Canvas,
    closers,
    fill,
    hide_emphasis,
    paragraph_end,
    repaint,
    too_deep,
)
from winnow_torch.text.tokens import BREAK, HIDDEN, OPAQUE

_STRING = r'"(?>[^"\\\n]*(?:\\.[^"\\\n]*)*)"'
_RAW = re.compile(
    rf"""
      \\. | (?<=[(:,=+]){_STRING} | (?<=[:,=+]\ ){_STRING} | https?://
    | (?P<hide>//.*|/\*(?:(?!/\*)[\s\S])*?\*/)
    | (?P<opaque>(?P<ticks>`{{3,16}}+)(?:(?!(?P=ticks))[\s\S])*?(?P=ticks)
        | `(?>(?:[^`\n]++|\n(?![^\S\n]*+\n))*)`{{0,1}}
        | \$(?>(?:[^$\\\n]++|\\.|\n(?![^\S\n]*+\n))*)\$?)
    """,
    re.VERBOSE,
)
_BRACKETS = re.compile(rf"\\.|(?<=[(:,=+]){_STRING}|(?<=[:,=+] ){_STRING}|[()\[\]{{}}]")
_IN_MARKUP = re.compile(r"\\.|\#(?:(?P<name>[^\W\d][\w-]*+)|(?=[({\[\"]))")
_IN_CODE = re.compile(rf"{_STRING}|\[")
_IN_STATEMENT = re.compile(rf"{_STRING}|[(\[{{]|[\n;]")
_TAIL = re.compile(rf"\.[^\W\d][\w-]*+|{_STRING}")
_STATEMENTS = ("let", "set", "show", "import", "include", "if", "for", "while", "context", "return")
_IN_SENTENCE = ("emph", "strong", "text", "link", "underline", "highlight", "smallcaps", "quote")
_LINE_MARKS = re.compile(
    r"^[^\S\n]*+(?:(?P<cut1>=++\ ).*+(?P<cut2>\n)?|(?P<cut3>[-+/]\ |\d{1,3}\.\ ))", re.MULTILINE
)
_INLINE = re.compile(r"(?P<hide><[\w:.-]++>|\\)|(?P<space>~)")


def prose(text: str) -> str:
    text = repaint(text, _RAW)
    reader = _Reader(text)
    reader.markup(0, len(text), 0)
    return hide_emphasis(repaint(str(reader.canvas), _INLINE))


class _Reader:
    def __init__(self, text: str) -> None:
        self._text, self._ends = text, closers(text, _BRACKETS)
        lines = repaint(text, _LINE_MARKS)
        self.canvas = Canvas(fill(text, BLANK_LINES, BREAK))
        for cut in re.finditer(f"{BREAK}+", lines):
            self.canvas.paint(*cut.span(), BREAK)

    def markup(self, start: int, stop: int, depth: int) -> None:
        if depth > MAX_NESTING:
            raise too_deep()
        while match := _IN_MARKUP.search(self._text, start, stop):
            start = match.end()
            if match[0][0] == "#":
                name = match["name"] or ""
                start = min(self._end_of_code(name, start, stop), stop)
                self._code(name, match.start(), start, depth)

    def _end_of_code(self, name: str, at: int, stop: int) -> int:
        text = self._text
        while name in _STATEMENTS:
            part = _IN_STATEMENT.search(text, at, stop)
            if not part or part[0] in "\n;":
                return part.start() if part else stop
            at = part.end() if part[0][0] == '"' else self._closed(part.start())
        while True:
            if text[at : at + 1] in ("(", "[") or (not name and text[at - 1 : at + 1] == "#{"):
                at = self._closed(at)
            elif (tail := _TAIL.match(text, at, stop)) and (
                tail[0][0] == "." or text[at - 1] == "#"
            ):
                at = tail.end()
            else:
                return at

    def _closed(self, opener: int) -> int:
        return self._ends.get(opener) or max(paragraph_end(self._text, opener), opener + 1)

    def _code(self, name: str, start: int, stop: int, depth: int) -> None:
        """Paint all but the content in brackets."""
        is_inline = name in _IN_SENTENCE or name == "footnote"
        edges = (
            (ASIDE, END_ASIDE)
            if name == "footnote"
            else (HIDDEN,) * 2
            if is_inline
            else (BREAK,) * 2
        )
        has_content, at = False, start
        while (part := _IN_CODE.search(self._text, at, stop)) and name not in ("raw", "cite"):
            at, end = part.end(), self._ends.get(part.start(), stop + 1)
            if part[0] == "[" and end <= stop:
                self.canvas.paint(start, part.start(), HIDDEN if is_inline else OPAQUE)
                self.markup(at, end - 1, depth + 1)
                self.canvas.paint(at - 1, at, edges[0])
                self.canvas.paint(end - 1, end, edges[1])
                has_content, start, at = True, end, end
        is_silent = is_inline and has_content
        self.canvas.paint(
            start, stop, BREAK if name in _STATEMENTS else HIDDEN if is_silent else OPAQUE
        )
