"""Making LaTeX safe to parse: hiding what TeX reads by other rules, and what is never closed."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence

from winnow_torch.markup.canvas import BLANK_LINES, Canvas, closers, paragraph_end
from winnow_torch.text.tokens import HIDDEN, OPAQUE

_LANGUAGES = (
    "haskell|ocaml|java|cpp|rust|scala(?![rb])|ruby|perl|lisp|sql|bash|coq|agda|lean|julia|matlab"
    "|python|json|yaml|xml"
)
_LISTINGS = (
    r"[\w-]{0,30}(?:[cC]ode|[vV]erb|[lL]isting|minted|console|[sS]hell|[sS]cript(?!ion|size))\w*+\*?"
    r"|alltt|comment|filecontents\*?|py(?:thon|block|sub)?|sage\w++|asy|S(?:input|output|chunk)"
    r"|\w{0,20}[sS]nip\w*+|spec|(?:" + _LANGUAGES + r")\w{0,8}+"
    r"|\w++(?=\}(?:\[[^\]\n]{0,200}+\])?\{(?i:c|r|go|text|" + _LANGUAGES + r")\})"
)
_DEFINED = re.compile(
    r"\\(?:lstnewenvironment|DefineVerbatimEnvironment|(?:new|Declare)(?:tcblisting|TCBListing))"
    r"\{(\w++)\}|\\newminted\[(\w++)\]"
)
_SHORT_VERB = re.compile(
    r"\\(?:lstMakeShortInline(?:\[[^\]\n]*+\])?|\w*ShortVerb\*?)\{?\\?([|!+@])"
)
_VERBATIM = r"""
      (?P<comment>%.*) | \\[\\%]
    | \\begin\{(?P<name>LISTINGS)\} | (?P<iffalse>\\iffalse\b)
    | (?P<opaque>\\(?:[vV]erb\*?|lstinline|mint(?:inline)?|pyv?|pygment)(?![a-zA-Z])
        (?:\[[^\]\n]{0,200}+\])?(?:\{\w++\}(?=[^\w\s.,;:)]))?(?P<edge>[^\w\s{\[]).{0,500}?(?P=edge)
        | \\(?:url|path|lstinline(?:\[[^\]\n]{0,200}+\])?|mintinline\{\w++\})\{[^{}\n]*+\} SHORT)
    | \\href\{(?P<address>[^{}]*+)\}
"""
_ENDS = re.compile(r"\\end\{([\w*-]++)\}")
_CONDITIONS = re.compile(r"\\(?:if(?!f\b|thenelse)[a-z@]*+|fi\b|else\b)")
_DELIMITERS = re.compile(
    r"\\(?P<verb>begin|end)\s*+\{(?P<name>[^{}\\$]*+)\}|\\.|[{}]|\$\$?|\n[^\S\n]*+\n", re.DOTALL
)
_MATH = {"$": "$", "$$": "$$", "\\(": "\\)", "\\[": "\\]"}
_BRACES = re.compile(r"\\.|[{}]")
_TITLE = re.compile(r"\\(?:sub)?title\s*+(?:\[[^\[\]]*+\])?(?=\{)")


def without_verbatim(text: str, own: Sequence[str]) -> str:
    """`own` are more environments that hold code."""
    defined = "".join(f"|{first or second}" for first, second in _DEFINED.findall(text)[:50])
    defined += "".join(rf"|{re.escape(name)}\*?" for name in own)
    marks = sorted(set(map(re.escape, _SHORT_VERB.findall(text))))
    short = "".join(f"|{mark}[^{mark}\\n]*+{mark}" for mark in marks)
    source = _VERBATIM.replace("LISTINGS", _LISTINGS + defined).replace("SHORT", short)
    pattern, canvas, done = re.compile(source, re.VERBOSE), Canvas(text), 0
    ends: dict[str, list[int]] = {}
    for end in _ENDS.finditer(text):
        ends.setdefault(end[1], []).append(end.end())
    ends_of_false = _ends_of_false(text)
    while match := pattern.search(text, done):
        start, done = match.span()
        if match["name"] or match["iffalse"]:
            places = ends.get(match["name"], [])
            later = places[(at := bisect_left(places, done)) : at + 1]
            done = ends_of_false.get(start) or (later[0] if later else paragraph_end(text, done))
            canvas.paint(start, done, " ")
        elif match.lastgroup:
            canvas.paint(*match.span(match.lastgroup), OPAQUE if match["opaque"] else HIDDEN)
    return str(canvas)


def without_preamble(text: str) -> str:
    """Only the title stays."""
    body = re.search(r"\\begin\{document\}", text)
    if not body:
        return text
    preamble = text[: body.end()]
    canvas, ends, done = Canvas(preamble, fill=" "), closers(preamble, _BRACES), 0
    for title in _TITLE.finditer(preamble):
        if title.start() >= done:
            canvas.restore(title.start(), done := ends.get(title.end(), title.start()))
    return str(canvas) + text[body.end() :]


def balanced(text: str) -> tuple[str, list[tuple[int, int]]]:
    """The text without delimiters that have no partner, and what each opener leaves in doubt."""
    canvas, doubts = Canvas(text), []
    blanks = [*(match.start() for match in BLANK_LINES.finditer(text)), len(text)]
    for match, closed_at in _unpaired(text):
        canvas.paint(*match.span(), " " if match["verb"] else OPAQUE)
        if closed_at is not None:
            doubts.append(
                (match.start(), min(closed_at, blanks[bisect_left(blanks, match.start())]))
            )
    return str(canvas), doubts


def _unpaired(text: str) -> Iterator[tuple[re.Match[str], int | None]]:
    """Each with the end of whatever held it, if it is an opener. Maths ends with its paragraph."""
    stack: list[re.Match[str]] = []
    braces: list[int] = []  # places in the stack
    maths: list[int] = []

    def pop_to(depth: int, at: int) -> Iterator[tuple[re.Match[str], int]]:
        while len(stack) > depth:
            yield stack.pop(), at
        for places in (braces, maths):
            while places and places[-1] >= depth:
                places.pop()

    for match in _DELIMITERS.finditer(text):
        mark, top = match[0], stack[-1] if stack else None
        if mark == "$$" and top and top[0] == "$":
            continue  # as in $a$$b$
        if mark[0] == "\n":
            yield from pop_to(maths[0] if maths else len(stack), match.start())
        elif mark == "}" and braces:
            yield from pop_to((depth := braces[-1]) + 1, match.start())
            list(pop_to(depth, 0))
        elif top and (
            _MATH.get(top[0]) == mark
            or (match["verb"] == "end" and top["verb"] and top["name"] == match["name"])
        ):
            list(pop_to(len(stack) - 1, 0))
        elif mark == "{" or mark in _MATH or match["verb"] == "begin":
            (braces if mark == "{" else maths if mark in _MATH else []).append(len(stack))
            stack.append(match)
        elif mark in ("}", "\\)", "\\]") or match["verb"]:
            yield match, None
    yield from pop_to(0, len(text))


def _ends_of_false(text: str) -> dict[int, int]:
    """By the start of each condition: where its first branch ends."""
    ends: dict[int, int] = {}
    stack: list[int] = []
    for match in _CONDITIONS.finditer(text):
        if match[0].startswith("\\if"):
            stack.append(match.start())
        elif stack:
            ends.setdefault(stack.pop() if match[0] == "\\fi" else stack[-1], match.end())
    return ends
