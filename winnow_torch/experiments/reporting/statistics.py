"""The uncertainty of an accuracy, and of a difference between two systems."""

import math

from winnow_torch.storage import Array

_Z = 1.959964  # 95%


def wilson_interval(correct: int, cases: int) -> tuple[float, float]:
    """In percent."""
    centre = correct + _Z**2 / 2
    half = _Z * math.sqrt(correct * (cases - correct) / cases + _Z**2 / 4)
    return 100 * (centre - half) / (cases + _Z**2), 100 * (centre + half) / (cases + _Z**2)


def mcnemar(first: Array, second: Array) -> tuple[int, int, float]:
    """The cases that only the first gets right, only the second, and the exact two-sided p."""
    wins, losses = int((first & ~second).sum()), int((second & ~first).sum())
    n = wins + losses
    tail = sum(
        math.exp(math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1) - n * math.log(2))
        for k in range(min(wins, losses) + 1)
    )
    return wins, losses, min(1.0, 2 * tail)
