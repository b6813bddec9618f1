"""Which examples each step learns from. No lane's batches depend on any other lane."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from winnow_torch.learn.settings import WinnowSettings
from winnow_torch.storage import Array

_WARM_UP = (1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2)  # of the first batch
_INSTANT = 2.0**-30  # the time that the warm-up takes; later passes do it in one step


@dataclass(frozen=True)
class Step:
    start: int
    stop: int
    first_pass: bool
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


def schedule(lanes: Array, settings: WinnowSettings) -> tuple[Array, list[Step]]:
    """An order for the examples in which every step is a slice, and those steps.

    Milestones come as the data seen doubles, and at the end of each pass.
    """
    if settings.steps_per_pass:
        length, times = settings.steps_per_pass, _batched_times(lanes, settings)
    else:
        length, times = int(np.bincount(lanes).max(initial=1)), ranks_within(lanes).astype(float)
    order = np.argsort(times, kind="stable")
    times = times[order]
    starts = np.union1d(times[np.diff(times, prepend=-1) > 0], np.arange(length + 1))

    steps = []
    for number in range(settings.passes):
        edges = starts[(starts == 0) | (starts > _INSTANT)] if number else starts
        cuts = np.searchsorted(times, edges).tolist()
        for i, (start, end) in enumerate(itertools.pairwise(edges.tolist())):
            doubled = not number and end >= 4 and math.log2(end).is_integer()
            milestone = doubled or end == length
            if cuts[i] < cuts[i + 1] or milestone:
                before, after = ((number + at / length) / settings.passes for at in (start, end))
                steps.append(Step(cuts[i], cuts[i + 1], not number, before, after, milestone))
    return order, steps


def _batched_times(lanes: Array, settings: WinnowSettings) -> Array:
    """When each example is learned, in steps. Equal times make a batch."""
    batch = np.bincount(lanes) / (settings.steps_per_pass or 1)
    halvings = np.ceil(np.log2(np.maximum(batch / settings.largest_batch, 1)))
    batches = ranks_within(lanes) / (batch / 2**halvings)[lanes]
    times: Array = np.floor(batches) / (2**halvings)[lanes]
    first = batches < 1  # cut into pieces that double, since fresh weights make many mistakes
    times[first] = _INSTANT * np.searchsorted(_WARM_UP, batches[first], "right") / len(_WARM_UP)
    return times
