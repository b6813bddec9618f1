"""The uncertainty of an accuracy, and of a difference between two systems.

SciPy has no exact test for cases with several trials, and `scipy.stats` would add half a second or
more to a run of three.
"""

import math

import numpy as np

from winnow_torch.storage import Array

_Z = 1.959964  # 95%


def wilson_interval(correct: float, cases: float) -> tuple[float, float]:
    """In percent."""
    centre = correct + _Z**2 / 2
    half = _Z * math.sqrt(correct * (cases - correct) / cases + _Z**2 / 4)
    return 100 * (centre - half) / (cases + _Z**2), 100 * (centre + half) / (cases + _Z**2)


def mcnemar(first: Array, second: Array) -> tuple[int, int, float]:
    """The cases that only the first gets right, only the second, and the exact two-sided p."""
    wins, losses = int((first & ~second).sum()), int((second & ~first).sum())
    return wins, losses, _sign_flip_p(first.astype(int) - second)


def paired_difference(gains: Array, trials: Array) -> tuple[float, float, float, float]:
    """In points of accuracy: the mean, the ends of its interval; and then the two-sided p.

    Each case was tried so many times, with so many more right answers by the second system.
    Seeds share test cases, so the case is the unit. With one trial each this is McNemar's test.
    """
    mean = gains.sum() / trials.sum()
    half = _Z * math.sqrt(np.square(gains - mean * trials).sum()) / trials.sum()
    return 100 * mean, 100 * (mean - half), 100 * (mean + half), _sign_flip_p(gains)


def _sign_flip_p(gains: Array) -> float:
    """The exact chance of a sum this far from 0, if each gain were as likely a loss."""
    chances = np.ones(1)  # of each total of the gains that come out positive
    for size, count in zip(*np.unique(np.abs(gains[gains != 0]), return_counts=True), strict=True):
        log_factorials = np.append(0, np.log(np.arange(1, count + 1)).cumsum())
        log_ways = log_factorials[-1] - log_factorials - log_factorials[::-1]
        own = np.zeros(size * count + 1)
        own[::size] = np.exp(log_ways - count * math.log(2))
        chances = np.convolve(chances, own)
    smaller = min(gains[gains > 0].sum(), -gains[gains < 0].sum())
    return min(1.0, 2 * float(chances[: smaller + 1].sum()))
