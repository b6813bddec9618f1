"""The odds from which a candidate is reported, at the usual sensitivity."""

import math

from winnow_torch.checker.candidate import Candidate
from winnow_torch.model.judge import Scorer

LONGEST_SHOT = -1.5  # log-odds. No leeway reaches lower, and no fix with lower ones is applied.


def threshold_of(candidate: Candidate, scorer: Scorer, tokens: int) -> float:
    """In a text of so many tokens. One sentence can afford more false alarms for each word than a
    book, so it gets up to 1.5 times a candidate's leeway, and the book 0.4 times.
    """
    if candidate.misspelling and not candidate.misspelling.guesses:  # it can only be called unknown
        return math.inf
    leeway = candidate.leeway * (0.4 + 1.1 / (1 + tokens / 40))
    lowest = min(scorer.threshold, LONGEST_SHOT)
    return max(scorer.threshold - leeway, lowest, candidate.least_odds)
