"""`SharedCloud.step`, one pair at a time. Shapes are as there."""

import numpy as np

from winnow_torch.learn.fused import kernel
from winnow_torch.learn.fused.vectors import add_to, prefetch
from winnow_torch.storage import Array

_HALF, _ONE = np.float32(0.5), np.float32(1)
_SERIES = tuple(np.float32(1 / n) for n in range(8, 0, -1))  # of exp(x), for |x| <= 1


@kernel(fastmath=True, error_model="numpy")
def learn_pairs(
    table: Array,
    mistakes: Array,
    slots: Array,
    offsets: Array,
    chances: Array,
    rates: Array,
    near_miss: np.float32,
    first_weight: np.float32,
    first_squares: np.float32,
    multiplies: bool,
) -> None:
    pairs, _, joins = slots.shape
    members = len(rates)
    doubts, sums = np.empty(members, np.float32), np.empty((4, members + 1), np.float32)
    touched, steps = np.empty(2 * joins, np.int32), np.empty(2 * joins, np.float32)
    weights = np.empty((members + 1, 2 * joins), np.float32)
    for pair in range(pairs):
        coming = min(pair + 1, pairs - 1)
        sums[:] = 0
        for join in range(joins):
            for side in range(2):
                prefetch(table, slots[coming, side, join], 0)
                row, slot = side + 2 * (join & 1), slots[pair, side, join]
                if members == 3:  # the default, whose rows are one vector
                    add_to(sums, row, 0, table, slot, 0, 4)
                else:
                    for member in range(members):
                        sums[row, member] += table[slot, member]
        for member in range(members):
            lead = offsets[pair] + sums[0, member] + sums[2, member]
            lead -= sums[1, member] + sums[3, member]
            mistakes[member] += lead <= 0
            doubts[member] = _ONE / (_ONE + np.exp(min(lead, np.float32(50))))
        share = min(doubts.max() / near_miss, _ONE)
        if chances[pair] >= share:
            continue

        square, count = np.float32(doubts.mean() / share) ** 2, 0
        for join in range(joins):
            if slots[pair, 0, join] != slots[pair, 1, join]:  # or else they cancel
                for side in range(2):
                    touched[count] = slot = slots[pair, side, join]
                    table[slot, members] += square
                    for column in range(members + 1):
                        weights[column, count] = table[slot, column]
                    count += 1
        for at in range(count):
            steps[at] = np.float32(1 - 2 * (at & 1)) / np.sqrt(weights[members, at] + first_squares)
        for member in range(members):
            rate = rates[member] * doubts[member] / share
            _update(weights[member], steps[:count], rate, first_weight, multiplies)
        for at in range(count):
            for member in range(members):
                table[touched[at], member] = weights[member, at]


@kernel(fastmath=True, error_model="numpy")
def _update(
    weights: Array, steps: Array, rate: np.float32, first_weight: np.float32, multiplies: bool
) -> None:
    """`SharedCloud.updated`. With a series for exp, these loops become vector instructions."""
    if not multiplies:
        for at in range(len(steps)):
            weights[at] += (first_weight + first_weight) * rate * steps[at]
        return
    product = first_weight * first_weight
    for at in range(len(steps)):
        x, half, factor = max(min(rate * steps[at], _ONE), -_ONE), _HALF * weights[at], _ONE
        for term in _SERIES:
            factor = _ONE + factor * x * term
        in_favour = (np.sqrt(half * half + product) + half) * factor
        weights[at] = in_favour - product / in_favour
