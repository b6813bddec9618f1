"""The words that the any-word model knows, and the few numbers that describe each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from winnow_torch.features.lexicon import signature
from winnow_torch.model.english import sounds
from winnow_torch.storage import Array
from winnow_torch.text.hashing import find
from winnow_torch.text.tokens import Tokens

# The columns of `Vocabulary.traits`. `form` is a word's ending, and `tag` adds how much of a verb
# it is. In both, a function word has a value of its own.
TRAITS = ("coarse", "medium", "fine", "form", "tag", "role", "sound")
ROLES = (
    *("content", "verb", "adverb", "determiner", "preposition", "infinitive", "pronoun"),
    *("auxiliary", "modal", "link", "mark", "edge"),
)
UNKNOWN = " symbol"
EMPTY = " nothing"  # the word that stands between any two others
_PARTICLES = (" up", " down", " in", " out", " off", " back", " over", " around", " through")


@dataclass(frozen=True)
class Vocabulary:
    """Entry 0 is the edge of a sentence.

    The others are words, signatures that stand in for rare words (they start with a space),
    phrases of two words that are also written as one, and the empty word.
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
        return Tokens(tokens).renumbered(self.numbers(words)).codes

    def first_sound(self, word: str) -> int:
        """Of a folded word. A compound's is that of its first part."""
        for known in (word, word.partition("-")[0], word.partition("'")[0]):
            if known and known in self.index:
                return int(self.trait("sound")[self.index[known]])
        if word.startswith("uni") and word[2:] not in self.index:  # un-inspired, or uni-modal?
            return (
                sounds.CONSONANT if sounds.of_spelling(word) == sounds.CONSONANT else sounds.UNSURE
            )
        return sounds.of_spelling(word)

    def roles_of(self, entries: Array, suffix: str, roles: Sequence[str]) -> dict[str, Array]:
        """For each role, under a name such as "verb before": which of the entries have it?"""
        own = self.trait("role")[entries]
        return {f"{role} {suffix}": own == ROLES.index(role) for role in roles}

    @cached_property
    def total(self) -> int:
        """Of the counts of the words that were written."""
        return int(
            self.counts.sum() - (self.counts[self.index[EMPTY]] if EMPTY in self.index else 0)
        )

    @cached_property
    def is_function_word(self) -> Array:
        return self.trait("role") > ROLES.index("adverb")

    @cached_property
    def is_signature(self) -> Array:
        is_signature: Array = np.array(self.entries, "U1") == " "
        return is_signature

    @cached_property
    def phrasal_verbs(self) -> Array:
        """By entry: the phrase that it joins, as *setup* joins *set up*, or else 0."""
        phrases = np.zeros(len(self.entries), np.int32)
        for number in self._phrases[1].tolist():
            if self.entries[number].endswith(_PARTICLES):
                phrases[self.index.get(self.entries[number].replace(" ", ""), 0)] = number
        phrases[self.is_function_word] = 0
        return phrases

    def spans(self, tokens: Array) -> tuple[Array, Array, Array]:
        """The starts, ends and entries of what is judged: words but names, phrases and gaps."""
        entries, is_first = Tokens(tokens).words, np.append(True, tokens[:-1] == 0)
        words = np.flatnonzero(~Tokens(tokens).capitals | is_first)
        phrases, phrase_entries = self.find_phrases(entries)
        gaps = np.flatnonzero((tokens != 0) & ~is_first & (EMPTY in self.index))
        empty = np.full(len(gaps), self.index.get(EMPTY, 0), np.int32)
        return (
            np.concatenate([words, phrases, gaps]),
            np.concatenate([words + 1, phrases + 2, gaps]),
            np.concatenate([entries[words], phrase_entries, empty]),
        )

    def find_phrases(self, entries: Array) -> tuple[Array, Array]:
        """Where phrases start in a text, and their entries."""
        keys, numbers, halves = self._phrases
        starts = np.flatnonzero(halves[0].take(entries[:-1]) & halves[1].take(entries[1:]))
        places = find(keys, entries[starts].astype(np.int64) << 32 | entries[starts + 1])
        return starts[places >= 0], numbers[places[places >= 0]]

    @cached_property
    def _phrases(self) -> tuple[Array, Array, Array]:
        """Sorted pairs of entries, each as one number; their phrases; which entries are halves."""
        pairs = {
            self.index[first] << 32 | self.index[second]: number
            for number, entry in enumerate(self.entries)
            if " " in entry and entry[0] != " "
            for first, second in [entry.split()]
        }
        keys = np.array(sorted(pairs), np.int64)
        halves = np.zeros((2, len(self.entries)), bool)
        halves[0, keys >> 32] = halves[1, keys & 0xFFFFFFFF] = True
        return keys, np.array([pairs[key] for key in keys.tolist()], np.int32), halves
