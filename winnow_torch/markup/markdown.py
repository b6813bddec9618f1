"""Markdown. markdown-it finds the blocks; it gives no inline positions, so a pattern does those."""

import re
from collections.abc import Iterator

from markdown_it import MarkdownIt
from markdown_it.token import Token

from winnow_torch.markup import html
from winnow_torch.markup.canvas import (
    ENTITY,
    MAX_NESTING,
    Canvas,
    fill,
    hide_emphasis,
    repaint,
    too_deep,
)
from winnow_torch.markup.fences import fence
from winnow_torch.markup.front_matter import prose_spans
from winnow_torch.markup.templates import EMOJI, template_spans
from winnow_torch.text.tokens import BREAK, HIDDEN, OPAQUE

_FRONT_MATTER = re.compile(r"(---|\+\+\+) *\n(?! *\n).*?\n(?:\1|\.\.\.) *$", re.S | re.M)
_SENTENCE = r"\n *+\n[A-Za-z][a-z]*+(?: [a-z]++,?){4}"  # shows that a fence was left open
_MATH_FENCE = re.compile(rf"^ *+\$\$ *+\n(?>(?:(?!{_SENTENCE})[^$`])*)\$\$", re.MULTILINE)
# These have a body indented by four, as a list item has. So the parser is shown one.
_HANGING = re.compile(
    r"""^[ \t>]*+(?:
      (?P<box>(?:!!!|\?\?\?\+?)\ ?\w[\w -]*+(?:"(?=.*"\ *$)|.*)|===\+?\ ".*)
    | (?P<note>\[\^[^\[\]\s]++\]:\ ?|:\ {3}))""",
    re.VERBOSE | re.MULTILINE,
)
_CODE_TAGS = "|".join(sorted(html.CODE_ELEMENTS))
CODE_SPAN = r"(?<!`)(?P<ticks>`{1,16}+)(?!`)[^\0]{1,4000}?(?<!`)(?P=ticks)(?!`)"
_CODE_IN_HTML = re.compile(rf"{CODE_SPAN}|~~~[^~]{{1,4000}}+~~~")
_LINK_TEXT = r"(?>(?:[^\[\]\0]++|\[[^\[\]\0]*+\])*)"
_DESTINATION = r"\((?>(?:[^()\0]++|\([^()\0]*+\))*)\)"
_RAW_LATEX = r"\\[a-zA-Z]++\*?(?>(?:\[[^\[\]\0]*+\](?=\{)|\{(?>(?:[^{}\0]++|\{[^{}\0]*+\})*)\})*)"
# Every repeat is bounded or stops at its own opener, which keeps the scan linear.
_INLINE = re.compile(
    rf"""
    (?=[\\`$<{{\[\]!&^:])(?:
      (?P<hide1>\\)[^\w\0(\[]
    | (?P<hide3>\{{(?:ref|doc|numref)\}}`)[^`<\0]++(?P<hide4><[^`\0]*+`)
    | (?P<opaque1>(?:\{{[\w:-]{{1,40}}\}})?{CODE_SPAN}
        | \$\$[^$\0]++\$\$ | (?<![^\0])\$\$[^$\0]++ | \$(?!\s)[^$`\0]++(?<![\s\\])\$(?!\d)
        | \\\((?:(?!\\\()[^\0]){{1,2000}}?\\\) | \\\[(?:(?!\\\[)[^\0]){{1,2000}}?\\\]
        | <(?P<tag>{_CODE_TAGS})\b[^<>\0]*+>(?:(?!<(?P=tag))[^\0]){{0,4000}}?</(?P=tag)>
        | {_RAW_LATEX} | <[\w.+-]++[:@][^\s<>\0]*+> | {EMOJI})
    | (?P<image>!\[{_LINK_TEXT}\](?:{_DESTINATION}|\[[^\[\]\0]*+\]))
    | (?P<aside>\^\[)(?P<inner>{_LINK_TEXT})(?P<resume>\])
    | (?P<hide2><!--(?:(?!<!--)[^\0])*?--> | \[\^[^\[\]\s\0]++\]:? | \[![A-Za-z]++\] | \[[\ xX]\]
        | \]{_DESTINATION} | \]\[[^\[\]\0]*+\] | !?\[ | \] | \\ | \{{(?:[\#.:]|\w++=)[^{{}}\0]*+\}})
    | (?P<element></?[a-zA-Z][\w.:-]*+(?:[\s/](?>(?:[^<>\0"]++|"[^"<\0]*+"|")*))?>)
    | (?P<entity>{ENTITY}))
    """,
    re.VERBOSE,
)
_IMAGE = re.compile(
    rf"""(?P<opaque>!)(?P<aside1>\[)(?P<inner>{_LINK_TEXT})(?P<resume1>\])
      (?:(?P<hide1>\([^\s"]*+\s++)(?P<aside2>")[^"]*+(?P<resume2>"))?(?P<hide2>.*)""",
    re.VERBOSE | re.DOTALL,
)
_UNCLOSED = re.compile(r"<pre\b[^\0]*+|<code\b[^\0]*+", re.IGNORECASE)


