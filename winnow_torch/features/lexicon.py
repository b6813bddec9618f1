"""What is known of a word apart from its spelling: its tags, or its induced classes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from winnow_torch.storage import Array
from winnow_torch.text.hashing import find, hash_words
from winnow_torch.text.tokens import OPAQUE

# Three clusterings of the vocabulary, then -log2 of the word's share of the training text.
CLASS_COLUMNS = ("coarse", "medium", "fine", "rarity")


def signature(word: str) -> str:
    """What stands in for a word too rare to know: its kind or its ending. No word has a space."""
    if word[:1].isdigit():
        return " number" if word[-1].isdigit() else " numbered"
    if word.isalpha() or word.endswith("'s"):
        return " " + word[-3:] if len(word) > 5 else " -" + word[-1:]
    if word.replace("-", "").replace("'", "").isalpha():
        return " hyphen" + word[-1]
    return " code" if len(word) > 1 or word == OPAQUE else " symbol"


@dataclass(frozen=True)
class WordTable:
    """A few small numbers for each word, found by its hash. Zero is "nothing"."""

    hashes: Array  # (entries,) sorted; of words and of signatures
    values: Array  # (entries, columns)

    @classmethod
    def of(cls, entries: Sequence[str], values: Array) -> WordTable:
        hashes, first = np.unique(hash_words(entries), return_index=True)
        return cls(hashes, values[first].astype(np.uint16))

    def look_up(self, words: Sequence[str], hashes: Array | None = None) -> Array:
        """(words, columns). An unknown word takes the entry of its signature."""
        places = find(self.hashes, hash_words(words) if hashes is None else hashes)
        unknown = np.flatnonzero(places < 0).tolist()
        places[unknown] = find(self.hashes, hash_words([signature(words[i]) for i in unknown]))
        values = np.zeros((len(words), self.values.shape[1]), self.values.dtype)
        values[places >= 0] = self.values[places[places >= 0]]
        return values


@dataclass(frozen=True)
class Lexicon:
    tags: WordTable | None = None
    tag_names: list[str] = field(default_factory=list)  # tag n is tag_names[n - 1]
    classes: WordTable | None = None
