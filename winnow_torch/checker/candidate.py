"""The one shape of every claim that some words should be others."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from enum import Enum, auto
from itertools import islice
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from winnow_torch.model.judge import Evidence, Judge
from winnow_torch.storage import Array

Reasons = tuple[tuple[str, float], ...]  # wordings, each with its log-odds

COUNTED = "odds by counting"  # evidence that is a log-odds already, and is added as it is


class Basis(Enum):
    """What makes the written words look wrong."""

    CONTEXT = auto()  # the words around them
    SPELLING = auto()  # their own letters
    HABIT = auto()  # how the same phrase is spelled elsewhere


class Misspelling(NamedTuple):
    """One word of a token that may have several, as "comma-seperated" has."""

    part: int  # its place among them
    word: str
    guesses: tuple[tuple[str, float], ...]  # each with its chance, if the word is wrong; falling
    is_unknown: bool = False  # no list has it
    may_be_jargon: bool = False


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
    leeway: float = 0.0  # by which it may fall short of its scorer's threshold
    may_be_safe: bool = True
    misspelling: Misspelling | None = None  # with one, the odds are only that the word is wrong
    odds: float = 0.0  # the judge's
    log_rate: float = 0.0  # of the writer's errors elsewhere
    boost: float = 0.0  # the part of the odds that is due to that rate

    @property
    def change(self) -> tuple[int, int, str]:
        return self.first, self.stop, self.meant

    def moved(self, tokens: int) -> Candidate:
        moved = self.copy()
        moved.first += tokens
        moved.stop += tokens
        return moved

    def copy(self) -> Candidate:
        """Far quicker than `dataclasses.replace`, which a text full of errors would feel."""
        return Candidate(*_FIELDS(self))


_FIELDS = attrgetter(*(field.name for field in fields(Candidate)))


def pooled(candidates: Iterable[Candidate]) -> list[Candidate]:
    """Those that make the same change become the first of them, with the evidence of all."""
    by_change: dict[tuple[int, int, str], Candidate] = {}
    for candidate in sorted(candidates, key=lambda candidate: not candidate.scorer):
        known = by_change.setdefault(candidate.change, candidate)
        if known is not candidate:
            known.evidence = candidate.evidence | known.evidence
    return [candidate for _, candidate in sorted(by_change.items())]


def judged(judge: Judge, candidates: Iterable[Candidate]) -> list[Candidate]:
    """Sets their odds. Those that the judge has no scorer for are left out."""
    by_scorer = defaultdict(list)
    for candidate in candidates:
        by_scorer[candidate.scorer].append(candidate)
    weighed = []
    for name in sorted(by_scorer.keys() & judge.scorers.keys()):
        scorer, group = judge.scorers[name], by_scorer[name]
        all_odds = scorer.odds([candidate.evidence for candidate in group]).tolist()
        for candidate, odds in zip(group, all_odds, strict=True):
            candidate.boost = scorer.power * candidate.log_rate
            candidate.odds = odds + candidate.evidence.get(COUNTED, 0.0) + candidate.boost
        weighed += group
    return weighed


def rows_of(columns: Mapping[str, Array]) -> Iterator[Evidence]:
    """Evidence that was computed for many candidates at once, one by one and without its zeros."""
    matrix = np.array(list(columns.values()), np.float64).T
    rows, places = np.nonzero(matrix)
    names = np.array(list(columns), object)[places].tolist()
    pairs = zip(names, matrix[rows, places].tolist(), strict=True)
    return (dict(islice(pairs, size)) for size in np.count_nonzero(matrix, axis=1).tolist())
