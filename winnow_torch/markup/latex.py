"""LaTeX, by pylatexenc. A command that is not known to hold prose is one opaque word."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from typing import Any

from pylatexenc import latexwalker as tex
from pylatexenc.macrospec import LatexContextDb

from winnow_torch.markup import Dialect
from winnow_torch.markup.canvas import (
    ASIDE,
    BLANK_LINES,
    END_ASIDE,
    MAX_NESTING,
    Canvas,
    fill,
    repaint,
    too_deep,
)
from winnow_torch.markup.code_lines import is_mostly_code
from winnow_torch.markup.latex_options import option_spans
from winnow_torch.markup.latex_repair import balanced, without_preamble, without_verbatim
from winnow_torch.text.tokens import BREAK, HIDDEN, OPAQUE


def _names(names: str) -> frozenset[str]:
    return frozenset(names.split())


_QUOTES = _names("enquote textquote blockquote say")
_INLINE_PROSE = _QUOTES | _names(
    "emph textbf textit textsl textsc textrm textsf textup textnormal underline mbox hl "
    "em it bf sl sc rm itshape bfseries small large Large footnotesize noindent centering - / @"
)
_BLOCK_PROSE = _names(
    "part chapter section subsection subsubsection paragraph subparagraph title subtitle "
    "caption subcaption frametitle framesubtitle item par maketitle hline"
    " toprule midrule bottomrule"
)
_ASIDES = _names("footnote footnotetext thanks marginpar sidenote endnote")
_PROSE_AFTER_ONE_ARGUMENT = _names("foreignlanguage href textcolor colorbox captionof")
_SILENT = _names("label index vspace hspace nocite citep footnotemark")
_SPACES = frozenset({"\\", " ", "\n", ",", ";", "quad", "newline"})
_TYPEWRITER = _names("tt ttfamily")
_NOT_PROSE = _names(
    "equation align alignat flalign gather multline eqnarray displaymath math split array "
    "tikzpicture picture algorithmic thebibliography axis tikzcd circuitikz forest"
    " dmath IEEEeqnarray xalignat empheq cases matrix pmatrix bmatrix"
)
_PROSE = _names("abstract itemize enumerate description quote figure table center frame proof")
_WITH_ARGUMENTS = _names(
    "otherlanguage tabular tabularx longtable minipage subfigure wrapfigure multicols"
)
# The parser takes quadratic time over a run of plain text, so it sees only how each one begins.
_PLAIN_RUN = re.compile(r"[^\\{}$]{30}([^\\{}$]++)")
_OPTIONS = re.compile(r"\*?(?>(?:\[[^\[\]\n]*+\]|#\d)*)")
_LIGATURES = re.compile(r"(?P<quote>``|'')|(?P<tick>`)|(?P<space>~)|(?P<cut>(?<!\\)&)")
_CHUNK = re.compile(r"^<<.*>>=.*(?:\n(?!@).*)*+\n?@?", re.MULTILINE)  # of R, in Sweave and knitr


def prose(text: str, dialect: Dialect) -> str:
    text = fill(text, _CHUNK, " ") if ">>=" in text else text
    without_code = without_verbatim(text, dialect.latex_code)
    canvas = Canvas(_read(without_preamble(without_code), dialect))
    if spans := option_spans(text, without_code):
        options = Canvas(text, fill="\n")  # each is read as a paragraph
        for span in spans:
            options.restore(*span)
        read = _read(without_verbatim(str(options), dialect.latex_code), dialect)
        for start, end in spans:
            canvas.write(start - 1, BREAK + read[start:end] + BREAK * (end < len(text)))
    return str(canvas)


def _read(text: str, dialect: Dialect) -> str:
    if (end := text.rfind("\\end{document}")) >= 0:
        text = text[:end].ljust(len(text))  # TeX stops reading there
    text, doubts = balanced(text)
    painter = _Painter(fill(text, BLANK_LINES, BREAK), dialect)
    walker = tex.LatexWalker(painter.outline, latex_context=LatexContextDb(), tolerant_parsing=True)
    try:
        nodes, _, _ = walker.get_latex_nodes()
    except RecursionError:
        raise too_deep() from None
    painter.paint(nodes, depth=0)
    painter.canvas.cover(doubts)
    return repaint(
        str(painter.canvas), _LIGATURES, quote=lambda _: '"' + HIDDEN, tick=lambda _: "‘"
    )


def _edge_after(command: str) -> str:
    """How the opening brace of its argument reads."""
    for names, edge in ((_BLOCK_PROSE, BREAK), (_ASIDES, ASIDE), (_QUOTES, "“")):
        if command in names:
            return edge
    return HIDDEN


class _Painter:
    """Paints the text from nodes that were parsed from its `outline`."""

    def __init__(self, text: str, dialect: Dialect) -> None:
        self._text, start = text, 0
        self._own_prose, self._own_code = dialect.latex_prose, dialect.latex_code
        self.canvas = Canvas(text, fill=BREAK)
        self._gaps, self._left_out = [0], [0]  # places in the outline, and the total up to each
        pieces = []
        for run in _PLAIN_RUN.finditer(text):
            pieces.append(text[start : run.start(1)])
            self._gaps.append(run.start(1) - self._left_out[-1])
            self._left_out.append(run.end() - self._gaps[-1])
            start = run.end()
        self.outline = "".join([*pieces, text[start:]])

    def paint(self, nodes: Sequence[Any], depth: int, done: int = 0, arguments: str = "") -> None:
        """`arguments` is the paint for groups that start at `done`, right after a command."""
        if depth > MAX_NESTING:
            raise too_deep()
        edge, only_one = HIDDEN, False  # how a group's braces read
        for node in nodes:
            start, end = self._span(node)
            start = max(start, done)
            if start >= end:
                continue
            adjoins = start == done or (start - done < 4 and self._text[done:start].isspace())
            if isinstance(node, tex.LatexGroupNode):
                if arguments and adjoins:
                    done = self._cover(start, end, arguments)
                    arguments = "" if only_one else arguments
                else:
                    self._group(node, edge if adjoins else HIDDEN, depth)
            elif isinstance(node, tex.LatexMacroNode):
                name = node.macroname
                only_one = name in _PROSE_AFTER_ONE_ARGUMENT
                done, arguments = self._command(name, start, start + 1 + len(name), only_one)
                edge = _edge_after(name)
                self.canvas.restore(done, end)  # the space after it
            elif isinstance(node, tex.LatexEnvironmentNode):
                self._environment(node, depth)
            elif isinstance(node, tex.LatexCharsNode):
                self.canvas.restore(start, end)
            else:
                self.canvas.paint(start, end, OPAQUE)

    def _command(self, name: str, start: int, end: int, only_one: bool) -> tuple[int, str]:
        """Paint a command. Returns where it ends, and the paint for its arguments."""
        if name in ("%", "&", "$", "#", "_"):
            self.canvas.restore(start + 1, end)
            self.canvas.paint(start, start + 1, HIDDEN)
            return end, ""
        if name in self._own_code:
            return self._cover(start, end, OPAQUE), OPAQUE
        if name in _ASIDES or name in self._own_prose:
            return self._cover(start, end, HIDDEN), ""
        if name in _INLINE_PROSE or name in _BLOCK_PROSE or name in _SPACES:
            paint = HIDDEN if name in _INLINE_PROSE else " " if name in _SPACES else BREAK
            return self._cover(start, end, paint), ""
        paint = HIDDEN if only_one or name in _SILENT else OPAQUE
        return self._cover(start, end, paint), paint

    def _group(self, node: Any, edge: str, depth: int) -> None:
        start, end = self._span(node)
        if any(getattr(first, "macroname", "") in _TYPEWRITER for first in node.nodelist[:1]):
            self.canvas.paint(start, end, OPAQUE)
            return
        self.canvas.paint(start, start + 1, edge)
        self.canvas.paint(end - 1, end, {ASIDE: END_ASIDE, "“": "”"}.get(edge, edge))
        self.paint(node.nodelist, depth + 1)

    def _environment(self, node: Any, depth: int) -> None:
        name = node.environmentname.rstrip("*")
        is_known = name in _PROSE or name in self._own_prose
        if not is_known and (name in _NOT_PROSE or self._starts_with_code(node)):
            self.canvas.paint(*self._span(node), OPAQUE)
        elif node.nodelist:
            first, _ = self._span(node.nodelist[0])
            done = self._cover(first, first, BREAK)
            self.paint(node.nodelist, depth + 1, done, BREAK if name in _WITH_ARGUMENTS else "")

    def _starts_with_code(self, node: Any) -> bool:
        start, end = self._span(node)
        first_lines = self._text[start : min(end, start + 600)].partition(BREAK)[0].split("\n")[1:]
        lines = [
            line for line in first_lines if line.strip() and "\\" not in line and "$" not in line
        ]
        return bool(lines) and is_mostly_code("\n".join(lines))

    def _span(self, node: Any) -> tuple[int, int]:
        start, end = node.pos, node.pos + node.len
        before, after = (self._left_out[bisect_right(self._gaps, at) - 1] for at in (start, end))
        return start + before, end + after

    def _cover(self, start: int, end: int, paint: str) -> int:
        """Paint a span along with any star and optional arguments after it."""
        options = _OPTIONS.match(self._text, end)
        end = options.end() if options else end
        self.canvas.paint(start, end, paint)
        return end
