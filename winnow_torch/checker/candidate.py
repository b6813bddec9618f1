"""The one shape of every claim that some words should be others."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from winnow_torch.model.judge import Evidence, Judge
from winnow_torch.storage import Array

Reasons = tuple[tuple[str, float], ...]  # wordings, each with its log-odds

COUNTED = "odds by counting"  # evidence that is a log-odds already, and is added as it is
_REASONS = 4  # given for a finding


class Basis(Enum):
    """What makes the written words look wrong."""

    CONTEXT = auto()  # the words around them
    SPELLING = auto()  # their own letters
    HABIT = auto()  # how the same phrase is spelled elsewhere


@dataclass(slots=True)
class Candidate:
    """The tokens from `first` up to `stop`, which are at least one, should read `meant`."""

    first: int
    stop: int
    meant: str  # folded, and empty to delete
    kind: str
    scorer: str  # which of the judge's weighs it; with none, it only adds to another's evidence
    evidence: Evidence
    explain: Callable[[], Reasons] = tuple  # wording costs, so it waits for a finding
    basis: Basis = Basis.CONTEXT
    least_odds: float = -math.inf  # for it to be reported, if it asks for more than its scorer
    odds: float = 0.0  # the judge's

    @property
    def change(self) -> tuple[int, int, str]:
        return self.first, self.stop, self.meant

    def moved(self, tokens: int) -> Candidate:
        return replace(self, first=self.first + tokens, stop=self.stop + tokens)


def pooled(candidates: Iterable[Candidate]) -> list[Candidate]:
    """Those that make the same change become the first of them, with the evidence of all."""
    by_change: dict[tuple[int, int, str], Candidate] = {}
    for one in sorted(candidates, key=lambda one: not one.scorer):
        known = by_change.setdefault(one.change, one)
        if known is not one:
            known.evidence = one.evidence | known.evidence
    return [one for _, one in sorted(by_change.items())]


def judged(judge: Judge, candidates: Iterable[Candidate]) -> list[Candidate]:
    """With their odds. Those that the judge has no scorer for are left out."""
    by_scorer = defaultdict(list)
    for one in candidates:
        by_scorer[one.scorer].append(one)
    weighed = []
    for name in sorted(by_scorer.keys() & judge.scorers.keys()):
        all_odds = judge.scorers[name].odds([one.evidence for one in by_scorer[name]])
        for one, odds in zip(by_scorer[name], all_odds.tolist(), strict=True):
            weighed.append(replace(one, odds=odds + one.evidence.get(COUNTED, 0.0)))
    return weighed


def rows_of(columns: Mapping[str, Array]) -> Iterator[Evidence]:
    """Evidence that was computed for many candidates at once, one by one and without its zeros."""
    rows = np.array(list(columns.values()), np.float64).T.tolist()
    return ({name: x for name, x in zip(columns, row, strict=True) if x} for row in rows)


def strongest(leads: Array, wording: Callable[[int], str]) -> Reasons:
    """The features that most favour a fix. Those that read alike count as one."""
    worded: dict[str, float] = {}
    for column in np.argsort(-leads)[: 2 * _REASONS].tolist():
        if leads[column] > 0:
            text = wording(column)
            worded[text] = round(worded.get(text, 0) + float(leads[column]), 2)
    return tuple(sorted(worded.items(), key=lambda item: -item[1])[:_REASONS])