def make_parser(*disabled: str) -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"maxNesting": MAX_NESTING + 1})
    parser.block.ruler.at("fence", fence, {"alt": ["paragraph", "reference", "blockquote", "list"]})
    return parser.enable("table").disable(["inline", *disabled])


_PARSER = make_parser()


def prose(text: str) -> str:
    painted, html_blocks = blocks(text, _PARSER)
    canvas = Canvas(inlines(painted))
    for block in html_blocks:
        canvas.write(block.start, html.prose(fill(text[block], _CODE_IN_HTML, OPAQUE)))
    canvas.cover(template_spans(text))
    return str(canvas)


def blocks(text: str, parser: MarkdownIt) -> tuple[str, list[slice]]:
    """The text with only the content of its paragraphs, headings and cells; and its HTML blocks."""
    if front_matter := _FRONT_MATTER.match(text):
        text = _blank(front_matter[0]) + text[front_matter.end() :]
    text = _MATH_FENCE.sub(lambda match: _blank(match[0]), text)
    text = _HANGING.sub(_as_item, text)
    line_starts = [0, *(match.end() for match in re.finditer("\n", text)), len(text) + 1]

    canvas = Canvas(text, fill=BREAK)
    if front_matter:
        for start, end in prose_spans(front_matter[0]):
            canvas.write(start, front_matter[0][start:end])
    html_blocks = []
    done = 0
    for token in parser.parse(text):
        if token.level >= MAX_NESTING:
            raise too_deep()
        if token.map and token.type == "inline":
            starts, previous = line_starts[token.map[0] : token.map[1] + 1], None
            for start, end in _lines(token, text, starts, done):
                canvas.paint(start if previous is None else previous, start, " ")
                canvas.restore(start, end)
                previous = done = end
        elif token.map and token.type == "html_block":
            html_blocks.append(slice(line_starts[token.map[0]], line_starts[token.map[1]] - 1))
    return str(canvas), html_blocks


def inlines(painted: str) -> str:
    canvas = Canvas(_inlines(painted))
    result = str(canvas)
    tags = (match for match in _UNCLOSED.finditer(painted) if result[match.start()] == BREAK)
    canvas.cover(match.span() for match in tags if "</" not in match[0])
    return hide_emphasis(str(canvas))


def _inlines(text: str) -> str:
    return repaint(text, _INLINE, element=_element, image=_image, inner=_inlines)


def _lines(token: Token, text: str, line_starts: list[int], done: int) -> Iterator[tuple[int, int]]:
    """Find a block's content in its lines, past their list and quote marks."""
    find = text.rfind if token.meta.get("ends_line") else text.find
    for line, start, end in zip(
        token.content.split("\n"), line_starts, line_starts[1:], strict=False
    ):
        content = line.strip()
        for written in (content, content.replace("|", "\\|")):  # as in a table's cell
            if (found := find(written, max(start, done), end)) >= 0:
                yield found, found + len(written)
                break


def _as_item(match: re.Match[str]) -> str:
    """A box's title becomes a heading, so that the next line does not continue it."""
    marker = match["box"] or match["note"]
    item = "-   # " if match["box"] and len(marker) > 5 else "-   "
    return match[0].removesuffix(marker) + item.ljust(len(marker), HIDDEN)


def _image(image: str) -> str:
    return repaint(image, _IMAGE, inner=_inlines)


def _element(tag: str) -> str:
    name = re.split(r"[\s/>]", tag.lstrip("</"), maxsplit=1)[0].lower()
    if name in html.SHOWING_ELEMENTS and not tag.startswith("</"):
        return html.with_asides(tag)
    return html.paint_of_tag(name).ljust(len(tag), HIDDEN)


def _blank(text: str) -> str:
    return re.sub(".", " ", text)
