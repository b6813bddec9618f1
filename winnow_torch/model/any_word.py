"""The any-word model: every common word against its rivals, scored from one shared table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from winnow_torch.model.joins import EntryText, Joiner, parse_joins
from winnow_torch.model.rivals import RELATIONS, Rivals
from winnow_torch.model.vocabulary import Vocabulary
from winnow_torch.storage import Array

# Of the slots that share a byte of the table, one is kept. The byte's top bits say which.
SHARING_BITS = 2
VALUE_BITS = 8 - SHARING_BITS
# Most rivals are ruled out by a few joins. After so many of the simplest, the others are expected
# to change the log-odds by no more than this.
_SIEVES = ((3, 8.5), (9, 7.0), (20, 5.0), (40, 3.0))


@dataclass(frozen=True)
class Directions:
    """Each (written, meant) pair of entries, sorted. Every pair is there both ways round."""

    starts: Array  # (entries + 1,) each written entry's first direction
    meant: Array
    relations: Array  # places in RELATIONS
    log_rates: Array  # how often a writer who means the one writes the other

    @classmethod
    def of(cls, rivals: Rivals, vocabulary: Vocabulary) -> Directions:
        index, numbers = vocabulary.index, {name: i for i, name in enumerate(RELATIONS)}
        rows = sorted((index[a], index[b], numbers[name]) for (a, b), name in rivals.items())
        written, meant, relations = np.array(rows, np.int32).reshape(-1, 3).T
        starts = written.searchsorted(np.arange(len(index) + 1)).astype(np.int32)
        return cls(starts, meant, relations.astype(np.uint8), np.zeros(len(rows), np.float32))

    @cached_property
    def written(self) -> Array:
        return np.repeat(np.arange(len(self.starts) - 1, dtype=np.int32), np.diff(self.starts))

    def reverse(self) -> Array:
        """For each direction, the one that goes the other way."""
        return np.lexsort((self.written, self.meant))

    def find(self, written: int, meant: int) -> int:
        """The direction's number, or -1."""
        first, stop = self.starts[written : written + 2].tolist()
        places = np.flatnonzero(self.meant[first:stop] == meant)
        return first + int(places[0]) if len(places) else -1


@dataclass(frozen=True)
class AnyWordModel:
    vocabulary: Vocabulary
    directions: Directions
    joins: Sequence[str]
    table: Array  # uint8, of a power of two
    levels: Array  # (2^VALUE_BITS,) the weight that each value of a byte stands for
    doubled: Array  # (entries,) how often each follows itself
    after_article: Array  # (entries,) how often each follows a or an

    @cached_property
    def joiner(self) -> Joiner:
        bits = len(self.table).bit_length() - 1 + SHARING_BITS
        return Joiner(parse_joins(self.joins), self.vocabulary, bits)

    @cached_property
    def prior_odds(self) -> Array:
        """By direction: the log-odds of an error before any feature."""
        directions, priors = self.directions, log_priors(self.vocabulary)
        odds: Array = priors[directions.meant] - priors[directions.written] + directions.log_rates
        return odds

    def contest(
        self, text: EntryText, starts: Array, ends: Array, entries: Array, floor: float
    ) -> tuple[Array, Array, Array, Array]:
        """The rivals of the spans' entries whose odds reach the floor.

        Each has its span's number, its direction, and the weights of the entry and its own.
        """
        bounds, meant = self.directions.starts, self.directions.meant
        counts = bounds[entries + 1] - bounds[entries]
        owners = np.repeat(np.arange(len(entries)), counts)
        found = np.arange(len(owners)) + (bounds[entries + 1] - counts.cumsum())[owners]
        odds, done = self.prior_odds[found], 0
        for count, slack in _SIEVES:
            joins = self.joiner.simplest[done:count]
            is_new = np.diff(owners, prepend=-1) > 0
            spans, rows = owners[is_new], is_new.cumsum() - 1
            contexts = self.joiner.contexts(text, starts[spans], ends[spans], joins)
            own = self.weights(contexts, entries[spans], joins)
            theirs = self.weights(contexts.take(rows, axis=0), meant[found], joins)
            odds = odds + np.einsum("ij->i", theirs) - np.einsum("ij->i", own)[rows]
            keep, done = odds > floor - slack, count
            owners, found, odds = owners[keep], found[keep], odds[keep]
        contexts = self.joiner.contexts(text, starts[owners], ends[owners])
        own, theirs = (self.weights(contexts, some) for some in (entries[owners], meant[found]))
        keep = self.prior_odds[found] + (theirs - own).sum(axis=1) >= floor
        return owners[keep], found[keep], own[keep], theirs[keep]

    def weights(self, contexts: Array, entries: Array, joins: Array | slice = slice(None)) -> Array:
        """(candidates, joins). A slot that lost its byte to another has the weight 0."""
        slots = self.joiner.slots(contexts, entries, joins)
        codes = self.table.take(slots >> SHARING_BITS)
        codes ^= slots.astype(np.uint8) * np.uint8(1 << VALUE_BITS)
        weights: Array = self._padded_levels.take(codes)
        return weights

    def direction(self, written: str, meant: str) -> int:
        """Its number, or -1 if the words are not rivals."""
        index = self.vocabulary.index
        are_known = written in index and meant in index
        return self.directions.find(index[written], index[meant]) if are_known else -1

    @cached_property
    def _padded_levels(self) -> Array:
        return np.pad(self.levels, (0, 256 - len(self.levels))).astype(np.float32)


def log_priors(vocabulary: Vocabulary) -> Array:
    """Each entry's score before any feature."""
    return np.log(vocabulary.counts + 0.5).astype(np.float32)
