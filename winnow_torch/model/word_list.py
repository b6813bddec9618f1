"""Which words exist, how common they are, and which of them lie close to a misspelling."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from winnow_torch.storage import Array
from winnow_torch.text.hashing import find, hash_words

LONGEST = 22  # letters of a word that can be suggested
UNLISTED = 100  # as a level
STEPS = 8  # of a stored count, for each unit of its logarithm


@dataclass(frozen=True, eq=False)
class WordList:
    """SCOWL's words and those of the training text. A level is SCOWL's: 10 holds the commonest."""

    hashes: Array  # (words,) sorted
    facts: Array  # (words, 3) uint8: the level; log(1 + uses) in lower case, and in all
    spellings: Array  # (suggestions, LONGEST) ASCII and zeros, the shortest first
    letters: Array  # (suggestions,) as `letter_masks` gives them
    trigrams: Array  # (32, 32, 32) uint8: -log of a letter's chance after two others

    def look_up(self, words: Sequence[str]) -> Array:
        """(words, 3) the facts, with plain logarithms."""
        places = find(self.hashes, hash_words(words))
        stored = np.where(places[:, None] < 0, (UNLISTED, 0, 0), self.facts[places])
        facts: Array = stored / np.array([1, STEPS, STEPS])
        return facts

    def near(self, word: str, edits: int) -> list[str]:
        """The suggestions that may lie within so many edits. Two must spare the first letters."""
        rows = slice(*self._lengths.searchsorted([len(word) - edits, len(word) + edits + 1]))
        own, theirs = letter_masks([word])[0], self.letters[rows]
        close = rows.start + np.flatnonzero(np.bitwise_count(theirs ^ own) <= 2 * edits)
        theirs = self.letters[close]
        apart = np.maximum(np.bitwise_count(theirs & ~own), np.bitwise_count(own & ~theirs))
        starts_alike = self.spellings[close, 0] == ord(word[0])
        found = self.spellings[close[apart <= np.where(starts_alike, edits, 1)]]
        return [one.decode() for one in found.view(f"S{LONGEST}")[:, 0].tolist()]

    def surprises(self, word: str) -> list[float]:
        """For each letter, and for the word's end."""
        codes = letter_codes(word)
        return [self.trigrams.item(*codes[at : at + 3]) / STEPS for at in range(len(codes) - 2)]

    @cached_property
    def _lengths(self) -> Array:
        lengths: Array = np.count_nonzero(self.spellings, axis=1)
        return lengths


def letter_codes(word: str) -> list[int]:
    """Five bits for each letter, after two zeros and before one."""
    return [0, 0, *(27 if letter == "'" else ord(letter) & 31 for letter in word), 0]


def letter_masks(words: Sequence[str]) -> Array:
    """A bit for each letter that a word has, and another if it has it twice."""
    masks = []
    for word in words:
        mask = 0
        for code in letter_codes(word)[2:-1]:
            mask |= 1 << code + 32 * (mask >> code & 1)
        masks.append(mask)
    return np.array(masks, np.uint64)
