"""Letting examples that were far from the margin sit out the next passes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import torch
from torch import Tensor, nn

from winnow_torch.learn.batches import batches, taken
from winnow_torch.learn.examples import Examples
from winnow_torch.learn.schedule import Step


class Rota(nn.Module):
    """An example rests one pass for each `distance` by which every node cleared its target."""

    due: Tensor  # (examples,) the pass in which each is next learned from

    def __init__(self, examples: Examples, distance: float | None) -> None:
        super().__init__()
        self._examples, self._distance = examples, distance
        self.register_buffer("due", torch.zeros(len(examples), device=examples.device))

    def batches(self, steps: Sequence[Step]) -> Iterator[tuple[Tensor, Examples]]:
        """For steps of one pass: the rows of the examples that are due, and those examples."""
        rows = np.flatnonzero((self.due <= steps[0].pass_number).cpu().numpy())
        cuts = rows.searchsorted([(step.start, step.stop) for step in steps]).tolist()
        steps = [replace(s, start=a, stop=b) for s, (a, b) in zip(steps, cuts, strict=True)]
        on_device = torch.from_numpy(rows).to(self.due.device)
        parts = (on_device[step.start : step.stop] for step in steps)
        return zip(parts, batches(taken(self._examples, rows), steps), strict=True)

    def record(self, rows: Tensor, clearances: Tensor, step: Step) -> None:
        if self._distance:
            rests = clearances.clamp_(min=0).div_(self._distance).floor_()
            self.due.index_copy_(0, rows, rests.add_(step.pass_number + 1))
