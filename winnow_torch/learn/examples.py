"""Examples on a device, and the small interface that every learner offers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np
import torch
from torch import Tensor

from winnow_torch.errors import require
from winnow_torch.learn.features.space import Encoded
from winnow_torch.learn.sparse import SparseRows
from winnow_torch.storage import Array


@dataclass(frozen=True)
class Examples:
    """Examples of any number of lanes. Lanes own disjoint features, so they can share a batch."""

    x: SparseRows  # (examples, features)
    lanes: Tensor  # (examples,)
    labels: Tensor  # (examples,)
    bounds: Tensor  # (lanes + 1,) lane i owns the features from bounds[i] up to bounds[i + 1]
    counts: Tensor  # (lanes, words) occurrences in the text; above those here if it was capped
    claims: Tensor | None = None  # (entries,) which features conflict, for Bayes
    weights: Tensor | None = None  # (examples,) scale the update; None is 1

    @classmethod
    def on(cls, device: torch.device, encoded: Encoded) -> Examples:
        def tensor(array: Array) -> Tensor:
            return torch.from_numpy(array).to(device)

        entries = len(encoded.features)
        require(entries < 2**31, "the features of all cases", entries, "under 2^31; lower the cap")
        offsets = tensor(encoded.offsets.astype(np.int32))
        return cls(
            SparseRows(offsets, tensor(encoded.features), int(encoded.bounds[-1])),
            tensor(encoded.lanes),
            tensor(encoded.labels),
            tensor(encoded.bounds),
            tensor(encoded.counts),
            None if encoded.claims is None else tensor(encoded.claims),
        )

    def __len__(self) -> int:
        return self.lanes.shape[0]

    @property
    def device(self) -> torch.device:
        return self.lanes.device

    def take(self, rows: Tensor) -> Examples:
        return self.at(rows, self.x.take(rows))

    def at(self, rows: Tensor | slice, x: SparseRows) -> Examples:
        """Those at these rows, whose features `x` already holds."""
        lanes, labels = self.lanes[rows], self.labels[rows]
        weights = None if self.weights is None else self.weights[rows]
        return Examples(x, lanes, labels, self.bounds, self.counts, weights=weights)

    def arrays(self) -> list[Array]:
        """All that training reads, on the host."""
        tensors = (self.x.offsets, self.x.columns, self.lanes, self.labels, self.counts)
        return [tensor.cpu().numpy() for tensor in tensors]

    def lane_of_feature(self) -> Tensor:
        return torch.repeat_interleave(self.bounds.diff(), output_size=self.x.width)

    def label_counts(self) -> Tensor:
        """(lanes, words) the examples that are here."""
        cells = self.lanes * self.counts.shape[1] + self.labels
        return torch.bincount(cells, minlength=self.counts.numel()).view_as(self.counts)


class Learner(Protocol):
    def fit(self, examples: Examples) -> None:
        """Learn from examples, which the caller has shuffled within each lane."""

    def scores(self, examples: Examples) -> Tensor:
        """(examples, words): the highest is the answer. Labels are not read."""

    def feature_counts(self) -> Tensor:
        """(lanes,) how many features the learner keeps."""
