"""Which examples each step learns from. No lane's batches depend on any other lane."""

from dataclasses import dataclass

import numpy as np

from winnow_torch.storage import Array

_WARM_UP = 5  # the first batch is cut in halves this often: fresh weights make many mistakes


@dataclass(frozen=True)
class Step:
    start: int
    stop: int
    first_pass: bool
    done: float  # the share of all training that lies before this step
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
        times = times * steps_per_pass / sizes[lanes]
    length = steps_per_pass or max(int(sizes.max()), 1)
    order = np.argsort(times, kind="stable")
    times = times[order]

    steps = []
    for number in range(passes):
        warm_up = 0.5 ** np.arange(_WARM_UP if steps_per_pass and not number else 0, 0, -1)
        edges = np.concatenate([[0], warm_up, np.arange(1, length + 1)])
        cuts = np.searchsorted(times, edges).tolist()
        for i, end in enumerate(edges[1:].tolist()):
            doubled = not number and end >= 4 and int(end).bit_count() == 1
            milestone = doubled or end == length
            if cuts[i] < cuts[i + 1] or milestone:
                done = (number + float(edges[i]) / length) / passes
                steps.append(Step(cuts[i], cuts[i + 1], not number, done, milestone))
    return order, steps
