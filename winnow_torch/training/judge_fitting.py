"""Fitting the judge's scorers to marked errors, and to clean text that still holds errors.

A *place* is a run of candidates that touch, of which at most one is right. Candidate i is right
with the chance p_i = exp(odds_i) / (1 + Σ exp(odds_j)). If c errors of its sort were marked for
each that is left in the clean text, a place like this one is met c · p_i times among the marked
errors, with that fix, for each time that it is met in the clean text. The loss is the likelihood of
where each place was met. Each scorer has its own c, which is fitted too.

That alone cannot tell a chance of 0.9 from one of 0.99. So some candidates in the clean text may
have been reviewed, and then the likelihood of those verdicts is added.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from winnow_torch.model.judge import Evidence, Scorer, as_matrix
from winnow_torch.storage import Array

_LEAST_ERRORS = 15  # of a scorer, for it to be fitted
_LEAST_ROWS = 12  # with a piece of evidence, for it to be used
_NETS, _UNITS = 4, 16  # the mean of a few small nets is steadier than one
_STEPS, _RATE = 350, 0.03
# A detector's own evidence may be clear enough to need less holding back than what many share.
_RIDGES, _USUAL_RIDGE = {"non-words": 0.3, "articles": 0.5, "doubled": 0.02}, 2.2
_SHARED_RIDGES = {"non-words": 1.2, "doubled": 10.0}
_OF_UNITS, _LEAST_RIDGE = 4, 0.5  # for the hidden layer: times that, and for its outputs at least
_FEW = 20  # pieces of evidence, as a second opinion has, which leave little to hold back
_LOWEST = -1.5  # of a threshold


class Row(NamedTuple):
    scorer: str
    evidence: Evidence
    place: int
    is_right: bool  # it mends a marked error. A place with no such row is in clean text.
    verdict: bool | None = None  # of a review, in clean text


class _Nets(nn.Module):
    def __init__(self, rows: Sequence[Row], shared: set[str], generator: torch.Generator) -> None:
        super().__init__()
        self._ridge = _RIDGES.get(rows[0].scorer, _USUAL_RIDGE)
        uses = Counter(name for row in rows for name, value in row.evidence.items() if value)
        self.names = tuple(sorted(name for name, count in uses.items() if count >= _LEAST_ROWS))
        of_shared = _SHARED_RIDGES.get(rows[0].scorer, _USUAL_RIDGE)
        if len(self.names) < _FEW:
            of_shared = min(of_shared, _LEAST_RIDGE)
        self._ridges = torch.tensor([of_shared if x in shared else self._ridge for x in self.names])
        x = as_matrix([row.evidence for row in rows], self.names)
        self._mean, self._scale = x.mean(axis=0), np.maximum(x.std(axis=0), 0.5)
        self.x = torch.from_numpy((x - self._mean) / self._scale).float()
        shape = (len(self.names), _NETS, 1 + _UNITS)
        self.weights = nn.Parameter(0.1 * torch.randn(shape, generator=generator))
        self.biases = nn.Parameter(torch.zeros(shape[1:]))
        self.outputs = nn.Parameter(0.1 * torch.randn(_NETS, _UNITS, generator=generator))
        self.log_c = nn.Parameter(torch.full((_NETS,), 2.0))
        self.biases.data[:, 0] = -5

    def forward(self) -> Tensor:
        sums = (self.x @ self.weights.flatten(1)).view(-1, *self.biases.shape) + self.biases
        return sums[:, :, 0] + (sums[:, :, 1:].relu() * self.outputs).sum(dim=2)  # (rows, nets)

    def penalty(self) -> Tensor:
        squares = self.weights.square().sum(dim=1)
        inputs = self._ridges @ (squares[:, 0] + _OF_UNITS * squares[:, 1:].sum(dim=1))
        outputs = _OF_UNITS * max(self._ridge, _LEAST_RIDGE) * self.outputs.square().sum()
        return (inputs + outputs + (self.log_c - 2).square().sum()) / 2

    def scorer(self) -> Scorer:
        """Their mean, on the evidence as it comes."""
        weights = self.weights.detach().double().numpy() / self._scale[:, None, None]
        biases = self.biases.detach().numpy() - np.tensordot(self._mean, weights, 1)
        both = np.concatenate([weights, biases[None]])
        columns = np.column_stack(
            [both[:, :, 0].mean(axis=1), both[:, :, 1:].reshape(len(both), -1)]
        )
        outputs = self.outputs.detach().numpy().ravel() / _NETS
        is_alive = np.abs(outputs) > 1e-3
        return Scorer(
            self.names, columns[:, np.append(True, is_alive)].astype(np.float32), outputs[is_alive]
        )


def fit_scorers(rows: Sequence[Row], seed: int = 0) -> dict[str, Scorer]:
    """Only those with enough marked errors."""
    errors = Counter(row.scorer for row in rows if row.is_right)
    names = sorted(name for name, count in errors.items() if count >= _LEAST_ERRORS)
    lost = {row.place for row in rows if row.is_right and row.scorer not in names}
    groups = [[row for row in rows if row.scorer == x and row.place not in lost] for x in names]
    if not groups:
        return {}
    generator = torch.Generator().manual_seed(seed)
    users = Counter(name for group in groups for name in {x for row in group for x in row.evidence})
    shared = {name for name, count in users.items() if count > 1}
    nets = [_Nets(group, shared, generator) for group in groups]
    rows = [row for group in groups for row in group]
    places = torch.tensor([row.place for row in rows]).unique(return_inverse=True)[1]
    is_right, count = torch.tensor([row.is_right for row in rows]), int(places.max()) + 1

    upheld, refuted = (torch.tensor([row.verdict is x for row in rows]) for x in (True, False))

    def log_total(odds: Tensor) -> Tensor:
        return odds.new_ones(count, _NETS).index_add(0, places, odds.exp()).log()

    optimizer = torch.optim.Adam([x for net in nets for x in net.parameters()], _RATE)
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimizer, _STEPS)
    for _ in range(_STEPS):
        odds = torch.cat([net() for net in nets]).clamp(-40, 40)
        log_c = torch.cat([net.log_c.expand(len(net.x), -1) for net in nets])
        log_chances = odds - log_total(odds)[places]
        marked = log_chances + log_c
        loss = log_total(marked).sum() - marked[is_right].sum() + sum(x.penalty() for x in nets)
        loss -= log_chances[upheld].sum() + (1e-6 - log_chances[refuted].expm1()).log().sum()
        optimizer.zero_grad()
        loss.backward()
        optimizer.step()
        schedule.step()
    return {name: net.scorer() for name, net in zip(names, nets, strict=True)}


def threshold_for(odds: Array, doubts: Array, false_alarms: float, findings: float) -> float:
    """The lowest at which these findings in clean text keep within both numbers.

    `doubts` are their chances of being false alarms.
    """
    order = np.argsort(-odds)
    is_within = (doubts[order].cumsum() <= false_alarms) & (np.arange(len(order)) < findings)
    return round(float(odds[order][~is_within].max(initial=_LOWEST)) + 0.01, 2)
