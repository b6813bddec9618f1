"""The judge: from a candidate's named evidence to the log-odds that its fix is what was meant."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from winnow_torch.storage import Array

Evidence = dict[str, float]  # what is not named is 0


@dataclass(frozen=True)
class Scorer:
    """A linear function of the evidence, plus one layer of rectified units."""

    names: tuple[str, ...]
    weights: Array  # (names + 1, 1 + units): the linear function, then each unit; biases are last
    outputs: Array  # (units,)
    threshold: float = 0.0  # the odds from which a fix is reported

    @classmethod
    def of(cls, linear: Evidence, *units: tuple[Evidence, float], threshold: float = 0.0) -> Scorer:
        """From weights by name, and "bias". Each unit comes with the weight of its output."""
        columns = [linear, *(unit for unit, _ in units)]
        names = tuple(sorted({name for column in columns for name in column} - {"bias"}))
        weights = [[column.get(name, 0.0) for column in columns] for name in (*names, "bias")]
        return cls(names, np.array(weights), np.array([output for _, output in units]), threshold)

    def odds(self, evidence: Sequence[Evidence]) -> Array:
        sums = as_matrix(evidence, self.names) @ self.weights[:-1] + self.weights[-1]
        odds: Array = sums[:, 0] + np.maximum(sums[:, 1:], 0) @ self.outputs
        return odds.round(6)  # the last digits depend on the number of rows


@dataclass(frozen=True)
class Judge:
    """Its odds are against the text being right. Other fixes for the place compete later."""

    scorers: Mapping[str, Scorer]
    rivalry: float = 0.0  # 1 if competing fixes lower the confidence that is shown, else 0


@dataclass(frozen=True)
class SecondJudge:
    """One that has also been fitted to the scores of a language model."""

    judge: Judge
    language_model: str  # its name on the hub
    checksums: Mapping[str, str]  # SHA-256, by file
    megabytes: int


# For confusion sets that no marked errors were fitted to: the cloud's calibrated odds as they are.
UNFITTED = Judge(
    {
        "clouds": Scorer.of({"cloud odds": 1.0}),
        "style": Scorer.of({"cloud odds": 1.0}),
        "habits": Scorer.of({}),
    }
)


def as_matrix(evidence: Sequence[Evidence], names: Sequence[str]) -> Array:
    rows = [[one.get(name, 0.0) for name in names] for one in evidence]
    return np.array(rows, np.float64).reshape(len(rows), len(names))
