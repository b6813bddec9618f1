"""A comment as the markup it is written in, without its markers, examples and disabled code."""

import ast
import re
import warnings
from collections.abc import Iterator, Sequence
from importlib import import_module
from typing import NamedTuple

from winnow_torch.markup.canvas import Canvas, Excerpt, repaint
from winnow_torch.markup.code_lines import is_sentence, looks_like_code
from winnow_torch.text.tokens import BREAK, OPAQUE


class Line(NamedTuple):
    start: int
    text: str

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def indent(self) -> int:
        return len(self.text[: len(self.text) - len(self.text.lstrip())].expandtabs(4))


_OPENER = re.compile(r"//[/!]*+<?|\#++['!:]?|--++|/\*[*!]*+<?|=begin\b")
_MARGIN = re.compile(r"[^\S\n]*+\*(?!\w|\*\w)")
_FOR_MACHINES = re.compile(
    r"/\*\+|/\*!\d|\#[!\[]|//[a-z]++:\w|--\[=*\[|\W++(?:-\*-|vim?:|\+build|eslint|@ts-|prettier-"
    r"|(?:type|pylint|noqa|pragma|fmt|mypy|ruff|rubocop|yamllint):|shellcheck\ |NOLINT|SPDX-)"
)
# Where an example starts, and what ends it. Without an end, it runs to the comment's.
_EXAMPLES = [
    (re.compile(start), re.compile(end))
    for start, end in (
        (r"```(?!.*```)|~~~\w*$(?<!~~~~)", r"```|~~~"),
        (r"[@\\](?:code|verbatim|dot)\b(?!.*endcode)", r".*[@\\]end\w"),
        (r"(?i).*<(?:pre|code|example)\b[^<>]*+>(?!.*</)", r"(?i).*</(?:pre|code|example)>"),
        (r".*\{@(?:code|snippet)\b[^{}]*+$", r"\}"),
        (r"@(?:examples?|usage|examplesIf)\b", r"(?=@\w)"),
        (r"(?:Unordered o|O)utput:$|/// script", r"(?!)"),
        (r">>>|In \[\d|irb\b|iex\S*>|\$ \w", r"$"),
    )
]
_SECTION = re.compile(
    r"(?i)(?:(?:keyword |other )?(?:args|arguments|param(?:eter)?s)|returns?|yields?|raises|throws"
    r"|attributes|notes?|warnings?|todo|see also|methods|[*\w]++ \(.*\)):$|\.\. |:\w|[@\\]\w"
)
_WITH_TYPES = re.compile(
    r"(?i)(?:other )?parameters|returns|yields|receives|raises|warns|attributes"
)
_ITEM = re.compile(r"(?:[-*+•]|\(?\w{1,2}[.)])\s")
_COMMANDS = {
    "shell": r"(?:echo|printf|export|set|cd|rm|cp|mv|cat|sudo|exit|local|then|elif|test|git|make"
    r"|grep|sed|curl|exec|eval|source)\ (?!.*[a-z]\.$)|.*(?:\ -\w|\ \|\ |\$[({\w]).*[^.]$",
    "yaml": r"(?:-\ )?[a-z_][\w./-]*+:(?:\ |$)",
    "sql": r"(?i)(?:select\b.*\bfrom|case\ when|when\b.*[<>=].*then"
    r"|(?:where|and|or|on)\b.*[<>=])|.*;$",
    "ruby": r"(?:puts|require|def|raise|elsif)\ (?!.*[a-z]\.$)|.*\ do(?:\ \|.*\|)?$",
}
_STATEMENT = (
    r"(?:return|let|const|var|throw|import|use|int|break)\b.*;$|.*[\w)\]]\ (?:[=!]==?|=>)\ .*[^.]$"
)
_TAGS = re.compile(
    r"""
      (?P<opaque1>\{@\w[^{}\0]*+\} | \\[a-zA-Z]++(?:\{[^{}\0]*+\})+ | [@\\][acp]\ \S++
        | <(?P<tag>c|tt)>[^<>]*+</(?P=tag)> | \\[nt"'\\xu0]\w* | (?<!\w)\+\w++\+)
    | ^[^\S\n]*+(?P<tag_line>
        [@\\](?:t?param|arg(?:ument)?|throws|exception|prop(?:erty)?|retval|typedef)
        (?:\[[^\[\]\n]*+\])?(?:\ ++\{[^\n]{0,200}?\}(?=\s))?(?:\ ++\S++)?
        | [@\\][a-zA-Z]++(?:\ ++\{[^\n]{0,200}?\}(?=\s))?)
    """,
    re.VERBOSE | re.MULTILINE,
)
_CUT = "\ufdd2"  # a break that the markup's reader takes for a letter

Block = list[Line]


def blocks(text: str, spans: Sequence[tuple[int, int]]) -> Iterator[Block]:
    """Comments go together if they have the same marker and only a line break parts them."""
    block: Block = []
    last_marker = None
    for start, end in spans:
        opener = _OPENER.match(text, start, end)
        if not opener or _FOR_MACHINES.match(text, start, end):
            continue
        is_block = opener[0][:2] in ("/*", "=b")
        gap = text[block[-1].end : start] if block else ""
        if is_block or opener[0] != last_marker or gap.strip() or gap.count("\n") != 1:
            if block:
                yield block
            block = []
        last_marker = None if is_block else opener[0]
        body = text[opener.end() : end].rstrip()
        if is_block:
            body = body.removesuffix("=end").removesuffix("/").rstrip("*")
            block = docstring(text, opener.end(), opener.end() + len(body), has_margin=True)
        else:
            block.append(Line(opener.end(), body.partition("\n")[0]))
    if block:
        yield block


