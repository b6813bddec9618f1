"""What real misspellings have taught: the attested ones, and the cost of each change of letters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from winnow_torch.model.word_list import LONGEST, STEPS
from winnow_torch.storage import Array
from winnow_torch.text.hashing import find, hash_words

INSERTION = 9 * STEPS  # the cost of a letter that nothing explains
# The sizes of a group of letters that was meant, and of the group that is written for it.
CHANGES = ((1, 0), (1, 1), (1, 2), (2, 1), (2, 2))


@dataclass(frozen=True, eq=False)
class Misspellings:
    costs: Array  # (1024, 1024) uint8: -log of the chance that a group is written as another
    hashes: Array  # (attested,) sorted. A misspelling is there once for each of its fixes.
    fixes: Array  # (attested,) places in `spellings`
    counts: Array  # (attested, 2) uint8: the writers who made it; the dictionaries that list it
    spellings: Array  # (fixes, LONGEST) ASCII and zeros

    def is_sound(self) -> bool:
        """Do the arrays fit together?"""
        attested = len(self.hashes)
        shapes = (self.costs.shape, self.fixes.shape, self.counts.shape, self.spellings.shape[1:])
        if shapes != ((1024, 1024), (attested,), (attested, 2), (LONGEST,)):
            return False
        return bool(self.fixes.max(initial=-1) < len(self.spellings))

    def are_attested(self, words: Sequence[str]) -> Array:
        return find(self.hashes, hash_words(words)) >= 0

    def are_common(self, words: Sequence[str]) -> Array:
        """Did more than one of the writers whose errors are marked make it?"""
        owners, _, counts = self.attested(words)
        return np.bincount(owners, counts[:, 0], len(words)) > 1

    def attested(self, words: Sequence[str]) -> tuple[Array, Array, Array]:
        """For each attested fix: its word's place, its spelling as bytes, and its `counts`."""
        hashes = hash_words(words)
        firsts = self.hashes.searchsorted(hashes)
        sizes = self.hashes.searchsorted(hashes, "right") - firsts
        places = np.repeat(firsts - (sizes.cumsum() - sizes), sizes) + np.arange(sizes.sum())
        fixes = self.spellings[self.fixes[places]].view(f"S{LONGEST}")[:, 0]
        return np.repeat(np.arange(len(words)), sizes), fixes, self.counts[places]

    def cost(self, meant: Array, written: Array) -> Array:
        """For pairs of words, as letter codes: the cheapest changes that turn one into the other.

        This is Brill and Moore's model (2000), with groups of up to two letters.
        """
        meant_lengths, lengths = np.count_nonzero(meant, axis=1), np.count_nonzero(written, axis=1)
        ours = _groups(meant[:, : meant_lengths.max(initial=0)])
        theirs = _groups(written[:, : lengths.max(initial=0)])
        costs = self.costs.ravel()

        # Row i, (written letters + 1, pairs), is the cost of each start of the written word, for
        # the first i letters of the one meant.
        insertions = INSERTION * np.arange(len(theirs[0]), dtype=np.int16)[:, None]
        rows = [np.repeat(insertions, len(meant), axis=1)]
        for letter in range(1, len(ours[0])):
            row = np.full_like(rows[0], 10_000)
            for taken, given in CHANGES:
                if taken <= letter:
                    steps = costs.take(ours[taken][letter] << 10 | theirs[given][given:])
                    before = rows[letter - taken][: len(row) - given]
                    np.minimum(row[given:], before + steps, out=row[given:])
            rows.append(np.minimum.accumulate(row - insertions) + insertions)
        total: Array = np.stack(rows)[meant_lengths, lengths, np.arange(len(meant))] / STEPS
        return total


def _groups(codes: Array) -> list[Array]:
    """By size, (letters + 1, words): the group of letters that ends after so many."""
    padded = np.pad(codes.T, ((2, 0), (0, 0))).astype(np.int32)
    return [np.zeros_like(padded[1:]), padded[1:], padded[:-1] << 5 | padded[1:]]
