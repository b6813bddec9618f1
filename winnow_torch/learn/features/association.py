"""The chi-square test of a feature against the identity of the target word."""

import math

import numpy as np

from winnow_torch.storage import Array


def p_values(counts: Array, totals: Array) -> Array:
    """From (features, words) counts of cases with each feature, and (words,) counts of all."""
    counts, totals = counts[:, totals > 0].astype(np.float64), totals[totals > 0]
    share = counts.sum(axis=1) / max(totals.sum(), 1)
    deviation = ((counts - share[:, None] * totals) ** 2 / totals).sum(axis=1)
    variance = share * (1 - share)
    statistic = np.divide(deviation, variance, out=np.zeros_like(share), where=variance > 0)
    return _chi_square_tail(statistic, max(len(totals) - 1, 1))


def _chi_square_tail(statistic: Array, freedom: int) -> Array:
    """Q(freedom / 2, statistic / 2), by the recurrence Q(a + 1, x) = Q(a, x) + x^a e^-x / a!."""
    x, inverse = np.unique(statistic / 2, return_inverse=True)
    odd = freedom % 2
    tail: Array = np.array([math.erfc(root) for root in np.sqrt(x)]) if odd else np.exp(-x)
    for a in np.arange(0.5 if odd else 1, freedom / 2):
        tail = tail + np.exp(a * np.log(np.maximum(x, 1e-300)) - x - math.lgamma(a + 1))
    return np.minimum(tail, 1).take(inverse)
