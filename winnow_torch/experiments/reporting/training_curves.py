"""Winnow's curves while it learns, against the number of examples seen."""

import time
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
import torch
from torch import Tensor

from winnow_torch.experiments.reporting.board import Board, tag_for
from winnow_torch.experiments.results import Outcome, title_of
from winnow_torch.learn.examples import Examples
from winnow_torch.learn.memory import on_host
from winnow_torch.learn.sparse import sums_at
from winnow_torch.learn.winnow import Observer, Winnow
from winnow_torch.storage import Array
from winnow_torch.text.confusion_sets import ConfusionSet, set_name

_Snapshot = dict[str, Array]  # each has a row for each lane or cloud

_POINTS = 25  # on a curve
_SECONDS = 5  # for which snapshots stay on the device, since fetching them waits for it


class TrainingCurves:
    """Sets are trained in groups, so what holds for all of them is drawn during the last group."""

    def __init__(
        self, board: Board, sets: Sequence[ConfusionSet], corruption: float | None
    ) -> None:
        self._board, self._sets, self._corruption = board, sets, corruption
        self._groups: list[dict[int, _Snapshot]] = []
        self._steps = defaultdict[str, set[int]](set)  # of each curve's points

    def observer(self, lanes: slice, tests: Mapping[str, Examples]) -> Observer:
        self._groups.append(fetched := {})
        on_device: dict[int, dict[str, Tensor]] = {}
        last_fetch = time.monotonic()

        def observe(winnow: Winnow, done: float) -> None:
            nonlocal last_fetch
            point = int(done * _POINTS)
            if point not in fetched and point not in on_device:
                on_device[point] = _snapshot(winnow, tests)
            if on_device and (done == 1 or time.monotonic() - last_fetch >= _SECONDS):
                arrays = iter(on_host(*(x for shot in on_device.values() for x in shot.values())))
                for point, snapshot in on_device.items():
                    fetched[point] = {name: next(arrays) for name in snapshot}
                    self._draw(point, lanes, winnow.settings.betas, list(tests))
                on_device.clear()
                last_fetch = time.monotonic()

        return observe

    def draw_bayes(self, outcomes: Sequence[Outcome]) -> None:
        """It counts all examples at once, so its accuracy is a level line beside Winnow's curve."""
        for outcome in outcomes:
            run, names = f"{outcome.system} {outcome.title}", map(set_name, self._sets)
            parts = {name: outcome.right[outcome.lanes == n] for n, name in enumerate(names)}
            for name, right in (parts | {"overall": outcome.right}).items():
                tag = tag_for("accuracy", name)
                for step in sorted(self._steps[tag]) if len(right) else ():
                    self._board.add(run, tag, 100 * right.mean(), step)

    def _draw(
        self, point: int, lanes: slice, betas: Sequence[float], conditions: Sequence[str]
    ) -> None:
        own = self._groups[-1][point]
        for condition in conditions:
            for members, (right, cases) in zip(self._sets[lanes], own[condition], strict=True):
                if cases:
                    tag = tag_for("accuracy", set_name(members))
                    self._add(condition, tag, 100 * right / cases, own)
        if lanes.stop == len(self._sets):
            parts = [group[min(group, key=lambda at: abs(at - point))] for group in self._groups]
            whole = {name: np.concatenate([part[name] for part in parts]) for name in own}
            self._draw_whole(whole, betas, conditions)

    def _draw_whole(
        self, whole: _Snapshot, betas: Sequence[float], conditions: Sequence[str]
    ) -> None:
        """Mistakes are summed over all clouds, and votes and γ are means."""
        mistakes, values = whole["mistakes"], {"gamma": whole["gamma"].mean()}
        votes = whole["votes"][mistakes.any(axis=1)]
        for member, beta in enumerate(betas):
            values[f"mistakes/beta_{beta:g}"] = mistakes[:, member].sum()
            if len(votes):
                values[f"vote_weight/beta_{beta:g}"] = votes[:, member].mean()
        for condition in conditions:
            right, cases = whole[condition].sum(axis=0)
            accuracy = {"accuracy/overall": 100 * right / cases} if cases else {}
            for tag, value in (values | accuracy).items():
                self._add(condition, tag, value, whole)

    def _add(self, condition: str, tag: str, value: float, snapshot: _Snapshot) -> None:
        step = int(snapshot["seen"].sum())
        self._board.add(f"winnow {title_of(condition, self._corruption)}", tag, float(value), step)
        self._steps[tag].add(step)


def _snapshot(winnow: Winnow, tests: Mapping[str, Examples]) -> dict[str, Tensor]:
    clouds, lanes = winnow.clouds, len(winnow.clouds.seen)
    snapshot = {"seen": clouds.seen.clone(), "gamma": clouds.gamma()}
    snapshot["mistakes"] = clouds.mistakes.flatten(0, 1).clone()
    snapshot["votes"] = clouds.votes().flatten(0, 1)
    for condition, test in tests.items():
        right = winnow.scores(test).argmax(dim=1) == test.labels
        counts = [sums_at(test.lanes, lanes, right), sums_at(test.lanes, lanes)]
        snapshot[condition] = torch.stack(counts, dim=1)
    return snapshot
