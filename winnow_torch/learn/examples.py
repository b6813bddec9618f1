"""Examples on a device, and the small interface that every learner offers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np
import torch
from torch import Tensor

from winnow_torch.learn.memory import on_device
from winnow_torch.learn.sparse import SparseRows, sums_at
from winnow_torch.storage import Array

_LONG_RUN = 32  # rows; from this mean length, copying them run by run is quicker


@dataclass(frozen=True)
class Examples:
    """Examples of any number of lanes. Lanes own disjoint features, so they can share a batch."""

    x: SparseRows  # (examples, features)
    lanes: Tensor  # (examples,)
    labels: Tensor  # (examples,)
    bounds: Tensor  # (lanes + 1,) lane i owns the features from bounds[i] up to bounds[i + 1]
    counts: Tensor  # (lanes, words) occurrences in the text; above those here if it was capped
    weights: Tensor | None = None  # (examples,) scale the update; None is 1
    # For Bayes. Training examples have the first, and test examples the second.
    with_feature: Tensor | None = None  # (features, words) the examples that have each
    claims: Tensor | None = None  # (entries,) which features conflict

    def __len__(self) -> int:
        return self.lanes.shape[0]

    @property
    def device(self) -> torch.device:
        return self.lanes.device

    def take(self, rows: Array) -> Examples:
        """The examples at these rows."""
        if len(rows) == len(self) and np.array_equal(rows, np.arange(len(self))):
            return self
        places = on_device(rows, self.device)
        gaps = np.flatnonzero(np.diff(rows) != 1)
        if len(rows) < _LONG_RUN * (len(gaps) + 1) or not places.is_cpu:
            return self.at(places, self.x.take(places))
        runs = np.column_stack([rows[np.append(0, gaps + 1)], rows[np.append(gaps, -1)] + 1])
        return self.at(places, self.x.take_runs(runs))

    def at(self, rows: Tensor | slice, x: SparseRows) -> Examples:
        """Those at these rows, whose features `x` already holds."""
        weights = None if self.weights is None else self.weights[rows]
        return Examples(x, self.lanes[rows], self.labels[rows], self.bounds, self.counts, weights)

    def answers(self) -> Tensor:
        """(examples,) lane and label as one number."""
        return self.labels.add(self.lanes, alpha=self.counts.shape[1])

    def weights_or_ones(self) -> Tensor:
        return torch.ones(len(self), device=self.device) if self.weights is None else self.weights

    def lane_of_feature(self) -> Tensor:
        return torch.repeat_interleave(self.bounds.diff().int(), output_size=self.x.width)

    def label_counts(self) -> Tensor:
        """(lanes, words) the examples that are here."""
        return sums_at(self.answers(), self.counts.numel()).view_as(self.counts)


class Learner(Protocol):
    def fit(self, examples: Examples) -> None:
        """Learn from examples, which the caller has shuffled within each lane."""

    def scores(self, examples: Examples) -> Tensor:
        """(examples, words): the highest is the answer. Labels are not read."""

    def feature_counts(self) -> Tensor:
        """(lanes,) how many features the learner keeps."""
