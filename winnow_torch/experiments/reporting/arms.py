"""A sweep's jobs, pooled over seeds: one arm for each setting in each condition."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from winnow_torch.experiments.reporting.statistics import paired_difference, wilson_interval
from winnow_torch.experiments.results import (
    Result,
    Row,
    corruption_of,
    group,
    headline,
    over_seeds,
    title_of,
)
from winnow_torch.runs.jobs import Finished, Swept
from winnow_torch.storage import Array

_POOLED = ("seed", "part", "corruption")  # the last belongs to a condition, where it matters


class Trials(NamedTuple):
    """One system's answers. A trial is a case and a seed, as the two halves of a number."""

    numbers: Array
    right: Array


class Gain(NamedTuple):
    cases: int
    mean: float
    low: float
    high: float
    p: float


@dataclass
class Arm:
    setting: Swept
    condition: str
    corruption: float | None
    is_headline: bool
    rows: dict[str, list[Row]]  # by system
    trials: dict[str, Trials] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return title_of(self.condition, self.corruption)

    @property
    def keys(self) -> dict[str, str]:
        level = {} if self.corruption is None else {"corruption": f"{self.corruption:g}"}
        return dict(self.setting) | level

    @property
    def seeds(self) -> int:
        return len({row.seed for row in self.rows["winnow"]})

    def accuracy(self, system: str = "winnow") -> float:
        return over_seeds(self.rows.get(system, []))[0]

    def interval(self) -> tuple[float, float] | None:
        """Of Winnow's accuracy. A case that several seeds test on counts as one."""
        if "winnow" not in self.trials or not len(numbers := self.trials["winnow"].numbers):
            return None
        _, seeds = np.unique(numbers >> 32, return_counts=True)
        cases = seeds.sum() ** 2 / np.square(seeds).sum()
        return wilson_interval(self.accuracy() / 100 * cases, cases)


def settings_in(jobs: Sequence[Finished[Result]]) -> dict[Swept, list[Finished[Result]]]:
    """By the values that set them apart."""
    values = group((pair for job in jobs for pair in job.swept), lambda pair: pair[0])
    keys = [key for key, pairs in values.items() if len(set(pairs)) > 1 and key not in _POOLED]
    return group(jobs, lambda job: tuple(pair for pair in job.swept if pair[0] in keys))


def rows_in(jobs: Sequence[Finished[Result]]) -> list[Row]:
    return [row for job in jobs for row in job.result.rows]


def arms_of(jobs: Sequence[Finished[Result]]) -> list[Arm]:
    arms, numbering = [], _Numbering(jobs)
    for setting, own in settings_in(jobs).items():
        rows = rows_in(own)
        main, trials = headline(rows), numbering.trials_of(own)
        for key, cell in group(rows, lambda row: (row.condition, corruption_of(row))).items():
            by_system = group(cell, lambda row: row.system)
            arms.append(Arm(setting, *key, key[0] == main, by_system, trials.get(key, {})))
    return arms


def gain(first: Trials | None, second: Trials | None) -> Gain | None:
    """The second's, on the trials that they share. None if they never differ."""
    if not (first and second):
        return None
    shared, ours, theirs = np.intersect1d(first.numbers, second.numbers, True, True)
    gains = second.right[theirs].astype(int) - first.right[ours]
    if not gains.any():
        return None
    _, cases, trials = np.unique(shared >> 32, return_inverse=True, return_counts=True)
    return Gain(len(trials), *paired_difference(np.bincount(cases, gains).astype(int), trials))


class _Numbering:
    def __init__(self, jobs: Sequence[Finished[Result]]) -> None:
        ids = [answers.ids for job in jobs for answers in job.result.answers]
        self._cases = np.unique(np.concatenate([np.zeros(0, np.uint64), *ids]))
        self._seeds = sorted({row.seed for row in rows_in(jobs)})

    def trials_of(
        self, jobs: Sequence[Finished[Result]]
    ) -> dict[tuple[str, float | None], dict[str, Trials]]:
        """By condition and corruption, and then by system. Jobs may repeat each other's."""
        parts = defaultdict[tuple[str, float | None, str], list[Trials]](list)
        for result in (job.result for job in jobs):
            seed = self._seeds.index(result.rows[0].seed)
            for answers in result.answers:
                numbers = self._cases.searchsorted(answers.ids) << 32 | seed
                parts[answers.condition, answers.corruption, answers.system].append(
                    Trials(numbers, answers.right)
                )
        trials: dict[tuple[str, float | None], dict[str, Trials]] = {}
        for (condition, level, system), own in parts.items():
            numbers, right = map(np.concatenate, zip(*own, strict=True))
            numbers, firsts = np.unique(numbers, return_index=True)
            trials.setdefault((condition, level), {})[system] = Trials(numbers, right[firsts])
        return trials
