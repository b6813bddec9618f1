"""Plain text, with the conventions that people bring to it from mail and Markdown."""

import re

from winnow_torch.markup.canvas import BLANK_LINES, Canvas, fill, hide_emphasis, repaint
from winnow_torch.markup.code_lines import is_mostly_code, is_sentence, looks_like_code
from winnow_torch.markup.templates import EMOJI, template_spans
from winnow_torch.text.tokens import BREAK, OPAQUE

_QUOTE_MARKS = re.compile(r"^>(?!>> )[> ]*+", re.MULTILINE)
_BULLET = re.compile(r"^[^\S\n]*+(?:[-*+•]|\d{1,2}[.)])(?=[^\S\n])", re.MULTILINE)
_RULE = re.compile(r"^[^\S\n]*+[-=~_*#]{3,}+[^\S\n]*+$", re.MULTILINE)
_FENCE = re.compile(r"^[^\S\n]*+```[^`\n]*+$", re.MULTILINE)
_INDENTED = re.compile(r"^(?:  |\t).*+", re.MULTILINE)
# A key before its sentence, as in Fluent's files, and what such a sentence is filled in with.
_MESSAGE = re.compile(
    r"^[ \t]*+[-.]?[a-zA-Z][\w.-]*+ ++=(?= ++[A-Z{]\S*+ \S| *+\n ++[A-Z{.])", re.MULTILINE
)
_PLACEABLE = re.compile(
    r"\{[^{}\n]*+\}?|^[ \t]*+(?:\*?\[[\w-]++\]|[-.]?[\w.-]++ ++=)", re.MULTILINE
)
_INLINE = re.compile(
    rf"""
    (?=[`<:])(?:
      (?P<opaque1>(?<!`)(?P<ticks>`{{1,3}}+)[^`\0]{{1,2000}}+(?P=ticks))
    | (?P<hide><!--[^<>\0]{{0,2000}}-->)
    | (?P<opaque2></?[a-zA-Z][^<>\0]{{0,200}}+> | {EMOJI}))
    """,
    re.VERBOSE,
)


def prose(text: str) -> str:
    canvas = Canvas(fill(fill(fill(text, _QUOTE_MARKS, " "), _RULE, " "), BLANK_LINES, BREAK))
    fences = list(_FENCE.finditer(text))
    for opener, closer in zip(fences[::2], fences[1::2], strict=False):
        canvas.paint(opener.start(), closer.end(), BREAK)
    canvas.cover(template_spans(text))
    paragraphs = str(canvas).split(BREAK)
    is_literal = False  # after "::", as in the reStructuredText that many .txt files are
    for number, paragraph in enumerate(paragraphs):
        if paragraph:
            is_literal = is_literal and paragraph[0] in " \t"
            paragraphs[number] = BREAK * len(paragraph) if is_literal else _read(paragraph)
            is_literal = is_literal or paragraph.rstrip().endswith("::") or ".. code" in paragraph
    return hide_emphasis(repaint(BREAK.join(paragraphs), _INLINE))


def _read(paragraph: str) -> str:
    """One dash at the start of a line may be the wrapping's doing. Two make a list."""
    if _MESSAGE.search(paragraph):
        paragraph = fill(fill(paragraph, _MESSAGE, BREAK), _PLACEABLE, OPAQUE)
    elif is_mostly_code(paragraph):
        first = paragraph.partition("\n")[0]
        return (first if is_sentence(first) else "").ljust(len(paragraph), BREAK)
    paragraph = _INDENTED.sub(
        lambda line: BREAK * len(line[0]) if looks_like_code(line[0]) else line[0], paragraph
    )
    return fill(paragraph, _BULLET, BREAK) if len(_BULLET.findall(paragraph)) > 1 else paragraph
