"""A painted text as tokens, with the way back from each token to its place."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from winnow_torch.markup.canvas import ASIDE, END_ASIDE
from winnow_torch.markup.rereading import common_ends
from winnow_torch.storage import Array
from winnow_torch.text.tokens import BREAK, Tokenizer, split_chunk

_ENDS = (BREAK, ASIDE, END_ASIDE)  # of sentences, once asides have been moved
_CHUNK = re.compile(rf"[^\s{BREAK}{ASIDE}{END_ASIDE}]++|{BREAK}++|{ASIDE}++|{END_ASIDE}++")
_BLOCK = 100_000  # chunks at a time


@dataclass(frozen=True)
class Layout:
    """Chunks are in the order of the text, but for asides, which follow their paragraph."""

    prose: str
    tokenizer: Tokenizer
    tokens: Array  # with one more 0 at the end
    first_tokens: Array  # of each chunk
    offsets: Array  # of each chunk
    _spans: dict[int, tuple[int, int]] = field(default_factory=dict)

    @classmethod
    def of(cls, prose: str, tokenizer: Tokenizer) -> Layout:
        matches: Iterator[re.Match[str]] = _CHUNK.finditer(prose)
        matches = _asides_last(matches) if ASIDE in prose else matches
        tokens, first_tokens, offsets, count = [], [], [], 0
        while block := list(itertools.islice(matches, _BLOCK)):
            chunks = map(re.Match.group, block)
            new, starts = tokenizer.encode(
                [BREAK if chunk[0] in _ENDS else chunk for chunk in chunks]
            )
            tokens.append(new)
            first_tokens.append(starts + count)
            offsets.append(np.fromiter(map(re.Match.start, block), np.int64, len(block)))
            count += len(new)
        none = np.zeros(0, np.int64)
        return cls(
            prose,
            tokenizer,
            np.concatenate([*tokens, np.zeros(1, np.int32)]),
            np.concatenate([*first_tokens, none]),
            np.concatenate([*offsets, none]),
        )

    def edited(self, prose: str) -> Layout:
        """The same as `of`, but only the paragraphs that differ are tokenized."""
        old = self.prose
        head, tail = common_ends(old, prose)
        before, after = (
            old.rfind(BREAK, 0, head),
            _CHUNK.match(old, old.find(BREAK, len(old) - tail) % (len(old) + 1)),
        )
        first = int(self.offsets.searchsorted(before, "right")) - 1 if before >= 0 else 0
        start, end = (
            int(self.offsets[first]) if before >= 0 else 0,
            after.end() if after else len(old),
        )
        stop = int(self.offsets.searchsorted(end))
        growth = len(prose) - len(old)
        middle = Layout.of(prose[start : end + growth], self.tokenizer)

        low, high = np.append(self.first_tokens, len(self.tokens) - 1)[[first, stop]].tolist()
        more = len(middle.tokens) - 1 - (high - low)
        return Layout(
            prose,
            self.tokenizer,
            np.concatenate([self.tokens[:low], middle.tokens[:-1], self.tokens[high:]]),
            np.concatenate(
                [
                    self.first_tokens[:first],
                    middle.first_tokens + low,
                    self.first_tokens[stop:] + more,
                ]
            ),
            np.concatenate(
                [self.offsets[:first], middle.offsets + start, self.offsets[stop:] + growth]
            ),
        )

    def token_at(self, offset: int) -> int:
        """The first token of the first chunk from an offset on, in a text without asides."""
        chunk = int(self.offsets.searchsorted(offset))
        return self.first_tokens.item(chunk) if chunk < len(self.offsets) else len(self.tokens) - 1

    def span(self, index: int) -> tuple[int, int]:
        if index not in self._spans:
            chunk = int(self.first_tokens.searchsorted(index, "right")) - 1
            offset, first = self.offsets.item(chunk), self.first_tokens.item(chunk)
            match = _CHUNK.match(self.prose, offset)
            for token, (start, end, _) in enumerate(split_chunk(match[0] if match else ""), first):
                self._spans[token] = offset + start, offset + end
        return self._spans[index]


def _asides_last(matches: Iterator[re.Match[str]]) -> Iterator[re.Match[str]]:
    waiting: list[re.Match[str]] = []
    depth = 0
    for match in matches:
        mark = match[0][0]
        if mark == BREAK:
            yield from waiting
            waiting, depth = [], 0
        depth += mark == ASIDE
        if depth:
            waiting.append(match)
        else:
            yield match
        depth -= depth > 0 and mark == END_ASIDE
    yield from waiting
