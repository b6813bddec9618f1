"""reStructuredText, read line by line: docutils gives no columns, and would run directives."""

import re

from winnow_torch.markup import directives
from winnow_torch.markup.canvas import Canvas, Paragraphs, hide_emphasis, repaint
from winnow_torch.markup.templates import template_spans

_LINE = re.compile(r"^([^\S\n]*+)(.*)", re.MULTILINE)
_DIRECTIVE = re.compile(r"\.\. +(?:\|[^|]++\| +)?([\w:.+-]{1,60}?) ?::(?:\s+|$)")
_VERSION = re.compile(r"(?:[\w.]*\d\S*+\s*+){0,2}")
_EXPLICIT = re.compile(r"\.\.(?:\s|$)|__ |:(?:r?type|vartype|meta)\b[^:]*+:")
_BORDER = re.compile(r"([^\w\s])\1++|[-=+ ]{4,}+")
_FIELD = re.compile(r":[^:`\s][^:`]{0,200}+:(?:\s+|$)|\.\. +\[[^\]]++\]\s*")
_BULLETS = re.compile(r"(?:(?:[-*+•]|\(?(?:\d{1,3}|[a-zA-Z#])[.)])\s+){0,8}")
_INLINE = re.compile(
    r"""
    (?=[`:|\[\\])(?:
      (?P<opaque1>``(?>(?:(?!``)[^\0])+)(?:``)?)
    | (?P<hide1>:(?:emphasis|strong|dfn|term):`)[^`<\0]++(?P<hide2>(?:<[^`\0]*+)?`)
    | (?P<hide6>:(?:[\w+-]{1,40}:){0,2}(?:ref|doc|numref|any|download):`)
        [^`<\0]++(?P<hide7><[^`\0]*+`)
    | (?P<hide3>`)[^`<\0]++(?P<hide4>(?:<[^`\0]*+)?`__?)
    | (?P<opaque2>(?::[\w:.+-]{1,40}:)?`[^`\0]++`(?:__?|:[\w-]++:)? | \|[^|\s\0][^|\0]*+(?<!\s)\|_*)
    | (?P<hide5>\[[\w#*.-]++\]_ | \\\s?)
    | (?P<cut>(?<!\S)\|(?!\S)))
    """,
    re.VERBOSE,
)


def prose(text: str) -> str:
    reader = _Reader(text)
    for match in _LINE.finditer(text):
        reader.read(len(match[1].expandtabs()), match[2].rstrip(), match.start(2))
    canvas = Canvas(hide_emphasis(repaint(str(reader.canvas), _INLINE)))
    canvas.cover(template_spans(text))
    return str(canvas)


class _Reader:
    def __init__(self, text: str) -> None:
        self.canvas = Paragraphs(text)
        self._skip_below: int | None = None  # lines indented further are code, or a comment
        self._literal_below: int | None = None  # the indent of a paragraph that ends in "::"
        self._may_be_quoted = False  # a literal block that is not indented may come next
        self._skip_to_blank = False  # in a doctest, or among a directive's arguments
        self._in_options = False

    def read(self, indent: int, line: str, start: int) -> None:
        if not line:
            if self._skip_below is None and self._literal_below is not None:
                self._skip_below, self._may_be_quoted = self._literal_below, True
            self._skip_to_blank, self._in_options, self._literal_below = False, False, None
            self.canvas.close()
            return
        is_quoted, self._may_be_quoted = self._may_be_quoted and not line[0].isalnum(), False
        if self._in_options and _FIELD.match(line):
            self.canvas.close()
            self._skip_to_blank = True
            if option := directives.PROSE_OPTION.match(line):
                self.canvas.keep(start + option.end(), start + len(line))
        elif self._skip_to_blank or (self._skip_below is not None and indent > self._skip_below):
            pass
        elif is_quoted and not line.startswith(("..", "- ", "* ")):
            self._skip_below, self._skip_to_blank = None, True
        else:
            self._skip_below = None
            self._read_block(indent, line, start)

    def _read_block(self, indent: int, line: str, start: int) -> None:
        bullets = _BULLETS.match(line)
        skipped = bullets.end() if bullets else 0
        indent += skipped
        directive, field = _DIRECTIVE.match(line, skipped), _FIELD.match(line, skipped)
        if skipped or directive or field:
            self.canvas.close()
        if directive:
            self._in_options, name = True, directive[1]
            version = directives.VERSIONED.fullmatch(name) and _VERSION.match(line, directive.end())
            if version or directives.TITLED.fullmatch(name):
                skipped = (version or directive).end()
            elif directives.has_prose(name):
                self._skip_to_blank = True
                return
            else:
                self._skip_below = indent
                return
        elif _EXPLICIT.match(line, skipped) and not (field and line[skipped] == "."):
            self._skip_below = indent
            self.canvas.close()
            return
        elif line.startswith(">>>", skipped) or (line[0] == "|" and "::" in line):
            self._skip_to_blank = True  # a doctest, or the rest of a table that holds code
            self.canvas.close()
            return
        elif line != "::" and _BORDER.fullmatch(line):
            self.canvas.close()
            return
        elif field:
            skipped = field.end()
        if skipped < len(line):
            self.canvas.keep(start + skipped, start + len(line))
            self._literal_below = indent if line.endswith("::") else None
