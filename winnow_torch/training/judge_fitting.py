"""Fitting the judge's scorers to marked errors, and to text that still holds unmarked ones.

A *place* is a run of candidates that touch, of which at most one is right. In unmarked text,
candidate i is right with the chance p_i = exp(odds_i) / (1 + Σ exp(odds_j)). If c errors of its
sort were marked for each that was not, a place like this one is met c · p_i times among the marked
errors, with that fix, for each time that it is met unmarked. The loss is the likelihood of where
each place was met. Each scorer has its own c in each collection of text, which is fitted too.

That alone cannot tell a chance of 0.9 from one of 0.99. So some candidates in the clean text may
have been reviewed, and then the likelihood of those verdicts is added.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import softplus

from winnow_torch.checker.thresholds import LONGEST_SHOT
from winnow_torch.model.judge import Evidence, Scorer, as_matrix
from winnow_torch.storage import Array
from winnow_torch.training.nets import NETS, Nets, log_totals, minimize

_LEAST_ERRORS = 15  # of a scorer, for it to be fitted; and in a collection, to have its own c
_LEAST_ROWS = 12  # with a piece of evidence, for it to be used
_FULL_WEIGHT = 5000  # errors; a collection with more counts for no more
_BATCH, _STEPS = 12_000, 700  # rows in a step
# A detector's own evidence may be clear enough to need less holding back than what many share.
_RIDGES, _USUAL_RIDGE = {"non-words": 0.3, "articles": 0.5, "doubled": 0.02, "clouds": 0.5}, 2.2
_SHARED_RIDGES = {"non-words": 1.2, "doubled": 10.0}
# Many pieces of evidence are easily overfitted. A second opinion has few, and is held back less.
_FEW, _RIDGE_OF_FEW = 20, 0.5
_OF_UNITS, _OF_UNITS_OF_FEW = 9, 4
_USUAL_LOG_C = 1.5
_USUAL_POWER, _POWER_RIDGE = 0.8, 20.0
_POWERS = (0.1, 1.0)  # a rate of errors can do no more than scale their odds
# The data's careless writers are learners, whose grammar fails with their spelling. Others' holds.
_HIGHEST_POWERS = dict.fromkeys(("rivals", "missing", "extra"), 0.8)
# Log-odds that grammar adds. Clean text has too few such places to show how sure they are.
_KNOWN = {"cannot stand twice": 2.5}


class Row(NamedTuple):
    scorer: str
    evidence: Evidence
    place: int
    is_right: bool  # it mends a marked error. A place with no such row is unmarked.
    verdict: bool | None = None  # of a review, in clean text
    collection: str = ""
    # The writer's, where a text's errors are marked in place. Otherwise the marked errors and the
    # clean text were gathered apart, and both count as a careful writer's.
    log_rate: float | None = None
    log_c: float | None = None  # if it is known, since the errors were made up


def fit_scorers(rows: Sequence[Row]) -> dict[str, Scorer]:
    """Only those with enough marked errors."""
    errors = Counter(row.scorer for row in rows if row.is_right)
    names = sorted(name for name, count in errors.items() if count >= _LEAST_ERRORS)
    if not names:
        return {}
    lost = {row.place for row in rows if row.is_right and row.scorer not in names}
    groups = [[row for row in rows if row.scorer == x and row.place not in lost] for x in names]
    users = Counter(name for group in groups for name in {x for row in group for x in row.evidence})
    shared = {name for name, count in users.items() if count > 1}
    models = [_ScorerModel(group, shared) for group in groups]

    batches = _batches(groups)

    def loss_at(step: int) -> Tensor:
        numbers, labels = batches[step % len(batches)]
        pairs = [model(own) for model, own in zip(models, numbers, strict=True)]
        odds, log_c = (torch.cat(parts) for parts in zip(*pairs, strict=True))
        penalty = torch.stack([model.penalty() for model in models]).sum()
        return loss(odds, log_c, labels) + penalty / len(batches)

    minimize(loss_at, [parameter for model in models for parameter in model.parameters()], _STEPS)
    return {name: model.scorer() for name, model in zip(names, models, strict=True)}


class Labels(NamedTuple):
    """By row, but for the weights, which are by place."""

    places: Tensor  # from 0
    is_right: Tensor
    is_upheld: Tensor
    is_refuted: Tensor
    weights: Tensor


def loss(odds: Tensor, log_c: Tensor, labels: Labels) -> Tensor:
    """The negative log-likelihood, from (rows, NETS) log-odds in unmarked text."""
    places, count = labels.places, len(labels.weights)
    odds = odds.clamp(-40, 40)
    log_chances = odds - log_totals(odds, places, count)[places]
    log_marked = log_chances + log_c
    weights = labels.weights[:, None]
    of_places = (weights * log_totals(log_marked, places, count)).sum()
    of_marks = (weights[places] * log_marked)[labels.is_right].sum()
    of_verdicts = log_chances[labels.is_upheld].sum()
    of_verdicts += (1e-6 - log_chances[labels.is_refuted].expm1()).log().sum()
    return of_places - of_marks - of_verdicts


def threshold_for(
    odds: Array, doubts: Array, false_alarms: float, findings: float, lowest: float = LONGEST_SHOT
) -> float:
    """The lowest at which these findings in clean text keep within both numbers.

    `doubts` are their chances of being false alarms.
    """
    order = np.argsort(-odds)
    is_within = (doubts[order].cumsum() <= false_alarms) & (np.arange(len(order)) < findings)
    return round(float(odds[order][~is_within].max(initial=lowest)) + 0.01, 2)


def _batches(groups: list[list[Row]]) -> list[tuple[list[Tensor], Labels]]:
    """Each has whole places: their rows' numbers within each group, and their labels."""
    rows = [row for group in groups for row in group]
    sizes = [len(group) for group in groups]
    errors = Counter(row.collection for row in rows if row.is_right)
    places = torch.tensor([row.place for row in rows])
    is_right = torch.tensor([row.is_right for row in rows])
    is_upheld = torch.tensor([row.verdict is True for row in rows])
    is_refuted = torch.tensor([row.verdict is False for row in rows])
    weights = torch.tensor([_FULL_WEIGHT / max(errors[x.collection], _FULL_WEIGHT) for x in rows])
    batches, count = [], math.ceil(len(rows) / _BATCH)
    for number in range(count):
        chosen = places % count == number
        distinct, renumbered = places[chosen].unique(return_inverse=True)
        by_place = torch.zeros(len(distinct)).index_copy_(0, renumbered, weights[chosen])
        flags = (is_right[chosen], is_upheld[chosen], is_refuted[chosen])
        numbers = [mask.nonzero()[:, 0] for mask in chosen.split(sizes)]
        batches.append((numbers, Labels(renumbered, *flags, by_place)))
    return batches


