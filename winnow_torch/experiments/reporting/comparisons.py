"""Paired comparisons of a sweep's jobs, on the test cases that they share."""

import csv
import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from winnow_torch.experiments.reporting.statistics import paired_difference
from winnow_torch.experiments.reporting.tables import Table
from winnow_torch.experiments.results import title_of
from winnow_torch.experiments.tested import CASES_FILE

Swept = tuple[tuple[str, str], ...]  # keys, with their values
Answers = dict[tuple[str, str], bool]  # is it right? By the case's id, and the seed.

_HEADER = ["A", "B", "Condition", "Cases", "B − A", "95% interval", "p"]


def paired_comparisons(arms: Mapping[Swept, Sequence[Path]]) -> Table:
    """Winnow's accuracy, between the jobs that differ in one key. An arm's jobs are its seeds."""
    answers = {swept: _answers(jobs) for swept, jobs in arms.items()}
    table = [_HEADER]
    for first, second in itertools.combinations(arms, 2):
        if len(set(first) - set(second)) == 1:
            names = [" ".join(map("=".join, swept)) for swept in (first, second)]
            table += [[*names, *row] for row in _compared(answers[first], answers[second])]
    return table


def _compared(first: dict[str, Answers], second: dict[str, Answers]) -> Iterator[list[str]]:
    for condition in filter(second.__contains__, first):
        gains, trials = Counter[str](), Counter[str]()
        for case, seed in sorted(first[condition].keys() & second[condition].keys()):
            gains[case] += second[condition][case, seed] - first[condition][case, seed]
            trials[case] += 1
        if trials:
            arrays = (np.array(list(counts.values())) for counts in (gains, trials))
            mean, low, high, p = paired_difference(*arrays)
            figures = (f"{mean:+.2f}", f"{low:+.2f} to {high:+.2f}", f"{p:.2g}")
            yield [condition, str(len(trials)), *figures]


def _answers(jobs: Sequence[Path]) -> dict[str, Answers]:
    """By condition, with its level of corruption if there are several. Older runs have none."""
    found = defaultdict[tuple[str, str], Answers](dict)
    for path in filter(Path.exists, (job / CASES_FILE for job in jobs)):
        with path.open(encoding="utf-8", newline="") as file:
            for row in csv.DictReader(file):
                if row["system"] == "winnow":
                    answers = found[row["condition"], row["corruption"]]
                    answers[row["case_id"], row["seed"]] = row["answer"] == row["predicted"]
    has_levels = len({level for _, level in found}) > 1
    return {
        title_of(condition, float(level) if has_levels else None): answers
        for (condition, level), answers in found.items()
    }
