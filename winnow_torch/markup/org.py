"""Org, read line by line."""

import re
from bisect import bisect_right
from collections import defaultdict

from winnow_torch.markup.canvas import Paragraphs, hide_emphasis, paragraph_end, repaint

_LINE = re.compile(r"^([^\S\n]*+)(.*)", re.MULTILINE)
_BEGIN = re.compile(r"\#\+begin(_\S++|:)|\\begin(\{[^{}]++\})|:[\w-]++(:)$", re.IGNORECASE)
_END = re.compile(r"^[^\S\n]*+(?:\#\+end(_\S++|:)|\\end(\{[^{}]++\})|:end(:)).*", re.I | re.M)
_PROSE_BLOCK = re.compile(
    r"_(?:quote|center|verse|abstract|notes?|warning|tip|proof|theorem)", re.I
)
_DATA_DRAWER = re.compile(r":(?:properties|logbook|results|clock):", re.IGNORECASE)
_ALONE = re.compile(  # a heading, or a keyword whose value is prose
    r"\*++\s++(?:(?:TODO|DONE)\s++)?(?:\[\#\w\]\s++)?|(?i:\#\+(?:(?:sub)?title|caption|description):)"
)
_SKIPPED = re.compile(r"\#(?:\+|\s|$)|:(?:\s|$)|(?:SCHEDULED|DEADLINE|CLOSED|CLOCK):|\|-|-{5}|%%\(")
_ITEM = re.compile(r"(?:[-+*]|\d{1,3}[.)])\s++(?:\[[ X-]\]\s++)?|\[fn:[\w-]++\]|(?=\|)")
_BEFORE, _AFTER = r"(?<![^\s\0({'\"\[|-])", r"(?![^\s\0.,;:!?')}\"\[\]|-])"
_INLINE = re.compile(
    rf"""
      (?P<opaque1>{_BEFORE}(?P<edge>[=~])(?=\S)(?:(?!\s(?P=edge))[^\0]){{1,1000}}?(?<=\S)(?P=edge){_AFTER}
        | \b(?:src|call)_[\w-]++(?:\[[^\[\]\0]*+\])?(?:\{{[^{{}}\0]*+\}}|\([^()\0]*+\))
        | \{{\{{\{{[^{{}}\0]*+\}}\}}\}} | <<++[^<>\0]++>>++ | \[\[[^\[\]\0]++\]\]
        | \$\$[^$\0]++\$\$ | \$(?!\s)[^$\0]++(?<!\s)\$(?!\w) | \\[a-zA-Z]++(?:\{{[^{{}}\0]*+\}})*
        | \\\((?:(?!\\\()[^\0]){{1,2000}}?\\\) | \\\[(?:(?!\\\[)[^\0]){{1,2000}}?\\\])
    | (?P<hide1>\[\[[^\[\]\0]++\]\[ | \]\] | \[fn:[\w-]++\] | \[cite[^\[\]\0]*+\]
        | @@\w++:[^@\0]*+@@
        | {_BEFORE}[/+](?=\w[^\s/]*+(?:\s|/{_AFTER})) | (?<=[\w.,!?])[/+]{_AFTER})
    | (?P<aside>\[fn:[\w-]*+:)(?P<inner>[^\[\]\0]*+)(?P<resume>\])
    | (?P<cut>\| | (?<=\s)::(?=\s) | (?<=\s):[\w@:]++(?<=:)(?=\0|\Z))
    """,
    re.VERBOSE,
)


def prose(text: str) -> str:
    ends: defaultdict[str, list[int]] = defaultdict(list)
    for end in _END.finditer(text):
        ends[end[end.lastindex or 0].lower()].append(end.end())
    canvas, skip_to = Paragraphs(text), 0
    for match in _LINE.finditer(text):
        line, start = match[2].rstrip(), match.start(2)
        if start < skip_to:
            continue
        begin, item = _BEGIN.match(line), _ITEM.match(line)
        alone = _ALONE.match(line) if not match[1] or line[:1] == "#" else None
        if begin and begin[3] and not _DATA_DRAWER.fullmatch(line):
            pass  # the edge of a drawer of prose
        elif begin and not _PROSE_BLOCK.fullmatch(begin[1] or ""):
            later = ends[begin[begin.lastindex or 0].lower()]
            at = bisect_right(later, start)
            skip_to = later[at] if at < len(later) else paragraph_end(text, start)
        elif alone:
            canvas.close()
            canvas.keep(start + alone.end(), start + len(line))
        elif line and not _SKIPPED.match(line):
            if item:
                canvas.close()
            canvas.keep(start + (item.end() if item else 0), start + len(line))
            continue
        canvas.close()
    return hide_emphasis(_inlines(str(canvas)))


def _inlines(text: str) -> str:
    return repaint(text, _INLINE, inner=_inlines)
