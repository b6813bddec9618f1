"""Plain text, with the conventions that people bring to it from mail and Markdown."""

import re

from winnow_torch.markup.canvas import BLANK_LINES, fill, hide_emphasis, repaint
from winnow_torch.text.tokens import BREAK

_QUOTE_MARKS = re.compile(r"^>[> ]*+", re.MULTILINE)
_BULLET = re.compile(r"^[^\S\n]*+(?:[-*+•]|\d{1,2}[.)])(?=[^\S\n])", re.MULTILINE)
_RULE = re.compile(r"^[^\S\n]*+[-=~_*#]{3,}+[^\S\n]*+$", re.MULTILINE)
_INLINE = re.compile(
    r"""
      (?P<opaque1>(?<!`)(?P<ticks>`{1,3}+)[^`\0]{1,2000}+(?P=ticks))
    | (?P<hide><!--[^<>\0]{0,2000}-->)
    | (?P<opaque2></?[a-zA-Z][^<>\0]{0,200}+>)
    """,
    re.VERBOSE,
)


def prose(text: str) -> str:
    text = fill(fill(fill(text, _QUOTE_MARKS, " "), _RULE, " "), BLANK_LINES, BREAK)
    text = BREAK.join(map(_split_list, text.split(BREAK)))
    return hide_emphasis(repaint(text, _INLINE))


def _split_list(paragraph: str) -> str:
    """One dash at the start of a line may be the wrapping's doing. Two make a list."""
    is_list = paragraph and len(_BULLET.findall(paragraph)) > 1
    return fill(paragraph, _BULLET, BREAK) if is_list else paragraph
