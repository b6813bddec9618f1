"""Winnow's curves while it learns, against the number of examples seen."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

import torch
from torch import Tensor

from winnow_torch.experiments.reporting.board import Board, tag_for
from winnow_torch.experiments.results import Outcome, title_of
from winnow_torch.learn.examples import Examples
from winnow_torch.learn.winnow import Winnow
from winnow_torch.text.confusion_sets import ConfusionSet, set_name

Observer = Callable[[Winnow, float], None]
_Snapshot = dict[str, Tensor]  # each has a row for each lane or cloud

_POINTS = 25  # on a curve


class TrainingCurves:
    """Sets are trained in groups, so what holds for all of them is drawn during the last group."""

    def __init__(self, board: Board, corruption: float | None) -> None:
        self._board, self._corruption = board, corruption
        self._groups: list[dict[int, _Snapshot]] = []
        self._steps = defaultdict[str, set[int]](set)  # of each curve's points

    def observer(
        self, sets: Sequence[ConfusionSet], tests: Mapping[str, Examples], is_last: bool
    ) -> Observer:
        self._groups.append(points := {})

        def observe(winnow: Winnow, done: float) -> None:
            if (point := int(done * _POINTS)) in points:
                return
            points[point] = own = _snapshot(winnow, tests)
            for condition in tests:
                for members, (right, cases) in zip(sets, own[condition].tolist(), strict=True):
                    if cases:
                        tag = tag_for("accuracy", set_name(members))
                        self._add(condition, tag, 100 * right / cases, own)
            if is_last:
                parts = [one[min(one, key=lambda at: abs(at - point))] for one in self._groups]
                whole = {name: torch.cat([part[name] for part in parts]) for name in own}
                self._draw(whole, winnow.settings.betas, list(tests))

        return observe

    def draw_bayes(self, sets: Sequence[ConfusionSet], outcomes: Sequence[Outcome]) -> None:
        """It counts all examples at once, so its accuracy is a level line beside Winnow's curve."""
        for outcome in outcomes:
            run = f"{outcome.system} {outcome.title}"
            parts = {set_name(x): outcome.right[outcome.lanes == n] for n, x in enumerate(sets)}
            for name, right in (parts | {"overall": outcome.right}).items():
                tag = tag_for("accuracy", name)
                for step in sorted(self._steps[tag]) if len(right) else ():
                    self._board.add(run, tag, 100 * right.mean(), step)

    def _draw(self, whole: _Snapshot, betas: Sequence[float], conditions: Sequence[str]) -> None:
        """Mistakes are summed over all clouds, and votes and γ are means."""
        mistakes, values = whole["mistakes"], {"gamma": whole["gamma"].mean()}
        votes = whole["votes"][mistakes.any(dim=1)].mean(dim=0)
        for beta, count, vote in zip(betas, mistakes.sum(dim=0), votes, strict=True):
            values |= {f"mistakes/beta_{beta:g}": count, f"vote_weight/beta_{beta:g}": vote}
        for condition in conditions:
            right, cases = whole[condition].sum(dim=0)
            for tag, value in (values | {"accuracy/overall": 100 * right / cases}).items():
                self._add(condition, tag, float(value), whole)

    def _add(self, condition: str, tag: str, value: float, snapshot: _Snapshot) -> None:
        step = int(snapshot["seen"].sum())
        self._board.add(f"winnow {title_of(condition, self._corruption)}", tag, value, step)
        self._steps[tag].add(step)


def _snapshot(winnow: Winnow, tests: Mapping[str, Examples]) -> _Snapshot:
    clouds = winnow.clouds
    snapshot = {"seen": clouds.seen, "gamma": clouds.gamma()}
    snapshot |= {"mistakes": clouds.mistakes.flatten(0, 1), "votes": clouds.votes().flatten(0, 1)}
    for condition, test in tests.items():
        right = winnow.scores(test).argmax(dim=1) == test.labels
        counts = [x.bincount(minlength=len(clouds.seen)) for x in (test.lanes[right], test.lanes)]
        snapshot[condition] = torch.stack(counts, dim=1)
    return {name: tensor.cpu().clone() for name, tensor in snapshot.items()}
