"""The any-word model: every common word against its rivals, scored from one shared table."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from winnow_torch.features.rivals import RELATIONS, Rivals
from winnow_torch.features.vocabulary import Vocabulary
from winnow_torch.storage import Array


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


def log_priors(vocabulary: Vocabulary) -> Array:
    """Each entry's score before any feature."""
    return np.log(vocabulary.counts + 0.5).astype(np.float32)
