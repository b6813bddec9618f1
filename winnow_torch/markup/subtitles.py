"""SubRip and WebVTT. A sentence runs on from one cue into the next."""

import re

from winnow_torch.markup.canvas import ENTITY, Paragraphs, repaint

_BLOCK = re.compile(r"(?:^[^\S\n]*+\S.*\n?)++", re.MULTILINE)
_TIMING = re.compile(r"^.*-->.*\n?", re.MULTILINE)
_INLINE = re.compile(
    rf"""
      (?P<cut><v[ .][^<>]{{0,200}}+>                                    # a speaker
        | ^[^\S\n]*+(?:-|>>)[ ] | (?<=[ ])(?:-|>>)[ ](?=[A-Z])          # a change of speaker
        | [♪♫] | \[[^\[\]]{{0,80}}+\])                                  # a sound
    | (?P<opaque><lang[ ](?!en)[^<>]{{0,20}}+>[^<]{{0,500}}+</lang>)
    | (?P<hide></?[a-zA-Z\d][^<>]{{0,200}}+> | \{{\\[^{{}}]{{0,200}}+\}})
    | (?P<entity>{ENTITY})
    """,
    re.VERBOSE | re.MULTILINE,
)


def prose(text: str) -> str:
    """A block without a timing is a header, a note or a style."""
    canvas = Paragraphs(text)
    for block in _BLOCK.finditer(text):
        timing = _TIMING.search(text, *block.span())
        if timing and not block[0].startswith("NOTE"):
            canvas.keep(timing.end(), block.end())
    return repaint(str(canvas), _INLINE)
