"""The two ways to make a pass over examples: in batches on any device, or by the CPU's kernel."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

import torch
from torch import Tensor

from winnow_torch.learn.batches import Batches
from winnow_torch.learn.clouds import Clouds
from winnow_torch.learn.examples import Examples
from winnow_torch.learn.memory import on_device
from winnow_torch.learn.schedule import Step
from winnow_torch.storage import Array

_PAGE = 64  # floats; few enough for PyTorch to split the work


class InBatches:
    """Each step is one `Clouds.step`. `order` is that of the schedule."""

    def __init__(self, clouds: Clouds, examples: Examples, order: Array) -> None:
        self._clouds, self._examples, self._order = clouds, examples, order
        self._all = Batches(examples, order)
        self._answers = examples.answers()[on_device(order, examples.device)]

    def learn(self, rows: Array, steps: Sequence[Step], links: bool) -> Iterator[Tensor]:
        """Learn from each step's slice of the rows, and yield its activations."""
        are_all = len(rows) == len(self._order)
        batches = self._all if are_all else Batches(self._examples, self._order[rows])
        for batch in batches.at([(step.start, step.stop) for step in steps], links):
            yield self._clouds.step(batch)

    def clearances(self, activations: Tensor, rows: Tensor) -> Tensor:
        return self._clouds.clearances(activations, self._answers[rows])


class OneByOne:
    """The kernel reads the examples where they are. `order` is that of the schedule."""

    def __init__(self, clouds: Clouds, examples: Examples, order: Array) -> None:
        self._clouds, self._examples, self._order = clouds, examples, order
        clouds.table.rows.view(-1)[::_PAGE].mul_(1)  # all cores then share its page faults

    def learn(self, rows: Array, steps: Sequence[Step], links: bool) -> Iterator[Tensor]:
        """Learn from each step's slice of the rows, and yield their clearances."""
        from winnow_torch.learn.fused.clouds import learn

        with ThreadPoolExecutor(torch.get_num_threads()) as pool:
            for step in steps:
                due = self._order[rows[step.start : step.stop]]
                yield learn(self._clouds, self._examples, due, links, pool)

    def clearances(self, found: Tensor, rows: Tensor) -> Tensor:
        return found
