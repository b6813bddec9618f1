"""Which words exist, and how common they are."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from winnow_torch.storage import Array
from winnow_torch.text.hashing import find, hash_words

LONGEST = 22  # letters of a word that can be suggested
STEPS = 8  # of a stored logarithm, for each unit of it

# SCOWL's levels, of which 10 holds the commonest words.
EVERYDAY, IN_DICTIONARIES, UNLISTED = 35, 80, 100
NAME = 90  # no level of SCOWL's, but ours for a name that no dictionary lists
# Logarithms of a word's count in the training text.
RARE, ESTABLISHED = 3.0, 5.5

_CODES = np.array([code & 31 for code in range(256)], np.uint8)
_CODES[[ord("'"), ord(" ")]] = 27, 28


@dataclass(frozen=True, eq=False)
class WordList:
    """SCOWL's words and those of the training text."""

    hashes: Array  # (words,) sorted
    facts: Array  # (words, 3) uint8: the level; log(1 + uses) in lower case, and in all
    trigrams: Array  # (32, 32, 32) uint8: -log of a letter's chance after two others

    def look_up(self, words: Sequence[str]) -> Array:
        """(words, 3) the facts, with plain logarithms."""
        places = find(self.hashes, hash_words(words))
        stored = np.where(places[:, None] < 0, (UNLISTED, 0, 0), self.facts[places])
        facts: Array = stored / np.array([1, STEPS, STEPS])
        return facts

    def surprises(self, words: Sequence[str]) -> Array:
        """(words, letters): how unexpected each letter is, then the word's end, then zeros."""
        codes = np.pad(letter_codes(words), ((0, 0), (2, 1)))
        steps = self.trigrams[codes[:, :-2], codes[:, 1:-1], codes[:, 2:]]
        is_in_word = (codes[:, 1:-1] > 0) | (codes[:, 2:] > 0)
        surprises: Array = steps * is_in_word / STEPS
        return surprises


def letter_codes(words: Sequence[str]) -> Array:
    """(words, letters) five bits for each letter of some ASCII words, and then zeros."""
    return codes_of(np.array(words, "S"))


def codes_of(spellings: Array) -> Array:
    """The same, for an array of byte strings."""
    codes: Array = _CODES[spellings.view(np.uint8).reshape(-1, spellings.itemsize)]
    return codes
