"""The writer's own rate of errors, estimated from the document.

This carries the paper's unsupervised adaptation over to the prior. A rate λ multiplies the odds of
every error. Its likelihood is exp(-λ · expected errors) · Π (1 + λ · odds), over the document's
distinct mistakes. Each place is judged by the mean λ that all the *other* places give.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from winnow_torch.checker.candidate import Basis, Candidate
from winnow_torch.checker.passage import Passage

# A careful writer of documentation has the rate 1.
_RATES = np.array([0.3, 1, 3, 10, 30, 100, 300])
_PRIOR = np.array([0.25, 0.45, 0.15, 0.08, 0.045, 0.02, 0.005])
_ERRORS_PER_TOKEN = 0.0009  # at that rate: the sum of all candidates' chances, in such text
_NEAR = 2  # tokens, within which one error makes other words look wrong
LEAST_ODDS = -6.0  # of a place that counts

LOG_AVERAGE = math.log(_RATES @ _PRIOR)  # for a writer of whom nothing is known
_LOG_LOW, _LOG_HIGH = math.log(1.5), math.log(10)

Mistake = tuple[str, str]  # written, and meant


class Suspect(NamedTuple):
    first: int
    mistake: Mistake
    is_misspelt: bool  # then it looks wrong whatever its neighbours are

    @classmethod
    def of(cls, passage: Passage, candidate: Candidate) -> "Suspect":
        if candidate.basis is Basis.SPELLING:
            word = (
                candidate.misspelling.word
                if candidate.misspelling
                else passage.word(candidate.first)
            )
            return cls(candidate.first, (word, ""), True)
        return cls(
            candidate.first,
            (passage.phrase(candidate.first, candidate.stop), candidate.meant),
            False,
        )


def is_the_writers_own(candidate: Candidate) -> bool:
    """How a story's people speak says nothing of its writer's care."""
    return "inside a quotation" not in candidate.evidence


class WritersRate:
    """A mistake that is repeated counts once, and so do the suspects around one error."""

    def __init__(self, suspects: Sequence[Suspect], odds: Sequence[float], tokens: int) -> None:
        self._mistake_at: dict[int, Mistake] = {}
        strongest: dict[Mistake, float] = {}
        for suspect_odds, suspect in sorted(zip(odds, suspects, strict=True), reverse=True):
            if suspect_odds >= LEAST_ODDS and self._cause_of(suspect) is None:
                self._mistake_at[suspect.first] = suspect.mistake
                strongest.setdefault(suspect.mistake, suspect_odds)

        gains = np.logaddexp(0, np.array(list(strongest.values()))[:, None] + np.log(_RATES))
        whole = np.log(_PRIOR) - _RATES * _ERRORS_PER_TOKEN * tokens + gains.sum(axis=0)
        logs = np.vstack([whole, whole - gains])  # (1 + mistakes, rates)
        weights = np.exp(logs - logs.max(axis=1, keepdims=True))
        self._whole, *without = np.log(weights @ _RATES / weights.sum(axis=1)).round(6).tolist()
        self._without = dict(zip(strongest, without, strict=True))

    def log_rate_for(self, suspect: Suspect) -> float:
        """Without what its own place says, and what the same mistake says elsewhere."""
        own = (suspect.mistake, self._cause_of(suspect))
        rate: float = min(self._without.get(x, self._whole) if x else self._whole for x in own)
        return rate

    def _cause_of(self, suspect: Suspect) -> Mistake | None:
        reach = 0 if suspect.is_misspelt else _NEAR
        for place in range(suspect.first - reach, suspect.first + reach + 1):
            if place in self._mistake_at:
                return self._mistake_at[place]
        return None


def wording(log_rate: float) -> str:
    if log_rate < _LOG_LOW:
        return "the writer's rate of errors is low in the rest of the text"
    if log_rate > _LOG_HIGH:
        return "the writer's rate of errors is high in the rest of the text"
    return "the writer's rate of errors is taken to be average"
