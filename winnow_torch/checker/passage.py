"""Tokens without a text, which is all that detectors read."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from winnow_torch.model.joins import EntryText
from winnow_torch.model.vocabulary import Vocabulary
from winnow_torch.storage import Array
from winnow_torch.text.tokens import Tokens

Sentence = tuple[tuple[str, bool], ...]  # folded words, each with whether it has a capital


@dataclass(frozen=True)
class Passage:
    """Whole sentences. Word 0 is the empty one that ends each."""

    words: list[str]
    tokens: Array
    _as_entries: dict[int, EntryText] = field(default_factory=dict, compare=False)

    @classmethod
    def of(cls, words: list[str], tokens: Array) -> Passage:
        """With only the words that it uses, since looking a word up is what costs."""
        used = np.zeros(len(words), bool)
        used[0] = used[Tokens(tokens).words] = True
        kept = [words[number] for number in np.flatnonzero(used).tolist()]
        return cls(kept, Tokens(tokens).renumbered(used.cumsum() - 1).codes)

    @classmethod
    def of_sentence(cls, sentence: Sentence) -> Passage:
        numbers = {"": 0}
        rows = [(numbers.setdefault(word, len(numbers)), flag) for word, flag in sentence]
        return cls(list(numbers), Tokens.of(*np.array([*rows, (0, 0)]).T).codes)

    @classmethod
    def joined(cls, passages: Sequence[Passage]) -> Passage:
        numbers, pieces = {"": 0}, []
        for passage in passages:
            shared = np.array([numbers.setdefault(word, len(numbers)) for word in passage.words])
            pieces.append(Tokens(passage.tokens).renumbered(shared).codes)
        return cls(list(numbers), np.concatenate(pieces))

    @cached_property
    def numbers(self) -> Array:
        """Each token's place in `words`."""
        return Tokens(self.tokens).words

    @cached_property
    def capitals(self) -> Array:
        return Tokens(self.tokens).capitals

    @cached_property
    def index(self) -> dict[str, int]:
        return dict(zip(self.words, range(len(self.words)), strict=True))

    def as_entries(self, vocabulary: Vocabulary) -> EntryText:
        """As the table reads it. A passage meets only one model."""
        if id(vocabulary) not in self._as_entries:
            tokens = vocabulary.translate(self.words, self.tokens)
            self._as_entries[id(vocabulary)] = EntryText(tokens)
        return self._as_entries[id(vocabulary)]

    def word(self, index: int) -> str:
        """A token's folded word: empty at a sentence's edge, and outside the passage."""
        words = self._by_token
        return words[index] if 0 <= index < len(words) else ""

    def words_of(self, first: int, stop: int) -> list[str]:
        """Of some tokens within the passage."""
        return self._by_token[first:stop]

    def phrase(self, first: int, stop: int) -> str:
        return " ".join(map(self.word, range(first, stop)))

    def places_of(self, *words: str) -> list[int]:
        wanted = np.zeros(len(self.words), bool)
        wanted[[self.index[word] for word in words if word in self.index]] = True
        places: list[int] = np.flatnonzero(wanted[self.numbers]).tolist()
        return places

    def sentence_around(self, index: int, reach: int) -> range:
        """The tokens of the sentence, or as many of them as lie within reach."""
        edges = self._edges
        after = bisect_left(edges, index)
        return range(max(edges[after - 1] + 1, index - reach), min(edges[after], index + reach))

    @cached_property
    def _by_token(self) -> list[str]:
        words: list[str] = np.array(self.words, object)[self.numbers].tolist()
        return words

    @cached_property
    def _edges(self) -> list[int]:
        return [-1, *np.flatnonzero(self.tokens == 0).tolist()]
