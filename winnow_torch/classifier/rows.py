"""Clouds that have a row only for each feature that was met, out of the millions of a hasher."""

from typing import Any

import numpy as np
import torch
from torch import Tensor

from winnow_torch.learn.clouds import Clouds
from winnow_torch.learn.memory import large_zeros
from winnow_torch.learn.settings import Rule
from winnow_torch.learn.sparse import SparseRows
from winnow_torch.storage import Array

_GROWTH = 1.25


def with_room(clouds: Clouds, rule: Rule, rows: int) -> Clouds:
    """The same state under this rule, with at least so many rows."""
    size, table = clouds.features, clouds.table
    if rows <= size and rule.for_clouds() == clouds.rule.for_clouds():
        return clouds
    rows = max(rows, int(_GROWTH * size)) if rows > size else size
    balanced, device = table.is_balanced, table.rows.device
    new = Clouds(rows, clouds.classes, balanced=balanced, device=device, **rule.for_clouds())
    new.table.start(table.first_weight)
    for old, room in zip(clouds.state_dict().values(), new.state_dict().values(), strict=True):
        room[: len(old)] = old
    return new


class FeatureRows:
    """Each feature's row. Row 0 is for those that were never met, and is never learned."""

    def __init__(self, features: Array, width: int) -> None:
        """`features` have the rows from 1 on."""
        self._rows, self.count = large_zeros(torch.zeros(0, device="cpu").int(), width), 1
        self._number(torch.from_numpy(np.array(features, np.int64)))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.features(), len(self._rows))

    def features(self) -> Array:
        met = self._rows.nonzero()[:, 0]
        return met[self._rows[met].argsort()].cpu().numpy()

    def meet(self, x: SparseRows) -> None:
        self._number(x.columns[self.renumbered(x).columns == 0].unique().long())

    def renumbered(self, x: SparseRows) -> SparseRows:
        """With rows in place of features."""
        self._rows = self._rows.to(x.columns.device)
        return SparseRows(x.offsets, self._rows.index_select(0, x.columns), self.count)

    def _number(self, features: Tensor) -> None:
        first, self.count = self.count, self.count + len(features)
        rows = torch.arange(first, self.count, dtype=torch.int32, device=features.device)
        self._rows.index_copy_(0, features, rows)
