"""SubRip and WebVTT. A sentence runs on from one cue into the next."""

import re

from winnow_torch.markup.canvas import ENTITY, Paragraphs, repaint

_BLOCK = re.compile(r"(?:^[^\S\n]*+\S.*\n?)++", re.MULTILINE)
# With the cue's number, which may follow the last cue without a blank line.
_TIMING = re.compile(r"^(?:[^\S\n]*+\d++[^\S\n]*+\n)?[^\S\n]*+[\d:.,]++ *+-->.*\n?", re.MULTILINE)
_NO_CUE = re.compile(r"\s*+(?:(?:NOTE|STYLE|REGION|WEBVTT)\b|\d++\s*+\Z)")
_TAG = r"</?[a-zA-Z\d][^<>]{0,200}+>|\{\\[^{}]{0,200}+\}"
_NEW_LINE = r"(?i:<br[ /]*+>)"
_INLINE = re.compile(
    rf"""
      (?P<cut1><v[ .][^<>]{{0,200}}+>                                   # a speaker
        | (?<=[ ])(?:-|>>)[ ](?=[A-Z])                                  # a change of speaker
        | [♪♫] | \[[^\[\]]{{0,80}}+\])                                  # a sound
    | (?P<cut2>(?:(?<![^\n\0])|\\N|{_NEW_LINE})                         # the same, on a new line
        (?:[^\S\n]|{_TAG}){{0,20}}?(?:-(?![-\d])|>>[ ]))
    | (?P<space>\\[Nnh] | {_NEW_LINE})
    | (?P<opaque><lang[ ](?!en)[^<>]{{0,20}}+>[^<]{{0,500}}+</lang>)
    | (?P<hide>{_TAG})
    | (?P<entity>{ENTITY})
    """,
    re.VERBOSE,
)


def prose(text: str) -> str:
    """A block without a timing is a header, a note or a style, or more of the last cue's text."""
    canvas, is_in_cue = Paragraphs(text), False
    for block in _BLOCK.finditer(text):
        timings = list(_TIMING.finditer(text, *block.span()))
        ends = [*(timing.start() for timing in timings), block.end()]
        for timing, end in zip(timings, ends[1:], strict=True):
            canvas.keep(timing.end(), end, joint="\n")
        is_in_cue = bool(timings) or (is_in_cue and not _NO_CUE.match(block[0]))
        if is_in_cue and not timings:
            canvas.keep(*block.span(), joint="\n")
    return repaint(str(canvas), _INLINE)
