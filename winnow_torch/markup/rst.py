"""reStructuredText, read line by line: docutils gives no columns, and would run directives."""

import re

from winnow_torch.markup.canvas import Canvas, hide_emphasis, repaint
from winnow_torch.text.tokens import BREAK

_LINE = re.compile(r"^([^\S\n]*+)(.*)", re.MULTILINE)
_ADMONITIONS = "attention|caution|danger|error|hint|important|note|tip|warning|seealso|todo"
_HEADED = (  # directives whose first line is not prose, but whose body is
    "admonition|topic|sidebar|rubric|epigraph|highlights|pull-quote|compound|container|figure|only"
    "|glossary|list-table|table|deprecated|version[a-z]+|describe|option|envvar|data|attribute"
    "|function|method|class|exception|module|property|decorator|classmethod|staticmethod"
)
_PROSE_DIRECTIVE = re.compile(
    rf"\.\. +(?:\[[^\]]++\]|(?:{_ADMONITIONS}) ?::|(?P<headed>(?:\w+:)?(?:{_HEADED}) ?::.*))", re.I
)
_EXPLICIT = re.compile(r"\.\.(?:\s|$)|__ ")
_BORDER = re.compile(r"([^\w\s])\1++|[-=+ ]{4,}+")
_FIELD = r":[^:`\s][^:`]{0,200}+:(?:\s|$)"
_MARKER = re.compile(rf"(?:[-*+•]|\(?(?:\d{{1,3}}|[a-zA-Z#])[.)])\s+|(?P<field>{_FIELD})")
_INLINE = re.compile(
    r"""
      (?P<opaque1>``(?:(?!``)[^\0])++``)
    | (?P<hide1>:(?:emphasis|strong|dfn|term):`)[^`\0]++(?P<hide2>`)
    | (?P<hide3>`)[^`<\0]++(?P<hide4>(?:<[^`\0]*+)?`__?)
    | (?P<opaque2>(?::[\w:.+-]{1,40}:)?`[^`\0]++`(?:__?|:[\w-]++:)? | \|[^|\s\0][^|\0]*+(?<!\s)\|_*)
    | (?P<hide5>\[[\w#*.-]++\]_ | \\\s?)
    | (?P<cut>(?<!\S)\|(?!\S))
    """,
    re.VERBOSE,
)


def prose(text: str) -> str:
    canvas = Canvas(text, fill=BREAK)
    skip_below = None  # lines indented further than this are code, or a comment
    skip_to_blank = False  # in a doctest, or among a directive's arguments and options
    literal_below = None  # the indent of a paragraph that ends in "::"
    paragraph_end = None
    for match in _LINE.finditer(text):
        indent, line, start = len(match[1].expandtabs()), match[2].rstrip(), match.start(2)
        if not line:
            skip_below = literal_below if skip_below is None else skip_below
            skip_to_blank, literal_below, paragraph_end = False, None, None
            continue
        if skip_to_blank or (skip_below is not None and indent > skip_below):
            continue
        skip_below = None
        marker = _PROSE_DIRECTIVE.match(line) or _MARKER.match(line)
        if (marker and marker.lastgroup == "headed") or line.startswith(">>>"):
            skip_to_blank = True
        elif not marker and _EXPLICIT.match(line):
            skip_below = indent
        elif line == "::" or not _BORDER.fullmatch(line):
            skipped = marker.end() if marker else 0
            if paragraph_end is not None and not marker:
                canvas.paint(paragraph_end, start, " ")
            paragraph_end = start + len(line)
            canvas.restore(start + skipped, paragraph_end)
            is_literal = line.endswith("::") and skipped < len(line)
            is_bullet = marker and marker.re is _MARKER and not marker["field"]
            literal_below = indent + (skipped if is_bullet else 0) if is_literal else None
            continue
        paragraph_end = None
    return hide_emphasis(repaint(str(canvas), _INLINE))
