"""HTML, by the standard library's parser."""

import re
from collections import Counter
from html.parser import HTMLParser

from winnow_torch.markup.canvas import ASIDE, END_ASIDE, ENTITY, Canvas, repaint
from winnow_torch.markup.templates import template_spans
from winnow_torch.text.tokens import BREAK, HIDDEN, OPAQUE

CODE_ELEMENTS = frozenset({"code", "kbd", "samp", "var", "tt", "math", "svg"})
_SKIPPED_ELEMENTS = frozenset({"pre", "script", "style", "textarea", "template", "address", "xmp"})
SHOWING_ELEMENTS = frozenset({"img", "input", "textarea", "meta"})  # text from their attributes
_SHOWN_ATTRIBUTES = ("alt", "title", "placeholder")
_DESCRIPTION = re.compile(r"""(?i)(?:name|property)\s*+=\s*+["'](?:\w++:)?description["']""")
_INLINE_ELEMENTS = frozenset(
    {"a", "abbr", "b", "bdi", "bdo", "big", "cite", "data", "del", "dfn", "em", "font", "i", "ins"}
    | {"mark", "s", "small", "span", "strike", "strong", "time", "u", "wbr"}
)
_INLINE = re.compile(
    rf"""
    (?=[&\\$])(?:
      (?P<entity>{ENTITY})
    | (?P<opaque>\\\((?:(?!\\\().){{1,2000}}?\\\) | \\\[(?:(?!\\\[).){{1,2000}}?\\\]
        | \$\$[^$]{{1,2000}}+\$\$))
    """,
    re.VERBOSE | re.DOTALL,
)
_ATTRIBUTE = re.compile(r"""(?<=\s)([^\s=]++)\s*+=\s*+(?:"([^"]*+)"|'([^']*+)')""")
_CODE_CLASS = re.compile(r"(?:^|\s)(?:(?:source)?code|hljs|mermaid|math)(?:\s|$)", re.I)


def prose(text: str) -> str:
    parser = _Parser(text)
    # Closing the parser is quadratic in unfinished tags, so a last tag flushes it instead.
    parser.feed(text + "<p>")
    parser.begin(BREAK)  # it stops short at a tag that never ends
    for start, tag in parser.with_text:
        parser.canvas.write(start, with_asides(tag))
    tag_ends = {start: start + len(tag) for start, tag in parser.with_text}  # a textarea's is shown
    parser.canvas.cover((tag_ends.get(start, start), end) for start, end in template_spans(text))
    return repaint(str(parser.canvas), _INLINE)


def with_asides(tag: str) -> str:
    """A tag that shows text from its attributes is one unknown word, with that text as asides."""
    canvas = Canvas(tag, fill=HIDDEN)
    canvas.paint(0, 1, OPAQUE)
    attributes = list(_ATTRIBUTE.finditer(tag))
    is_description = any(_DESCRIPTION.fullmatch(match[0]) for match in attributes)
    for match in attributes:
        if match[1].lower() in _SHOWN_ATTRIBUTES or (is_description and match[1] == "content"):
            start, end = match.span(match.lastindex or 0)
            canvas.write(start - 1, ASIDE + tag[start:end] + END_ASIDE)
    return str(canvas)


def paint_of_tag(name: str) -> str:
    """What a tag that holds prose is, to the sentence around it."""
    if name in _INLINE_ELEMENTS:
        return HIDDEN
    return {"br": " ", "sup": " ", "sub": " ", "q": '"', "img": OPAQUE}.get(name, BREAK)


class _Parser(HTMLParser):
    """The parser tells only where things start, so each is painted when the next one does."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.canvas = Canvas(text, fill=BREAK)
        self._line_starts = [0, *(match.end() for match in re.finditer("\n", text))]
        self._open: Counter[str] = Counter()  # code and skipped elements
        self._classed: list[str] = []  # an element whose class says code, and its kin inside it
        self.with_text: list[tuple[int, str]] = []
        self._start = 0
        self._paint: str | None = BREAK

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        is_in_code = bool(self._open)
        if tag in CODE_ELEMENTS or tag in _SKIPPED_ELEMENTS:
            self._open[tag] += 1
        elif tag in self._classed[:1] or (
            not self._classed
            and tag in ("div", "span")
            and _CODE_CLASS.search(dict(attrs).get("class") or "")
        ):
            self._classed.append(tag)
        self.begin(paint_of_tag(tag))
        if tag in SHOWING_ELEMENTS and not is_in_code:
            self.with_text.append((self._start, self.get_starttag_text() or ""))

    def handle_endtag(self, tag: str) -> None:
        self.begin(paint_of_tag(tag))
        if tag in self._classed[:1]:
            self._classed.pop()
        elif tag in self._open:
            self._open -= Counter([tag])
        elif tag in ("p", "li", "td"):  # these end a code element that was left open
            self._open -= Counter({name: self._open[name] for name in CODE_ELEMENTS})

    def handle_data(self, data: str) -> None:
        self.begin(None)

    def handle_comment(self, data: str) -> None:
        self.begin(HIDDEN)

    def handle_decl(self, decl: str) -> None:
        self.begin(BREAK)

    def handle_pi(self, data: str) -> None:
        self.begin(OPAQUE)

    def parse_marked_section(self, i: int, report: int = 1) -> int:
        return self.parse_bogus_comment(i)  # as browsers do; the inherited method can raise

    def begin(self, paint: str | None) -> None:
        line, column = self.getpos()
        here = self._line_starts[line - 1] + column
        if self._paint is None:
            self.canvas.restore(self._start, here)
        else:
            self.canvas.paint(self._start, here, self._paint)
        if self._open or self._classed:
            paint = OPAQUE if CODE_ELEMENTS.issuperset(self._open) else BREAK
        self._start, self._paint = here, paint