def docstring(text: str, start: int, end: int, has_margin: bool = False) -> Block:
    """The first line is given no indent, and the others lose what they have in common."""
    lines: Block = []
    for raw in text[start:end].split("\n"):
        margin = _MARGIN.match(raw) if has_margin and lines else None
        skipped = margin.end() if margin else 0
        lines.append(Line(start + skipped, raw[skipped:].rstrip()))
        start += len(raw) + 1
    return _dedented(lines[:1]) + _dedented(lines[1:])


def paint(all_blocks: Sequence[Block], language: str, canvas: Canvas) -> None:
    """All blocks are read as one document, which is far quicker than one by one."""
    excerpt = Excerpt()
    for block in all_blocks:
        lines = _dedented(block)
        for line, after, is_code in zip(
            lines, [*lines[1:], None], _code(lines, language), strict=True
        ):
            is_hidden = is_code and line.text
            excerpt.add(OPAQUE if is_hidden else line.text, None if is_hidden else line.start)
            excerpt.add("\n", line.end if after else None)
            if after:
                canvas.paint(line.end, after.start, BREAK if is_code else " ")
        excerpt.add("\n\n")
    text = repaint(str(excerpt), _TAGS, tag_line=lambda tag: _CUT * len(tag))
    reader = import_module(f"winnow_torch.markup.{'rst' if language == 'python' else 'markdown'}")
    excerpt.paint_back(reader.prose("\n" + text)[1:].replace(_CUT, BREAK), canvas)


def _dedented(lines: Block) -> Block:
    margin = min(
        (len(line.text) - len(line.text.lstrip()) for line in lines if line.text), default=0
    )
    return [Line(line.start + min(margin, len(line.text)), line.text[margin:]) for line in lines]


def _code(lines: Block, language: str) -> list[bool]:
    """By line. A paragraph of which half is code is all code, but for whole sentences."""
    marks = list(_in_examples(lines))
    for place in _type_lines(lines) if language == "python" else ():
        marks[place] = True
    start = 0
    for stop in (
        number for number in range(len(lines) + 1) if number == len(lines) or not lines[number].text
    ):
        places = [place for place in range(start, stop) if not marks[place]]
        disabled = [place for place in places if _is_disabled(lines[place].text.strip(), language)]
        if 2 * len(disabled) >= len(places):
            disabled = [place for place in places if not is_sentence(lines[place].text)]
        for place in disabled:
            marks[place] = True
        start = stop + 1
    return marks


def _type_lines(lines: Block) -> Iterator[int]:
    """In numpydoc's sections, the lines that give a name and its type, above what they mean."""
    margin, below = None, [line.text.strip() for line in lines[1:]]
    for place, (line, after) in enumerate(zip(lines, [*below, ""], strict=True)):
        text = line.text.strip()
        if after.startswith("---") and not after.strip("-"):
            margin = line.indent if _WITH_TYPES.fullmatch(text) else None
        elif line.indent == margin and text.strip("-"):
            has_body = bool(after) and lines[place + 1].indent > line.indent
            if has_body or " : " in text:
                yield place


def _in_examples(lines: Block) -> Iterator[bool]:
    """Between markers, or indented after a blank line or a colon."""
    awaited: re.Pattern[str] | None = None
    above: Line | None = None  # the last line of prose
    is_apart, code_below = False, None
    for line in lines:
        text = line.text.strip()[:400]
        if awaited:
            end = awaited.match(text)
            awaited = None if end else awaited
            if not end or end[0]:
                yield True
                continue
        if not text:
            is_apart = True
            yield False
            continue
        if above and code_below is None and line.indent >= above.indent + 2:
            heading = above.text.strip()
            is_set_off = is_apart or heading.endswith(":")
            if is_set_off and not (
                _SECTION.match(heading) or _ITEM.match(text) or (is_apart and _ITEM.match(heading))
            ):
                code_below = above.indent
        if code_below is not None and line.indent <= code_below:
            code_below = None
        awaited = next((end for start, end in _EXAMPLES if start.match(text)), None)
        is_code = code_below is not None or awaited is not None
        above, is_apart = above if is_code else line, False
        yield is_code


def _is_disabled(line: str, language: str) -> bool:
    line = line[:400]
    if line[:1] in "@\\:" and line[1:2].isalpha():
        return False
    if looks_like_code(line) or re.match(_STATEMENT, re.sub("`[^`]*`", "", line)):
        return True
    if language in _COMMANDS:
        return re.match(_COMMANDS[language], line, re.VERBOSE) is not None
    return language == "python" and " " in line and not line[0].isupper() and _parses(line)


def _parses(line: str) -> bool:
    whole = re.sub(r"^el(?=if )", "", line) + " pass" * line.endswith(":")
    try:
        with warnings.catch_warnings(action="ignore"):
            statements = ast.parse(whole).body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return False
    return not all(
        isinstance(statement, ast.AnnAssign) for statement in statements
    )  # as "note: this is it"
