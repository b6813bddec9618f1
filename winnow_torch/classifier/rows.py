"""Clouds that have a row only for each feature that was met, out of the millions of a hasher."""

from typing import Any

import numpy as np
import torch

from winnow_torch.learn.clouds import BalancedClouds, Clouds
from winnow_torch.learn.examples import Examples
from winnow_torch.learn.features.space import Encoded
from winnow_torch.learn.settings import WinnowSettings
from winnow_torch.storage import Array

_GROWTH = 1.25


def fresh_clouds(
    settings: WinnowSettings,
    is_balanced: bool,
    first_weight: float,
    rows: int,
    classes: int,
    device: torch.device,
) -> Clouds:
    kind = BalancedClouds if is_balanced else Clouds
    return kind(settings, torch.full((rows,), first_weight, device=device), 1, classes)


def with_room(clouds: Clouds, settings: WinnowSettings, rows: int) -> Clouds:
    """The same state under these settings, with at least so many rows."""
    size = len(clouds.table)
    if rows <= size and settings == clouds.settings:
        return clouds
    rows = max(rows, int(_GROWTH * size)) if rows > size else size
    first_weight, classes = float(clouds.first_weight[0]), clouds.linked.shape[1]
    new = fresh_clouds(
        settings, clouds.is_balanced, first_weight, rows, classes, clouds.table.device
    )
    for name in ("table", "linked", "mistakes", "seen"):
        old = getattr(clouds, name)
        getattr(new, name)[: len(old)] = old
    return new


class FeatureRows:
    """Each feature's row. Row 0 is for those that were never met, and is never learned."""

    def __init__(self, features: Array, width: int) -> None:
        """`features` have the rows from 1 on."""
        self._rows, self.count = np.zeros(width, np.int32), 1
        self._number(features)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.features(), len(self._rows))

    def features(self) -> Array:
        met = np.flatnonzero(self._rows)
        in_order: Array = met[np.argsort(self._rows[met])]
        return in_order

    def meet(self, x: Any) -> None:
        self._number(np.unique(x.indices[self._rows[x.indices] == 0]))

    def examples(self, x: Any, labels: Array, clouds: Clouds) -> Examples:
        counts = np.bincount(labels, minlength=clouds.linked.shape[1])[None]
        lanes, bounds = np.zeros(len(labels), np.int64), np.array([0, len(clouds.table)])
        encoded = Encoded(
            x.indptr, self._rows[x.indices], lanes, labels.astype(np.int64), bounds, counts
        )
        return Examples.on(clouds.table.device, encoded)

    def _number(self, features: Array) -> None:
        self._rows[features] = np.arange(self.count, self.count + len(features))
        self.count += len(features)
