"""Winnow's curves while it learns, against the number of examples seen."""

import time
from collections.abc import Callable, Mapping, Sequence

import numpy as np
import torch
from torch import Tensor

from winnow_torch.experiments.reporting.curves import tag_for
from winnow_torch.experiments.results import Curves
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
    """Sets are trained in groups, so what holds for all of them is drawn during the last group.

    `show` gets the curves so far, now and then.
    """

    def __init__(
        self, sets: Sequence[ConfusionSet], show: Callable[[Mapping[str, Curves]], None]
    ) -> None:
        self._sets, self._show, self._last_shown = sets, show, time.monotonic()
        self._groups: list[dict[int, _Snapshot]] = []
        self.by_condition: dict[str, Curves] = {}

    def observer(self, lanes: slice, tests: Mapping[str, Examples]) -> Observer:
        self._groups.append(fetched := {})
        on_device: dict[int, dict[str, Tensor]] = {}

        def observe(winnow: Winnow, done: float) -> None:
            point = int(done * _POINTS)
            if point not in fetched and point not in on_device:
                on_device[point] = _snapshot(winnow, tests)
            is_due = time.monotonic() - self._last_shown >= _SECONDS
            if on_device and (done == 1 or is_due):
                arrays = iter(on_host(*(x for shot in on_device.values() for x in shot.values())))
                for point, snapshot in on_device.items():
                    fetched[point] = {name: next(arrays) for name in snapshot}
                    self._draw(point, lanes, winnow.settings.betas, list(tests))
                on_device.clear()
            if is_due:
                self._show(self.by_condition)
                self._last_shown = time.monotonic()

        return observe

    def _draw(
        self, point: int, lanes: slice, betas: Sequence[float], conditions: Sequence[str]
    ) -> None:
        own = self._groups[-1][point]
        for condition in conditions:
            for members, (right, cases) in zip(self._sets[lanes], own[condition], strict=True):
                if cases:
                    tag = tag_for("accuracy", set_name(members))
                    self._add(condition, tag, 100 * right / cases, point, own)
        if lanes.stop == len(self._sets):
            parts = [group[min(group, key=lambda at: abs(at - point))] for group in self._groups]
            whole = {name: np.concatenate([part[name] for part in parts]) for name in own}
            self._draw_whole(point, whole, betas, conditions)

    def _draw_whole(
        self, point: int, whole: _Snapshot, betas: Sequence[float], conditions: Sequence[str]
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
                self._add(condition, tag, value, point, whole)

    def _add(self, condition: str, tag: str, value: float, point: int, seen: _Snapshot) -> None:
        curve = self.by_condition.setdefault(condition, {}).setdefault(tag, {})
        curve[point] = (int(seen["seen"].sum()), float(value))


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
