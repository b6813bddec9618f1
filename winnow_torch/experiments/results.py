"""Results: each system's answers, the rows of results.csv, and accuracies over those rows."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from winnow_torch.runs.files import read_csv
from winnow_torch.runs.settings import Settings
from winnow_torch.storage import Array
from winnow_torch.text.confusion_sets import set_name

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)
SYSTEM_NAMES = {
    "baseline": "Baseline",
    "naive_bayes": "Naive Bayes",
    "bayes": "Bayes",
    "winnow": "Winnow",
}


COMPARED = ("naive_bayes", "bayes", "winnow")  # the systems that are drawn and tested
_HEADLINES = ("sup_unsup", "across", "unpruned", "within")  # what each experiment is about

Curves = dict[str, dict[int, tuple[int, float]]]  # by tag and number: a point's step and value


class TestCases(NamedTuple):
    ids: Array  # as numbers
    sentences: list[str]  # their tokens, with spaces between
    spans: Array  # (cases, 2) of the tokens that are asked for
    cells: list[str]  # what cases.csv says of each, whoever answers


_NO_CASES = TestCases(np.zeros(0), [], np.zeros((0, 2)), [])


@dataclass(frozen=True)
class Outcome:
    """One system's answers in one condition."""

    system: str
    features: Array  # (lanes,)
    lanes: Array  # (cases,)
    answers: Array  # (cases,) places in the set
    predicted: Array  # (cases,)
    margins: Array  # (cases,) the predicted word's lead over the next
    condition: str = ""
    corruption: float | None = None  # None: it learned from no corrupted text
    cases: TestCases = _NO_CASES
    # By case: the features that decided it. Only Winnow's surest mistakes have them.
    deciding: Mapping[int, list[str]] = field(default_factory=dict)

    @property
    def right(self) -> Array:
        right: Array = self.predicted == self.answers
        return right

    @property
    def title(self) -> str:
        return title_of(self.condition, self.corruption)


class Row(NamedTuple):
    experiment: str
    seed: int
    corruption: float
    condition: str
    system: str
    confusion_set: str
    features: int
    cases: int
    correct: int


class Answers(NamedTuple):
    """What a sweep's comparisons need of an outcome."""

    condition: str
    corruption: float | None
    system: str
    ids: Array
    right: Array


class Result(NamedTuple):
    rows: list[Row]
    answers: list[Answers]
    curves: dict[tuple[str, float | None], Curves]  # Winnow's, by condition and corruption


def rows_of(outcomes: Iterable[Outcome], settings: Settings) -> list[Row]:
    return [
        Row(
            settings.experiment,
            settings.seed,
            level,
            outcome.condition,
            outcome.system,
            set_name(members),
            int(outcome.features[lane]),
            int((outcome.lanes == lane).sum()),
            int(outcome.right[outcome.lanes == lane].sum()),
        )
        for outcome in outcomes
        for level in levels_of(outcome, settings)
        for lane, members in enumerate(settings.sets)
    ]


def title_of(condition: str, corruption: float | None) -> str:
    return condition if corruption is None else f"{condition} {100 * corruption:g}%"


def levels_of(outcome: Outcome, settings: Settings) -> list[float]:
    return settings.levels if outcome.corruption is None else [outcome.corruption]


def sized_condition(condition: str, words: int) -> str:
    return f"{condition}@{words}"


def size_of(condition: str) -> tuple[str, int | None]:
    """Undo `sized_condition`."""
    name, _, words = condition.partition("@")
    return name, int(words) if words else None


def corruption_of(row: Row) -> float | None:
    """Every row has the run's level, but only some systems learned from corrupted text."""
    return row.corruption if size_of(row.condition)[0] == "sup_unsup" else None


def headline(rows: Sequence[Row]) -> str:
    """The condition that an experiment is about, at its largest size. One without cases is last."""

    def rank(row: Row) -> tuple[bool, int, int]:
        name, words = size_of(row.condition)
        return not row.cases, (*_HEADLINES, name).index(name), -(words or 0)

    return min(rows, key=rank).condition


def headline_accuracy(rows: Sequence[Row]) -> float:
    wanted = ("winnow", headline(rows))
    return accuracy([row for row in rows if (row.system, row.condition) == wanted])


def group(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def accuracy(rows: Sequence[Row]) -> float:
    """In percent, weighted by cases. NaN without any."""
    cases = sum(row.cases for row in rows)
    return 100 * sum(row.correct for row in rows) / cases if cases else np.nan


def over_seeds(rows: Sequence[Row]) -> tuple[float, float]:
    """The mean of each seed's accuracy, and their standard deviation."""
    values = np.array([accuracy(part) for part in group(rows, lambda row: row.seed).values()])
    values = values[~np.isnan(values)]
    mean = float(values.mean()) if len(values) else np.nan
    return mean, float(values.std(ddof=1)) if len(values) > 1 else np.nan


def read_rows(path: Path) -> list[Row]:
    kinds = Row.__annotations__.values()
    return [Row(*(kind(c) for kind, c in zip(kinds, row, strict=True))) for row in read_csv(path)]
