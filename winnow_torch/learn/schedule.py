"""Which examples each step learns from. No lane's batches depend on any other lane."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import torch
from torch import Tensor, nn

from winnow_torch.learn.memory import on_device
from winnow_torch.storage import Array

# The very first batch is cut at these points, since fresh weights make many mistakes.
_WARM_UP = (1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2)


@dataclass(frozen=True)
class Step:
    start: int
    stop: int
    pass_number: int
    done_before: float  # shares of all training
    done_after: float
    milestone: bool  # the refinements run after it


def ranks_within(lanes: Array) -> Array:
    """Each example's place among those of its lane."""
    order = np.argsort(lanes, kind="stable")
    sizes = np.bincount(lanes)
    ranks = np.empty_like(order)
    ranks[order] = np.arange(len(lanes)) - np.repeat(sizes.cumsum() - sizes, sizes)
    return ranks


def schedule(lanes: Array, passes: int, steps_per_pass: int | None) -> tuple[Array, list[Step]]:
    """An order for the examples in which every step is a slice, and those steps.

    A step takes an equal share of every lane, or with no `steps_per_pass` one example of each.
    Milestones come as the data seen doubles, and at the end of each pass.
    """
    times, sizes = ranks_within(lanes).astype(np.float64), np.bincount(lanes, minlength=1)
    if steps_per_pass:
        # Rounded down to a step's start, so that within it a lane's weights are read together.
        starts = np.array([0, *_WARM_UP, *range(1, steps_per_pass)])
        times = starts[starts.searchsorted(times * steps_per_pass / sizes[lanes], "right") - 1]
    length = steps_per_pass or max(int(sizes.max()), 1)
    order = np.argsort(times, kind="stable")
    times = times[order]

    steps = []
    for number in range(passes):
        edges = [0, *(_WARM_UP if steps_per_pass and not number else ()), *range(1, length + 1)]
        cuts = np.searchsorted(times, edges).tolist()
        for i, (start, end) in enumerate(itertools.pairwise(edges)):
            doubled = not number and end >= 4 and int(end).bit_count() == 1
            milestone = doubled or end == length
            if cuts[i] < cuts[i + 1] or milestone:
                before, after = ((number + at / length) / passes for at in (start, end))
                steps.append(Step(cuts[i], cuts[i + 1], number, before, after, milestone))
    return order, steps


class Rota(nn.Module):
    """An example rests one pass for each `distance` by which every node cleared its target.

    `clearances` works those out from what some steps gave, and the rows that they learned from.
    """

    due: Tensor  # (examples,) the pass in which each is next learned from

    def __init__(
        self,
        examples: int,
        distance: float | None,
        clearances: Callable[[Tensor, Tensor], Tensor],
        device: torch.device,
    ) -> None:
        super().__init__()
        self._distance, self._clearances = distance, clearances
        self._rows = np.arange(examples)  # that are due in this pass
        self._unsettled: list[tuple[Step, Tensor]] = []
        self.register_buffer("due", torch.zeros(examples if distance else 0, device=device))

    def passes(self, steps: Sequence[Step]) -> Iterator[tuple[Array, list[Step]]]:
        """As each pass begins: the rows that are due in it, and its steps as slices of those."""
        for number, group in itertools.groupby(steps, lambda step: step.pass_number):
            if not self._distance:
                yield self._rows, list(group)
                continue
            self.settle()
            self._rows = np.flatnonzero((self.due <= number).cpu().numpy())
            shortened = []
            for step in group:
                start, stop = self._rows.searchsorted([step.start, step.stop]).tolist()
                shortened.append(replace(step, start=start, stop=stop))
            yield self._rows, shortened

    def record(self, step: Step, result: Tensor) -> None:
        """It is only kept for now, so that a step takes no more operators for resting."""
        if self._distance:
            self._unsettled.append((step, result))

    def settle(self) -> None:
        """Bring `due` up to date."""
        if not (self._distance and self._unsettled):
            return
        steps, results = zip(*self._unsettled, strict=True)
        self._unsettled.clear()
        rows = on_device(self._rows[steps[0].start : steps[-1].stop], self.due.device)
        rests = self._clearances(torch.cat(results), rows).clamp_(min=0).div_(self._distance)
        self.due.index_copy_(0, rows, rests.floor_().add_(steps[0].pass_number + 1))
