"""The array library in which features are extracted: NumPy for checking, and torch for training."""

from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np

from winnow_torch.storage import Array

AnyArray = Any  # a NumPy array or a torch tensor


@dataclass(frozen=True)
class Arrays:
    """A library, and the two things that NumPy and torch spell differently."""

    xp: ModuleType
    put: Callable[[Array], AnyArray]  # from NumPy onto the device
    take: Callable[[AnyArray, AnyArray], AnyArray]  # rows, by a vector of their numbers

    def look_up(self, table: AnyArray, places: AnyArray) -> AnyArray:
        """`table[places]` for a vector and places of any shape, but quicker."""
        return self.take(table, places.reshape(-1)).reshape(places.shape)

    def is_nonzero(self, values: AnyArray) -> AnyArray:
        """On the CPU, torch casts to bool many times as fast as it compares."""
        return self.xp.asarray(values, dtype=self.xp.bool, device=values.device)


NUMPY = Arrays(np, np.asarray, lambda table, rows: table.take(rows, axis=0))
