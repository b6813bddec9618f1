"""AsciiDoc, read line by line."""

import re
from bisect import bisect_right
from collections import defaultdict

from winnow_torch.markup.canvas import (
    ASIDE,
    END_ASIDE,
    ENTITY,
    Canvas,
    Paragraphs,
    hide_emphasis,
    paragraph_end,
    repaint,
)
from winnow_torch.text.tokens import HIDDEN

_LINE = re.compile(r"^.*", re.MULTILINE)
_DELIMITER = re.compile(r"([-.+/=*_])\1{3,}+|--|[|,:!]={3,}+|```(?=[\w+-]*$)")
_CODE_STYLE = re.compile(
    r"\[(?:source|listing|literal|pass|comment|\w*(?:stem|math|uml)|mermaid|ditaa|graphviz|,)|.*=[ct]sv"
)
_ATTRIBUTES = re.compile(r"\[.*\]")
_MACRO = re.compile(r":!?[\w-]++!?:(?:\s|$)|(?!image::)\w++::\S*\[.*\]$|'{3}|<<<|\+$")
_ONE_LINE_IF = re.compile(r"ifn?def::[^\s\[]++\[(?!:|\w++::|\[)(.+)\]")
_TITLE = re.compile(r"""\b(?:title|alt|caption)=(?:"([^"]++)"|([^,\]"]++))""")
_MARKER = re.compile(
    r"(?P<alone>={1,6}\s+|\#{1,6}\s+|\.(?=[^\s.]))"
    r"|\s*+(?:[-*.•]++|\d{1,3}\.|<(?:\d+|\.)>)\s+(?:\[[ x*]\] )?"
    r"|(?:NOTE|TIP|IMPORTANT|WARNING|CAUTION):\s+"
)
_INLINE = re.compile(
    rf"""
      (?P<hide5><<[^<>,\0]{{1,500}}+,\ *+)(?P<inner2>[^<>\0]{{1,500}}+)(?P<hide6>>>)
    | (?P<opaque1>(?P<edge>``|`|\+\+\+|\+\+|\$\$|(?<!\w)\+(?=\S))
        (?:(?!(?P=edge))[^\0]){{1,2000}}?(?P=edge)
        | <<[^<>\0]*+>> | \{{[\w:-]++\}} | \(\(\([^()\0]*+\)\)\))
    | (?P<hide1>\bfootnote:[\w-]*+)(?P<aside1>\[)
        (?P<inner>(?>(?:[^\[\]\0]++|\[[^\[\]\0]*+\])*))(?P<resume1>\])
    | (?P<opaque2>\bimage::?[^\s\[\0]{{0,500}}+)(?P<aside2>\[)
        (?:[^\[\],=\0]*+(?!=))?(?P<attributes>[^\[\]\0]*+\])
    | (?P<hide2>(?:\b(?:https?|link|xref|mailto):|\{{[\w-]++\}})[^\s\[\0]{{0,500}}+\[)
        [^\[\]=^\0]++(?P<hide3>[^\[\]\0]*+\])
    | (?P<opaque3>\b[a-z]{{2,12}}:[^\s\[\0]{{0,500}}+\[[^\[\]\0]*+\])
    | (?P<hide4>\[\[[^\[\]\0]*+\]\] | \[[.\#][^\[\]\0]*+\] | (?<!\w)\#++(?=\w) | (?<=\S)\#++(?!\w)
        | (?<=")`|`(?=") | (?<=\ )\+(?=\ ))
    | (?P<cut>\| | (?<=\S)::++(?!\S))
    | (?P<entity>{ENTITY})
    """,
    re.VERBOSE,
)
_CURLY = re.compile(r"""(?<!\S)["']`(?=\w)|(?<=[\w.,?!])`["'](?!\w)""")


def prose(text: str) -> str:
    lines = [(match.start(), match[0].rstrip()) for match in _LINE.finditer(text)]
    ends: defaultdict[str, list[int]] = defaultdict(list)
    for start, line in lines:
        if _DELIMITER.fullmatch(line):
            ends[line].append(start + len(line))
    canvas, skip_to, is_code = Paragraphs(text), 0, False
    for start, line in lines:
        if start < skip_to or (line.startswith("//") and not _DELIMITER.fullmatch(line)):
            continue
        delimiter = _DELIMITER.match(line)
        marker = _MARKER.match(line)
        if delimiter and (delimiter.end() == len(line) or line[0] == "`"):
            if is_code or (line[0] in "-.+/`,:" and line != "--"):
                later = ends[delimiter[0]]
                at = bisect_right(later, start + len(line))
                skip_to = later[at] if at < len(later) else paragraph_end(text, start)
            is_code = False
        elif _ATTRIBUTES.fullmatch(line):
            is_code = is_code or bool(_CODE_STYLE.match(line))
            for title in _TITLE.finditer(line):
                canvas.close()
                first, last = title.span(title.lastindex or 0)
                canvas.keep(start + first, start + last)
        elif marker and marker["alone"]:
            canvas.close()
            canvas.keep(start + marker.end(), start + len(line))
        elif line and (is_code or (line[0].isspace() and not (marker or canvas.is_open))):
            skip_to, is_code = paragraph_end(text, start), False
        elif condition := _ONE_LINE_IF.fullmatch(line):
            canvas.keep(start + condition.start(1), start + condition.end(1))
            continue
        elif _MACRO.match(line):
            skip_to = paragraph_end(text, start) if line.endswith("\\") else 0
        elif line.endswith("l|") or line.startswith(("l|", "m|")):  # a literal cell
            skip_to = paragraph_end(text, start)
        elif line:
            if marker:
                canvas.close()
            canvas.keep(start + (marker.end() if marker else 0), start + len(line))
            continue
        canvas.close()
    return hide_emphasis(_inlines(_CURLY.sub(lambda m: m[0].replace("`", HIDDEN), str(canvas))))


def _inlines(text: str) -> str:
    return repaint(text, _INLINE, inner=_inlines, attributes=_attributes)


def _attributes(text: str) -> str:
    """The rest of an image's, of which only the titles are prose."""
    canvas = Canvas(text, fill=END_ASIDE)
    for match in _TITLE.finditer(text):
        start, end = match.span(match.lastindex or 0)
        canvas.write(start - 1, ASIDE + text[start:end])
    return str(canvas)
