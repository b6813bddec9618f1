"""The judge: from a candidate's named evidence to the log-odds that its fix is what was meant."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from winnow_torch.storage import Array

Evidence = dict[str, float]  # what is not named is 0

DIALECT_ODDS = 3.0  # not sure, since a term such as CSS's *color* keeps its spelling
_BLOCK = 2048  # candidates at a time


@dataclass(frozen=True)
class Scorer:
    """A linear function of the evidence, plus one layer of rectified units."""

    names: tuple[str, ...]
    weights: Array  # (names + 1, 1 + units): the linear function, then each unit; biases are last
    outputs: Array  # (units,)
    threshold: float = 0.0  # the odds from which a fix is reported
    power: float = 0.0  # of the writer's rate of errors, by which the odds are multiplied

    @classmethod
    def of(cls, linear: Evidence, *units: tuple[Evidence, float], threshold: float = 0.0) -> Scorer:
        """From weights by name, and "bias". Each unit comes with the weight of its output."""
        columns = [linear, *(unit for unit, _ in units)]
        names = tuple(sorted({name for column in columns for name in column} - {"bias"}))
        weights = [[column.get(name, 0.0) for column in columns] for name in (*names, "bias")]
        return cls(names, np.array(weights), np.array([output for _, output in units]), threshold)

    def odds(self, evidence: Sequence[Evidence]) -> Array:
        blocks = (evidence[start : start + _BLOCK] for start in range(0, len(evidence), _BLOCK))
        return np.concatenate([[], *(self._odds(as_matrix(block, self.names)) for block in blocks)])

    def odds_of_columns(self, columns: Mapping[str, Array]) -> Array:
        """The same, for evidence that comes as an array for each name."""
        return self._odds(np.array([columns[name] for name in self.names], np.float64).T)

    def _odds(self, matrix: Array) -> Array:
        sums = matrix @ self.weights[:-1] + self.weights[-1]
        odds: Array = sums[:, 0] + np.maximum(sums[:, 1:], 0) @ self.outputs
        return odds.round(6)  # the last digits depend on the number of rows


@dataclass(frozen=True)
class Judge:
    """Its odds are against the text being right. Other fixes for the place compete later."""

    scorers: Mapping[str, Scorer]
    unproven: frozenset[str] = frozenset()  # scorers whose fixes are never safe


@dataclass(frozen=True)
class SecondJudge:
    """One that has also been fitted to the scores of a language model."""

    judge: Judge
    language_model: str  # its name on the hub
    checksums: Mapping[str, str]  # SHA-256, by file
    megabytes: int
    revision: str | None = None  # its commit on the hub


# For confusion sets that no marked errors were fitted to: the cloud's calibrated odds as they are.
UNFITTED = Judge(
    {
        "clouds": Scorer.of({"cloud odds": 1.0}),
        "style": Scorer.of({"cloud odds": 1.0}),
        "habits": Scorer.of({}),
        "dialect": Scorer.of({"bias": DIALECT_ODDS}),
    }
)


def as_matrix(evidence: Sequence[Evidence], names: Sequence[str]) -> Array:
    """(candidates, names). Evidence that is not among the names is left out."""
    columns = defaultdict(lambda: len(names), zip(names, range(len(names)), strict=True))
    sizes = [len(row) for row in evidence]
    places = np.fromiter(map(columns.__getitem__, chain.from_iterable(evidence)), int, sum(sizes))
    values = np.fromiter(chain.from_iterable(row.values() for row in evidence), float, sum(sizes))
    matrix = np.zeros((len(evidence), len(names) + 1))
    matrix[np.repeat(np.arange(len(evidence)), sizes), places] = values
    return matrix[:, :-1]
