"""Cutting examples into the batches of a schedule."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import torch

from winnow_torch.learn.examples import Examples
from winnow_torch.learn.schedule import Step
from winnow_torch.learn.sparse import SparseRows
from winnow_torch.storage import Array

_LONG_RUN = 32  # rows; from this mean length, copying them run by run is quicker


def taken(examples: Examples, rows: Array) -> Examples:
    if np.array_equal(rows, np.arange(len(examples))):
        return examples
    on_device = torch.from_numpy(rows).to(examples.device)
    gaps = np.flatnonzero(np.diff(rows) != 1)
    if len(rows) < _LONG_RUN * (len(gaps) + 1):
        return examples.take(on_device)
    runs = np.column_stack([rows[np.append(0, gaps + 1)], rows[np.append(gaps, -1)] + 1])
    lanes, labels = examples.lanes[on_device], examples.labels[on_device]
    x = examples.x.take_runs(runs.tolist())
    return replace(examples, x=x, lanes=lanes, labels=labels, claims=None)


def batches(examples: Examples, steps: Sequence[Step]) -> Iterator[Examples]:
    x = examples.x
    on_host = x.offsets.cpu().numpy()  # once, so that slicing never waits for the device
    for step in steps:
        rows = slice(step.start, step.stop)
        first, last = int(on_host[step.start]), int(on_host[step.stop])
        offsets = x.offsets[step.start : step.stop + 1] - first
        part = SparseRows(offsets, x.columns[first:last], x.width)
        yield replace(examples, x=part, lanes=examples.lanes[rows], labels=examples.labels[rows])
