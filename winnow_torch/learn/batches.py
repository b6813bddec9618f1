"""Cutting examples into the batches of a schedule."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import torch

from winnow_torch.learn.examples import Examples
from winnow_torch.learn.schedule import Step
from winnow_torch.learn.sparse import SparseRows
from winnow_torch.storage import Array


def taken(examples: Examples, rows: Array) -> Examples:
    if np.array_equal(rows, np.arange(len(examples))):
        return examples
    return examples.take(torch.from_numpy(rows).to(examples.device))


def batches(examples: Examples, steps: Sequence[Step]) -> Iterator[Examples]:
    x = examples.x
    on_host = x.offsets.cpu().numpy()  # once, so that slicing never waits for the device
    for step in steps:
        rows = slice(step.start, step.stop)
        first, last = int(on_host[step.start]), int(on_host[step.stop])
        offsets = x.offsets[step.start : step.stop + 1] - first
        part = SparseRows(offsets, x.columns[first:last], x.width)
        yield replace(examples, x=part, lanes=examples.lanes[rows], labels=examples.labels[rows])
