"""Results: each system's answers, the rows of results.csv, and accuracies over those rows."""

import codecs
import csv
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from winnow_torch.experiments.settings import Settings
from winnow_torch.storage import Array, replacing
from winnow_torch.text.confusion_sets import set_name

Key = TypeVar("Key", bound=Hashable)
SYSTEM_NAMES = {
    "baseline": "Baseline",
    "naive_bayes": "Naive Bayes",
    "bayes": "Bayes",
    "winnow": "Winnow",
}


class TestCase(NamedTuple):
    id: str
    words: list[str]  # of its sentence
    span: slice  # of the word that is asked for


@dataclass(frozen=True)
class Outcome:
    """One system's answers in one condition."""

    condition: str
    corruption: float | None  # None: it learned from no corrupted text, so it holds at any level
    system: str
    features: Array  # (lanes,)
    lanes: Array  # (cases,)
    answers: Array  # (cases,) places in the set
    predicted: Array  # (cases,)
    margins: Array  # (cases,) the predicted word's lead over the next
    cases: Sequence[TestCase] = ()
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


def group(rows: Iterable[Row], key: Callable[[Row], Key]) -> dict[Key, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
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


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with replacing(path) as file:
        text = codecs.getwriter("utf-8")(file, "backslashreplace")
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(map(_inert, row) for row in rows)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode(errors="backslashreplace"))


def read_csv(path: Path) -> list[list[str]]:
    """The rows below the header, as they were before `write_csv`."""
    with path.open(encoding="utf-8", newline="") as file:
        return [[cell.removeprefix("'") for cell in row] for row in csv.reader(file)][1:]


def read_rows(path: Path) -> list[Row]:
    kinds = Row.__annotations__.values()
    return [Row(*(kind(c) for kind, c in zip(kinds, row, strict=True))) for row in read_csv(path)]


def _inert(cell: object) -> object:
    """Keep a spreadsheet from running a cell of users' text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r'")) else cell
