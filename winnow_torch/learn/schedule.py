"""Which examples each step learns from. No lane's batches depend on any other lane."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import torch
from torch import Tensor, nn

from winnow_torch.learn.examples import Examples
from winnow_torch.learn.sparse import SparseRows
from winnow_torch.storage import Array

# The very first batch is cut at these points, since fresh weights make many mistakes.
_WARM_UP = (1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2)
_LONG_RUN = 32  # rows; from this mean length, copying them run by run is quicker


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


def taken(examples: Examples, rows: Array) -> Examples:
    """The examples at these rows."""
    if np.array_equal(rows, np.arange(len(examples))):
        return examples
    on_device = torch.from_numpy(rows).to(examples.device)
    gaps = np.flatnonzero(np.diff(rows) != 1)
    if len(rows) < _LONG_RUN * (len(gaps) + 1):
        return examples.take(on_device)
    runs = np.column_stack([rows[np.append(0, gaps + 1)], rows[np.append(gaps, -1)] + 1])
    return examples.at(on_device, examples.x.take_runs(runs.tolist()))


def batches(examples: Examples, steps: Sequence[Step]) -> Iterator[Examples]:
    x = examples.x
    on_host = x.offsets.cpu().numpy()  # once, so that slicing never waits for the device
    for step in steps:
        rows = slice(step.start, step.stop)
        first, last = int(on_host[step.start]), int(on_host[step.stop])
        offsets = x.offsets[step.start : step.stop + 1] - first
        part = SparseRows(offsets, x.columns[first:last], x.width)
        yield examples.at(rows, part)


def links_by_step(examples: Examples, steps: Sequence[Step]) -> Sequence[Tensor]:
    """A feature joins a word's nodes just before the first positive example that has it.

    Gives, for each step, the pairs that first meet in it, each as feature * words + word.
    They are worked out beforehand, since a step that looked for them would wait for the device.
    """
    words, never = examples.counts.shape[1], len(steps)
    first = examples.x.columns.new_full((examples.x.width * words,), never)
    for number, batch in enumerate(batches(examples, steps[::-1]), start=1):
        x = batch.x
        labels = batch.labels.int().repeat_interleave(x.lengths(), output_size=x.columns.shape[0])
        first.index_fill_(0, labels.add_(x.columns, alpha=words).long(), never - number)
    first, pairs = first.sort(stable=True)
    numbers = torch.arange(never + 1, dtype=first.dtype, device=first.device)
    return pairs.tensor_split(torch.searchsorted(first, numbers).tolist())[1:-1]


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
            rows = np.flatnonzero((self.due <= number).cpu().numpy())
            shortened = []
            for step in group:
                start, stop = rows.searchsorted([step.start, step.stop]).tolist()
                shortened.append(replace(step, start=start, stop=stop))
            yield rows, shortened

    def record(self, rows: Tensor, clearances: Tensor, step: Step) -> None:
        if self._distance:
            rests = clearances.clamp_(min=0).div_(self._distance).floor_()
            self.due.index_copy_(0, rows, rests.add_(step.pass_number + 1))
