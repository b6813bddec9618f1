"""`Clouds.step` with one example at a time, which is the paper's rule. Shapes are as there.

An example is one vector sum over its features' rows and, after a mistake, one vector product.
Lanes share no weights, so each takes a thread, and their number does not change the result.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import torch
from torch import Tensor

from winnow_torch.learn.clouds import Clouds
from winnow_torch.learn.examples import Examples
from winnow_torch.learn.fused import kernel
from winnow_torch.learn.fused.vectors import multiply_by, prefetch, sum_rows
from winnow_torch.storage import Array


def learn(
    clouds: Clouds, examples: Examples, rows: Array, links: bool, pool: ThreadPoolExecutor
) -> Tensor:
    """From these rows, each lane's in their order. Gives `Clouds.clearances` of each."""
    table, words = clouds.table, clouds.classes
    lanes = examples.lanes.numpy()[rows]
    sizes = np.bincount(lanes, minlength=len(clouds.seen))
    places_by_lane = np.split(np.argsort(lanes, kind="stable"), sizes.cumsum())
    clearances = np.empty(len(rows), np.float32)
    weights = np.zeros(0, np.float32) if examples.weights is None else examples.weights.numpy()
    _, targets, log_factors = clouds.by_answer
    factors = log_factors.exp()

    def run(lane: int) -> None:
        places = places_by_lane[lane]
        answers = slice(lane * words, (lane + 1) * words)
        clearances[places] = _learn(
            table.rows.numpy(),
            table.unlinked.numpy(),
            examples.x.offsets.numpy(),
            examples.x.columns.numpy(),
            examples.labels.numpy(),
            weights,
            targets[answers].numpy(),
            factors[answers].numpy(),
            clouds.tally[lane].numpy(),
            rows[places],
            np.float32(clouds.rule.theta),
            table.members,
            links,
            table.is_balanced,
        )

    list(pool.map(run, [lane for lane in np.argsort(-sizes).tolist() if sizes[lane]]))
    clouds.seen += torch.from_numpy(sizes)
    return torch.from_numpy(clearances)


@kernel()
def _learn(
    table: Array,
    unlinked: Array,
    offsets: Array,
    columns: Array,
    labels: Array,
    weights: Array,  # empty if all are 1
    targets: Array,
    factors: Array,
    mistakes: Array,
    rows: Array,
    theta: np.float32,
    members: int,
    links: bool,
    is_balanced: bool,
) -> Array:
    nodes, width = len(targets) * members, table.shape[1]
    against = width // 2  # where a balanced row's second half starts
    sums, factor = np.zeros((1, width), np.float32), np.ones((1, width), np.float32)
    clearances = np.empty(len(rows), np.float32)
    as_matrix = columns.reshape(-1, 1)
    for at, row in enumerate(rows):
        first, stop, label = offsets[row], offsets[row + 1], labels[row]
        own = label * members
        for entry in range(first, stop if links else first):
            feature = columns[entry]
            if not table[feature, own]:  # which is read below anyway, so `unlinked` seldom is
                for node in range(own, own + members):
                    table[feature, node] += unlinked[feature, label]
                unlinked[feature, label] = 0

        later = rows[min(at + 2, len(rows) - 1)]
        for entry in range(offsets[later], offsets[later + 1], 16):
            prefetch(as_matrix, entry, 0)
        coming = min(offsets[rows[min(at + 1, len(rows) - 1)]], len(columns) - (stop - first))
        for column in range(0, width - 15, 16):
            sum_rows(sums, table, column, columns, first, stop - first, coming, 16)
        if width % 16:
            sum_rows(sums, table, width - 8, columns, first, stop - first, coming, 8)

        clearance = np.float32(np.inf)
        for node in range(nodes):
            if is_balanced:
                sums[0, node] += theta - sums[0, against + node]
            above = sums[0, node] - targets[label, node]
            clearance = min(clearance, above if own <= node < own + members else -above)
        clearances[at] = clearance
        if clearance > 0:
            continue
        for node in range(nodes):
            is_positive = own <= node < own + members
            mistakes[node] += (sums[0, node] > theta) != is_positive
            is_wrong = (sums[0, node] > targets[label, node]) != is_positive
            factor[0, node] = factors[label, node] if is_wrong else 1
            if len(weights):
                factor[0, node] **= weights[row]
            if is_balanced:
                factor[0, against + node] = 1 / factor[0, node]
        for entry in range(first, stop):
            for column in range(0, width, 8):
                multiply_by(table, columns[entry], column, factor, 0, column, 8)
    return clearances
