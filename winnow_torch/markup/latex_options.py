"""Prose that a reader sees although it stands in LaTeX's options: labels, titles and captions."""

import re
from collections.abc import Iterator

from winnow_torch.markup.canvas import closers

_THEOREMS = (
    "theorem|lemma|corollary|proposition|definition|example|remark|conjecture|claim|exercise|proof"
)
_NEW_THEOREM = re.compile(r"\\(?:newtheorem\*?|declaretheorem(?:\[[^\[\]]*+\])?)\{(\w++)\}")
_TITLED = r"""
    \\(?:item|part|chapter|(?:sub){0,2}section|(?:sub)?paragraph|(?:sub)?caption|title
      |begin\{(?:THEOREMS)\*?\})\ ?(?=\[)
"""
_LISTING = re.compile(r"(?:\\begin\{lstlisting\}|\\lstinputlisting)\ ?(?=\[)")
_GLOSSARY = re.compile(r"\\(?:new|provide)glossaryentry\s*+\{[^{}]*+\}\s*+(?=\{)")
_LAST_ARGUMENT = re.compile(
    r"\\(?:newacronym|newabbreviation|longnewglossaryentry)(?:\[[^\[\]]*+\])?\{[^{}]*+\}\s*+(?=\{)"
)
_KEY = re.compile(r"(?<=[\[{,\s])(?:caption|title|description)\s*+=\s*+")
_PLAIN_VALUE = re.compile(r"[^,\]}]*+")
_BRACKETS = re.compile(r"\\.|[\[\]{}]")
_COMMENT = re.compile(r"(?<!\\)%")
_LONGEST = 4000  # characters of a list of options

Span = tuple[int, int]


def option_spans(text: str, without_code: str) -> list[Span]:
    """`without_code` is the text less its comments and listings, which also lacks their options."""
    theorems = "|".join([_THEOREMS, *_NEW_THEOREM.findall(without_code)[:50]])
    titled = list(re.finditer(_TITLED.replace("THEOREMS", theorems), without_code, re.VERBOSE))
    keyed = [*_GLOSSARY.finditer(without_code), *filter(_is_live, _LISTING.finditer(text))]
    last = list(_LAST_ARGUMENT.finditer(without_code))
    if not (titled or keyed or last):
        return []
    ends = {start: end for start, end in closers(text, _BRACKETS).items() if end - start < _LONGEST}
    starts = [match.end() for match in titled] + [ends.get(match.end(), -1) for match in last]
    spans = [(start + 1, ends[start] - 1) for start in starts if start in ends]
    spans = [span for span in spans if "=" not in text[slice(*span)].partition("$")[0]]
    return spans + [span for match in keyed for span in _values(text, match.end(), ends)]


def _is_live(match: re.Match[str]) -> bool:
    line = match.string[max(match.start() - 200, 0) : match.start()].rpartition("\n")[2]
    return not _COMMENT.search(line)


def _values(text: str, start: int, ends: dict[int, int]) -> Iterator[Span]:
    for key in _KEY.finditer(text, start, ends.get(start, start)):
        if text[key.end()] == "{" and key.end() in ends:
            yield key.end() + 1, ends[key.end()] - 1
        elif value := _PLAIN_VALUE.match(text, key.end()):
            yield value.span()
