"""Which examples each step learns from. No lane's batches depend on any other lane."""

import itertools
from dataclasses import dataclass

import numpy as np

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
