"""Cutting examples into the batches of a schedule."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import torch

from winnow_torch.learn.examples import Examples
from winnow_torch.learn.schedule import Step
from winnow_torch.learn.sparse import csr
from winnow_torch.storage import Array


def taken(examples: Examples, rows: Array) -> Examples:
    if np.array_equal(rows, np.arange(len(examples))):
        return examples
    return examples.take(torch.from_numpy(rows).to(examples.device))


def batches(examples: Examples, steps: Sequence[Step]) -> Iterator[tuple[Step, Examples]]:
    offsets, features = examples.x.crow_indices(), examples.x.col_indices()
    on_host = offsets.cpu().numpy()  # once, so that slicing never waits for the device
    for step in steps:
        rows = slice(step.start, step.stop)
        first, last = int(on_host[step.start]), int(on_host[step.stop])
        x = csr(
            offsets[step.start : step.stop + 1] - first, features[first:last], examples.x.shape[1]
        )
        yield step, replace(examples, x=x, lanes=examples.lanes[rows], labels=examples.labels[rows])
