"""MDX: Markdown without indented code, but with JavaScript's imports, expressions and tags."""

import re
from collections.abc import Iterator

from winnow_torch.markup import markdown
from winnow_torch.markup.canvas import Canvas, closers, fill, paragraph_end
from winnow_torch.markup.templates import template_spans
from winnow_torch.text.tokens import BREAK, HIDDEN, OPAQUE

_PARSER = markdown.make_parser("code", "html_block")
_CODE_SPAN = re.compile(markdown.CODE_SPAN)
_BRACKETS = re.compile(r"""\\.|(?<==)"[^"\n]*+"|[{}()]""")
_START = re.compile(r"\\.|(?<![^\0])(?:import|export)\s|\{|<[A-Za-z/]")
_IN_TAG = re.compile(r""""[^"<]*+"|'[^'<]*+'|[{<>]""")
_LINE_START = re.compile(r"(?<![^\n])|(?<=\s\s)")  # or after an indent
_LINE_END = re.compile(r"[^\S\n]*+(?:\n|\Z)")
_IN_MODULE = re.compile(r"[{(]|\n[^\S\n]*+\n|\Z")


def prose(text: str) -> str:
    painted, _ = markdown.blocks(text, _PARSER)
    canvas = Canvas(painted)
    for start, end, paint in _scripts(fill(painted, _CODE_SPAN, OPAQUE), text):
        canvas.paint(start, end, paint)
    canvas = Canvas(markdown.inlines(str(canvas)))
    canvas.cover(template_spans(text))
    return str(canvas)


def _scripts(painted: str, text: str) -> Iterator[tuple[int, int, str]]:
    """What is JavaScript. Tags that are plain HTML are left to Markdown."""
    ends, done = closers(painted, _BRACKETS), 0
    while match := _START.search(painted, done):
        start, done = match.span()
        if match[0] == "{":
            done = ends.get(start) or paragraph_end(text, start)
            yield start, done, HIDDEN if text.startswith(("{/*", "{#"), start) else OPAQUE
        elif match[0][0] == "<":
            while (part := _IN_TAG.search(painted, done)) and part[0] not in "<>":
                done = ends.get(part.start(), part.end())
            if part and part[0] == ">":
                done = part.end()
                if any(mark in painted[start:done] for mark in ("{", BREAK)):
                    is_block = _LINE_START.match(text, start) and _LINE_END.match(text, done)
                    yield start, done, BREAK if is_block else OPAQUE
            else:
                done = part.start() if part else len(text)
                yield start, min(done, paragraph_end(text[start:done], 0) + start), OPAQUE
        elif match[0][0] != "\\":
            while (part := _IN_MODULE.search(text, done)) and part[0] in ("{", "("):
                done = ends.get(part.start(), part.end())
            done = part.start() if part else len(text)
            yield start, done, BREAK
