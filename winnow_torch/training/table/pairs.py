"""Drawing training pairs from clean text: a true word, and a rival that might be written for it."""

import numpy as np

from winnow_torch.corpora.cache import digest
from winnow_torch.model.any_word import Directions, log_priors
from winnow_torch.model.joins import EntryText, Joiner
from winnow_torch.storage import Array

_MOST_PAIRS = 4  # for one occurrence of a word, in one pass
_IMBALANCE = 4  # a word this many times as common as its rival is sampled down


class PairSampler:
    def __init__(self, joiner: Joiner, directions: Directions, pairs_per_word: float) -> None:
        self._joiner, self._directions = joiner, directions
        vocabulary = joiner.vocabulary
        counts, size = vocabulary.counts + 0.5, len(vocabulary.entries)
        true, rival, back = directions.written, directions.meant, directions.reverse()
        self._sides = np.column_stack([true, rival])

        # Pairs that writers confuse get more of the training, by the root of how often they do.
        slips = np.exp(directions.log_rates) * counts[rival]
        importance = (slips + slips[back]) / np.sqrt(counts[true] * counts[rival])
        shares = np.sqrt(importance * np.minimum(1, _IMBALANCE * counts[rival] / counts[true]))
        for _ in range(8):
            shares *= pairs_per_word * counts.sum() / (shares * counts[true]).sum()
            shares /= np.maximum(1, np.bincount(true, shares, size) / _MOST_PAIRS)[true]
        self._totals = np.bincount(true, shares, size).astype(np.float32)
        self._ladder = np.cumsum(shares)
        self._floors = np.append(0, self._ladder)[directions.starts[:-1]]

        # With the odds of being drawn taken out, what is learned is the log-odds in running text.
        priors = log_priors(vocabulary)
        offsets = priors[true] - priors[rival] + np.log(shares / shares[back])
        self._offsets = offsets.astype(np.float32)
        self.identity = digest(vocabulary.entries, vocabulary.traits, rival, self._offsets)

    def draw(self, text: EntryText, generator: np.random.Generator) -> tuple[Array, Array, Array]:
        """The starts, ends and directions of pairs, in the order of the text."""
        starts, ends, entries = self._joiner.vocabulary.spans(text.tokens)
        copies = self._totals[entries] + generator.random(len(entries), np.float32)
        order = np.argsort(starts, kind="stable")
        chosen = np.repeat(order, copies.astype(np.int32)[order])
        entries, bounds = entries[chosen], self._directions.starts
        rungs = self._floors[entries] + self._totals[entries] * generator.random(len(chosen))
        directions = self._ladder.searchsorted(rungs).clip(bounds[entries], bounds[entries + 1] - 1)
        return starts[chosen].astype(np.int32), ends[chosen].astype(np.int32), directions

    def encode(
        self, text: EntryText, starts: Array, ends: Array, directions: Array
    ) -> tuple[Array, Array]:
        """The slots and offsets of `Pairs`."""
        is_new = (np.diff(starts, prepend=-1) != 0) | (np.diff(ends, prepend=-1) != 0)
        contexts = self._joiner.contexts(text, starts[is_new], ends[is_new])
        contexts = contexts.take(is_new.cumsum() - 1, axis=0)
        slots = self._joiner.slots(contexts[:, None], self._sides[directions])
        return slots, self._offsets[directions]
