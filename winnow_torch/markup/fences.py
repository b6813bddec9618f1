"""markdown-it's rule for fenced blocks, widened to MyST's directives and to colon fences."""

import re

from markdown_it.rules_block import StateBlock

from winnow_torch.markup.code_lines import is_mostly_code
from winnow_torch.markup.directives import PROSE_OPTION, TITLED, has_prose

_OPENER = re.compile(r"(`{3,}+(?!.*`)|~{3,}+|:{3,}+)[ \t]*+(.*)")
_DIRECTIVE = re.compile(r"\{([\w:-]++)\}[ \t]*+")
# A colon fence with no directive is a box of prose, in Pandoc, Docusaurus and VuePress alike.
_CODE_BOX = re.compile(r"(?i)[{. ]*+(?:code(?!-group)|math|raw|mermaid|=\w|cell-output|\w+\.\w)")
_BOX_TITLE = re.compile(r"\w++[ \[]++(?=[^{\s])")
_CELL_OPTION = re.compile(r"(?:#|//|%%|--)\|")  # Quarto's
_CAPTION = re.compile(
    r"""\S++ *+(?:fig|tbl|lst)[-.](?:s?cap|subcap|alt): *+(["']?)([^\s!\[|>].*?)\1"""
)
_OPTION = re.compile(r":[\w-]++:(?:\s|$)|\w[\w-]*+:\s")


def fence(state: StateBlock, line: int, stop: int, silent: bool) -> bool:
    """The lines around a body of prose are blocks of their own, and the body is parsed as usual."""
    match = None if state.is_code_block(line) else _OPENER.match(_text(state, line))
    if not match or silent:
        return bool(match)
    marker, info = match[1], match[2].rstrip()
    boxes: list[str] = state.env.setdefault("boxes", [])
    directive = _DIRECTIVE.match(info)
    is_box = (
        has_prose(directive[1]) if directive else marker[0] == ":" and not _CODE_BOX.match(info)
    )
    state.line = line + 1
    if not info and (marker[0] == ":" or (boxes and marker.startswith(boxes[-1]))):
        del boxes[-1:]
    elif is_box:
        boxes.append(marker)
        title = (
            directive if directive and TITLED.fullmatch(directive[1]) else _BOX_TITLE.match(info)
        )
        if title:
            _keep(state, line, info[title.end() :])
        if directive:
            state.line = _after_options(state, line + 1, stop)
    else:
        after_options = _after_options(state, line + 1, stop) if directive else line + 1
        state.line = _after_code(state, after_options, stop, marker)
        for number in range(line + 1, state.line) if info[:1] == "{" else ():
            if not _CELL_OPTION.match(text := _text(state, number)):
                break
            if caption := _CAPTION.fullmatch(text.rstrip()):
                _keep(state, number, caption[2])
    return True


def _after_code(state: StateBlock, first: int, stop: int, marker: str) -> int:
    """A fence that is never closed ends before the first paragraph that is not like code."""
    unclosed: set[str] = state.env.setdefault("unclosed", set())  # so that this stays linear
    if marker not in unclosed:
        for line in range(first, stop):
            text = _text(state, line)
            if text and state.sCount[line] < state.blkIndent:
                return line
            is_closer = text.startswith(marker) and not text.rstrip().strip(marker[0])
            if is_closer and state.sCount[line] - state.blkIndent < 4:
                return line + 1
        if stop < state.lineMax or state.parentType == "blockquote":
            return stop
        unclosed.add(marker)
    start = first
    for line in range(first, stop + 1):
        if line == stop or state.isEmpty(line):
            paragraph = state.getLines(start, line, 0, False)
            is_prose = paragraph[:1].strip() and not paragraph[0].islower()
            if start > first and is_prose and not is_mostly_code(paragraph):
                return start
            start = line + 1
    return stop


def _after_options(state: StateBlock, line: int, stop: int) -> int:
    in_yaml = line < stop and _text(state, line).rstrip() == "---"
    line += in_yaml
    while line < stop and _OPTION.match(text := _text(state, line)) and (in_yaml or text[0] == ":"):
        if option := PROSE_OPTION.match(text):
            _keep(state, line, text[option.end() :])
        line += 1
    return line + (in_yaml and line < stop and _text(state, line).rstrip() == "---")


def _keep(state: StateBlock, line: int, content: str) -> None:
    token = state.push("inline", "", 0)
    token.content, token.map, token.meta = content, [line, line + 1], {"ends_line": True}


def _text(state: StateBlock, line: int) -> str:
    return state.src[state.bMarks[line] + state.tShift[line] : state.eMarks[line]]
