"""The words that the any-word model knows, and the few numbers that describe each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from winnow_torch.features.english import sounds
from winnow_torch.features.lexicon import signature
from winnow_torch.storage import Array

# The columns of `Vocabulary.traits`. `form` is a word's ending, and `tag` adds how much of a verb
# it is. In both, a function word has a value of its own.
TRAITS = ("coarse", "medium", "fine", "form", "tag", "role", "sound")
ROLES = (
    *("content", "verb", "adverb", "determiner", "preposition", "infinitive", "pronoun"),
    *("auxiliary", "modal", "link", "mark", "edge"),
)
UNKNOWN = " symbol"


@dataclass(frozen=True)
class Vocabulary:
    """Entry 0 is the edge of a sentence.

    The others are words, signatures that stand in for rare words (they start with a space), and
    phrases of two words that are also written as one.
    """

    entries: list[str]
    counts: Array  # (entries,) in the training text
    traits: Array  # (entries, TRAITS) uint16

    @cached_property
    def index(self) -> dict[str, int]:
        return dict(zip(self.entries, range(len(self.entries)), strict=True))

    def trait(self, name: str) -> Array:
        return self.traits[:, TRAITS.index(name)]

    def numbers(self, words: Sequence[str]) -> Array:
        """Each word's entry, or else its signature's."""
        index, unknown = self.index, self.index[UNKNOWN]
        found = (index[w] if w in index else index.get(signature(w), unknown) for w in words)
        return np.fromiter(found, np.int32, len(words))

    def translate(self, words: Sequence[str], tokens: Array) -> Array:
        """Tokens over other words, as tokens over the entries."""
        translated: Array = 2 * self.numbers(words)[tokens >> 1] + (tokens & 1)
        return translated

    def first_sound(self, word: str) -> int:
        """Of a folded word. A compound's is that of its first part."""
        for known in (word, word.partition("-")[0], word.partition("'")[0]):
            if known and known in self.index:
                return int(self.trait("sound")[self.index[known]])
        return sounds.of_spelling(word)

    @cached_property
    def phrases(self) -> tuple[Array, Array]:
        """The sorted pairs of entries that make a phrase, each as one number, and its entry."""
        pairs = {
            self.index[first] << 32 | self.index[second]: number
            for number, entry in enumerate(self.entries)
            if " " in entry and entry[0] != " "
            for first, second in [entry.split()]
        }
        keys = sorted(pairs)
        return np.array(keys, np.int64), np.array([pairs[key] for key in keys], np.int32)