class _ScorerModel(nn.Module):
    """One scorer's nets, the power of the writer's rate, and each collection's c."""

    def __init__(self, rows: Sequence[Row], shared: set[str]) -> None:
        super().__init__()
        uses = Counter(name for row in rows for name, value in row.evidence.items() if value)
        names = sorted(name for name, count in uses.items() if count >= _LEAST_ROWS)
        own_ridge = _RIDGES.get(rows[0].scorer, _USUAL_RIDGE)
        shared_ridge = _SHARED_RIDGES.get(rows[0].scorer, _USUAL_RIDGE)
        of_units = _OF_UNITS
        if len(names) < _FEW:
            shared_ridge, of_units = min(shared_ridge, _RIDGE_OF_FEW), _OF_UNITS_OF_FEW
        ridges = np.array([shared_ridge if name in shared else own_ridge for name in names])
        evidence = as_matrix([row.evidence for row in rows], names)
        self.nets = Nets(names, evidence, ridges, bias=-5, of_units=of_units)

        collections, numbers = np.unique(_collections(rows), return_inverse=True)
        self._collections = torch.from_numpy(numbers)
        self._is_in_place = torch.tensor([row.log_rate is not None for row in rows])[:, None]
        self._log_rates = torch.tensor([row.log_rate or 0.0 for row in rows])[:, None]
        self._known_log_c = torch.tensor([math.nan if x.log_c is None else x.log_c for x in rows])
        self.log_c = nn.Parameter(torch.full((len(collections), NETS), _USUAL_LOG_C))
        self.power = nn.Parameter(torch.full((NETS,), _USUAL_POWER))
        self._highest_power = _HIGHEST_POWERS.get(rows[0].scorer, 1.0)

    def forward(self, rows: Tensor) -> tuple[Tensor, Tensor]:
        """The log-odds in unmarked text, and log c.

        Marking a text in place leaves it with only 1 / (1 + c) of its errors unmarked.
        """
        known = self._known_log_c[rows, None]
        log_c = torch.where(known.isnan(), self.log_c[self._collections[rows]], known)
        odds = self.nets(rows) + self.power.clamp(*_POWERS) * self._log_rates[rows]
        return odds - softplus(log_c) * self._is_in_place[rows], log_c

    def penalty(self) -> Tensor:
        of_c = (self.log_c - _USUAL_LOG_C).square().sum()
        of_power = _POWER_RIDGE * (self.power - _USUAL_POWER).square().sum()
        return self.nets.penalty() + (of_c + of_power) / 2

    def scorer(self) -> Scorer:
        power = self.power.detach().clamp(*_POWERS).mean().clamp(max=self._highest_power)
        scorer = self.nets.scorer()
        scorer.weights[:-1, 0] += [_KNOWN.get(name, 0) for name in scorer.names]
        return replace(scorer, power=round(float(power), 3))


def _collections(rows: Sequence[Row]) -> list[str]:
    """Clean text with no marked errors of this sort is set against those of the largest source."""
    errors = Counter(row.collection for row in rows if row.is_right and row.log_rate is None)
    largest = max(sorted(errors), key=errors.__getitem__, default="")
    return [
        largest
        if row.log_rate is None and errors[row.collection] < _LEAST_ERRORS
        else row.collection
        for row in rows
    ]
