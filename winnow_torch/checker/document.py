"""A document as tokens, with the way back from a token to its place and its spelling."""

import html
import itertools
import re
from bisect import bisect_right
from collections import Counter
from functools import cached_property

import numpy as np

from winnow_torch.markup import Markup, prose
from winnow_torch.markup.canvas import fill
from winnow_torch.text.tokens import BREAK, Tokenizer, fold, split_chunk

LINE_END = re.compile(r"\r\n?|\n")

_CHUNK = re.compile(rf"{BREAK}++|[^\s{BREAK}]++")
_BLOCK = 100_000  # chunks at a time
_MARKER = re.compile(r"\bwinnow: ?(ignore|off|on)\b")
_APOSTROPHE = re.compile(r"(?<=\w)(?:['’ʼ]|&(?:rsquo|apos|#0?39|#x27|#8217|#x2019);)(?=\w)")


class Document:
    def __init__(self, text: str, markup: Markup) -> None:
        self.text = text
        self._prose = fill(prose(text, markup), _MARKER, BREAK)
        tokenizer = Tokenizer()
        matches = _CHUNK.finditer(self._prose)
        tokens, first_tokens, offsets, count = [], [], [], 0
        while block := list(itertools.islice(matches, _BLOCK)):
            chunks = [BREAK if match[0][0] == BREAK else match[0] for match in block]
            new, starts = tokenizer.encode(chunks)
            tokens.append(new)
            first_tokens.append(starts + count)
            offsets.append(np.fromiter(map(re.Match.start, block), np.int64, len(block)))
            count += len(new)
        self.words = tokenizer.words
        self.tokens = np.concatenate([*tokens, np.zeros(1, np.int32)])
        self._first_tokens = np.concatenate([*first_tokens, [count]])  # of each chunk
        self._offsets = np.concatenate([*offsets, [len(text)]])
        self._split: dict[int, list[tuple[int, int, str]]] = {}

    def word(self, index: int) -> str:
        """A token's folded word: empty at a sentence's edge, and outside the document."""
        return self.words[self.tokens[index] >> 1] if 0 <= index < len(self.tokens) else ""

    def span(self, first: int, stop: int) -> tuple[int, int]:
        """The offsets in the text of the tokens from `first` up to `stop`."""
        return self._span(first)[0], self._span(stop - 1)[1]

    def spelling(self, first: int, stop: int) -> str:
        return self.text[slice(*self.span(first, stop))]

    def is_whole(self, first: int, stop: int) -> bool:
        """Are these tokens free of markup, which replacing them would destroy?"""
        words = [self.word(index) for index in range(first, stop)]
        return fold(html.unescape(self.spelling(first, stop))).split() == words

    def line_and_column(self, offset: int) -> tuple[int, int]:
        line = bisect_right(self._line_starts, offset)
        return line, offset - self._line_starts[line - 1] + 1

    def is_ignored(self, offset: int) -> bool:
        lines, switches = self._markers
        return self.line_and_column(offset)[0] in lines or bisect_right(switches, offset) % 2 == 1

    @cached_property
    def apostrophe(self) -> str:
        """The kind that the prose uses most. Without any, curly quotes suggest a curly one."""
        in_prose = Counter(
            match[0]
            for match in _APOSTROPHE.finditer(self.text)
            if self._prose[match.start()] in "'’ʼ"
        )
        curly = "“" in self.text or "‘" in self.text
        return in_prose.most_common(1)[0][0] if in_prose else "’" if curly else "'"

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(match.end() for match in LINE_END.finditer(self.text))]

    @cached_property
    def _markers(self) -> tuple[set[int], list[int]]:
        """The ignored lines, and the offsets at which checking goes off and on by turns."""
        lines, switches = set(), list[int]()
        for match in _MARKER.finditer(self.text):
            if self.text[match.start() - 1 : match.start()] == "`":
                continue  # the marker is being talked about
            if match[1] == "ignore":
                lines.add(self.line_and_column(match.start())[0])
            elif (match[1] == "on") == (len(switches) % 2 == 1):
                switches.append(match.start())
        return lines, switches

    def _span(self, index: int) -> tuple[int, int]:
        chunk = int(self._first_tokens.searchsorted(index, "right")) - 1
        offset = int(self._offsets[chunk])
        if chunk not in self._split:
            match = _CHUNK.match(self._prose, offset)
            self._split[chunk] = split_chunk(match[0]) if match else []
        start, end, _ = self._split[chunk][index - self._first_tokens[chunk]]
        return offset + start, offset + end
