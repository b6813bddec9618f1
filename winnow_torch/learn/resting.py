"""Letting examples that were far from the margin sit out the next passes."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import torch
from torch import Tensor, nn

from winnow_torch.learn.schedule import Step
from winnow_torch.storage import Array


class Rota(nn.Module):
    """An example rests one pass for each `distance` by which every node cleared its target."""

    due: Tensor  # (examples,) the pass in which each is next learned from

    def __init__(self, examples: int, distance: float | None, device: torch.device) -> None:
        super().__init__()
        self._distance = distance
        self.register_buffer("due", torch.zeros(examples, device=device))

    def passes(self, steps: Sequence[Step]) -> Iterator[tuple[Array, list[Step]]]:
        """As each pass begins: the rows that are due in it, and its steps as slices of those."""
        for number, group in itertools.groupby(steps, lambda step: step.pass_number):
            own, rows = list(group), np.flatnonzero((self.due <= number).cpu().numpy())
            cuts = rows.searchsorted([(step.start, step.stop) for step in own]).tolist()
            yield rows, [replace(s, start=a, stop=b) for s, (a, b) in zip(own, cuts, strict=True)]

    def record(self, rows: Tensor, clearances: Tensor, step: Step) -> None:
        if self._distance:
            rests = clearances.clamp_(min=0).div_(self._distance).floor_()
            self.due.index_copy_(0, rows, rests.add_(step.pass_number + 1))
