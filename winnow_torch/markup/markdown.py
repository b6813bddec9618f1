"""Markdown. markdown-it finds the blocks; it gives no inline positions, so a pattern does those."""

import re

from markdown_it import MarkdownIt
from markdown_it.token import Token

from winnow_torch.markup import html
from winnow_torch.markup.canvas import (
    ENTITY,
    MAX_NESTING,
    Canvas,
    hide_emphasis,
    repaint,
    too_deep,
)
from winnow_torch.text.tokens import BREAK, HIDDEN

_PARSER = (
    MarkdownIt("commonmark", {"maxNesting": MAX_NESTING + 1}).enable("table").disable("inline")
)
_FRONT_MATTER = re.compile(r"\ufeff?(---|\+\+\+) *\n(?! *\n).*?\n(?:\1|\.\.\.) *$", re.S | re.M)
_MATH_FENCE = re.compile(r"^ *+\$\$ *+\n[^$`]*+\$\$", re.MULTILINE)
_CODE_TAGS = "|".join(sorted(html.CODE_ELEMENTS))
# Every repeat is bounded or stops at its own opener, which keeps the scan linear.
_INLINE = re.compile(
    rf"""
    (?=[\\`$<{{\[\]!&])(?:
      (?P<opaque1>(?<!`)(?P<ticks>`{{1,16}}+)(?!`)[^\0]{{1,4000}}?(?<!`)(?P=ticks)(?!`)
        | \$\$[^$\0]++\$\$ | \$(?!\s)[^$\0]++(?<![\s\\])\$(?!\d) | \\\([^()\0]++\\\)
        | <(?P<tag>{_CODE_TAGS})\b[^<>\0]*+>(?:(?!<(?P=tag))[^\0]){{0,4000}}?</(?P=tag)>
        | <[\w.+-]++[:@][^\s<>\0]*+> | \{{[{{%][^{{}}\0]*+\}}\}}?)
    | (?P<hide1>\\)[^\w\0]
    | (?P<hide2><!--(?:(?!<!--)[^\0])*?--> | \[\^[^\[\]\s\0]++\]:? | \[![A-Z]++\] | \[[\ xX]\]
        | \]\((?:[^()\0]++|\([^()\0]*+\))*+\) | \]\[[^\[\]\0]*+\] | !?\[ | \]
        | \{{[\#.:][^{{}}\0]*+\}})
    | (?P<element></?[a-zA-Z][\w-]*+(?:[\s/][^<>\0]*+)?>)
    | (?P<entity>{ENTITY}))
    """,
    re.VERBOSE,
)


def prose(text: str) -> str:
    if front_matter := _FRONT_MATTER.match(text):
        text = _blank(front_matter) + text[front_matter.end() :]
    text = _MATH_FENCE.sub(_blank, text)
    line_starts = [0, *(match.end() for match in re.finditer("\n", text)), len(text) + 1]

    canvas = Canvas(text, fill=BREAK)
    html_blocks = []
    done = 0
    for token in _PARSER.parse(text):
        if token.level >= MAX_NESTING:
            raise too_deep()
        if token.map and token.type == "inline":
            done = _restore(token, text, line_starts[token.map[0] : token.map[1] + 1], done, canvas)
        elif token.map and token.type == "html_block":
            html_blocks.append(slice(line_starts[token.map[0]], line_starts[token.map[1]] - 1))

    canvas = Canvas(hide_emphasis(repaint(str(canvas), _INLINE, element=_element)))
    for block in html_blocks:
        canvas.write(block.start, html.prose(text[block]))
    return str(canvas)


def _restore(token: Token, text: str, line_starts: list[int], done: int, canvas: Canvas) -> int:
    """Find a block's content in its lines, past their list and quote marks. Returns its end."""
    previous = None
    for line, start, end in zip(
        token.content.split("\n"), line_starts, line_starts[1:], strict=False
    ):
        start, content = max(start, done), line.strip()
        for written in (content, content.replace("|", "\\|")):  # as in a table's cell
            if (found := text.find(written, start, end)) >= 0:
                if previous is not None:
                    canvas.paint(previous, found, " ")
                done = previous = found + len(written)
                canvas.restore(found, done)
                break
    return done


def _element(tag: str) -> str:
    name = re.split(r"[\s/>]", tag.lstrip("</"), maxsplit=1)[0].lower()
    return html.paint_of_tag(name).ljust(len(tag), HIDDEN)


def _blank(match: re.Match[str]) -> str:
    return re.sub(".", " ", match.group())
