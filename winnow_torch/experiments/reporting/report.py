"""A run's tables, for the terminal and for report.md."""

import math
from collections.abc import Iterator, Mapping, Sequence

from winnow_torch.experiments.reporting.mistakes import mistakes_by_set
from winnow_torch.experiments.reporting.published import published
from winnow_torch.experiments.reporting.statistics import mcnemar, wilson_interval
from winnow_torch.experiments.results import COMPARED, SYSTEM_NAMES, Outcome, Row, accuracy, group
from winnow_torch.runs.settings import Settings
from winnow_torch.runs.tables import Table, escape, markdown, plain
from winnow_torch.storage import Array
from winnow_torch.text.confusion_sets import set_name

_MIN_CASES = 5  # below this a set's own accuracy says nothing
_WIDEST = 3  # conditions that fit side by side in a terminal


class Report:
    def __init__(
        self, settings: Settings, outcomes: Sequence[Outcome], rows: Sequence[Row]
    ) -> None:
        self._settings, self._outcomes = settings, outcomes
        test_corpus = "wsj" if settings.experiment == "pruned_vs_unpruned" else settings.test_corpus
        is_papers = (settings.train_corpus, test_corpus) == ("brown", "wsj")
        is_published = any(_published([row]) is not None for row in rows)
        self._compares = (
            is_papers and is_published and not (settings.validation or settings.adapt_corpus)
        )
        self._cells = group(rows, lambda row: (row.condition, row.corruption, row.system))
        self._arms: dict[str, dict[str, list[Row]]] = {}  # by condition's title, then by system
        for outcome in outcomes:
            level = settings.levels[0] if outcome.corruption is None else outcome.corruption
            cell = self._cells[outcome.condition, level, outcome.system]
            self._arms.setdefault(outcome.title, {})[outcome.system] = cell

    def for_terminal(self) -> str:
        tables = [self._by_set(("bayes", "winnow"))] if len(self._arms) <= _WIDEST else []
        return "\n\n".join([*map(plain, [*tables, self._overall()]), *self._notes()])

    def for_file(
        self, strongest: Mapping[tuple[int, int], list[str]], repeated: float, plots: Sequence[str]
    ) -> str:
        settings = self._settings
        corpora = ("train_corpus", "test_corpus", "extra_corpus", "adapt_corpus")
        keys = (*corpora, "seed", "validation", "device")
        setup = [
            f"{key}={getattr(settings, key)}" for key in keys if getattr(settings, key) is not None
        ]
        features = [["Confusion set", "Word", "Features"]] + [
            [set_name(settings.sets[lane]), settings.sets[lane][label], " · ".join(wordings)]
            for (lane, label), wordings in strongest.items()
        ]
        sections = [
            f"# {escape(settings.experiment)}",
            escape(", ".join([f"recipe={settings.recipe.name}", *setup])),
            "## Accuracy by confusion set",
            markdown(self._by_set(COMPARED)),
            *map(escape, self._notes()),
            "## Overall accuracy, weighted by cases",
            markdown(self._overall()),
            f"{repeated:.1%} of the test sentences also stand elsewhere in the training corpus.",
            "## Confidence intervals (95%, Wilson)",
            markdown(self._intervals()),
            "## McNemar's exact test of Winnow against the Bayesian systems",
            markdown(self._against_bayes()),
            *self._against_supervised(),
            *(f"![{name}]({name})" for name in plots),
            "## Strongest features",
            "Where each word's cloud most outweighs its rivals, in the last training.",
            markdown(features),
            *self._mistakes(),
        ]
        return "\n\n".join(sections) + "\n"

    def _mistakes(self) -> Iterator[str]:
        for outcome in self._outcomes:
            if outcome.system == "winnow":
                yield f"## Winnow's confusion matrices and surest mistakes: {escape(outcome.title)}"
                for name, text in mistakes_by_set(outcome, self._settings.sets).items():
                    yield f"### {escape(name)}\n\n{text}"

    def _by_set(self, shown: Sequence[str]) -> Table:
        columns = [["", "Confusion set", *map(set_name, self._settings.sets), "Overall"]]
        for title, systems in self._arms.items():
            rows = systems["winnow"]
            counted = {"Cases": [row.cases for row in rows]} if "bayes" in systems else {}
            if self._settings.experiment == "pruned_vs_unpruned":
                counted["Features"] = [row.features for row in systems["bayes"]]
            new = [[name, *map(str, values), str(sum(values))] for name, values in counted.items()]
            for system in [name for name in shown if name in systems]:
                parts = [*([row] for row in systems[system]), systems[system]]
                new.append([SYSTEM_NAMES[system], *map(self._figure, parts)])
            columns += [["" if i else title, *column] for i, column in enumerate(new)]
        return list(zip(*columns, strict=True))

    def _overall(self) -> Table:
        return [["Condition", *SYSTEM_NAMES.values()]] + [
            [title, *(self._figure(systems[s]) if s in systems else "" for s in SYSTEM_NAMES)]
            for title, systems in self._arms.items()
        ]

    def _intervals(self) -> Table:
        def interval(rows: list[Row]) -> str:
            cases, correct = sum(row.cases for row in rows), sum(row.correct for row in rows)
            return "{:.1f} to {:.1f}".format(*wilson_interval(correct, cases)) if cases else ""

        return [["Condition", *SYSTEM_NAMES.values()]] + [
            [title, *(interval(systems.get(system, [])) for system in SYSTEM_NAMES)]
            for title, systems in self._arms.items()
        ]

    def _against_bayes(self) -> Table:
        right = {(outcome.title, outcome.system): outcome.right for outcome in self._outcomes}
        return [["Condition", "Against", "Only Winnow right", "Only the other right", "p"]] + [
            [title, SYSTEM_NAMES[system], *_mcnemar(right[title, "winnow"], theirs)]
            for (title, system), theirs in right.items()
            if system in ("naive_bayes", "bayes")
        ]

    def _against_supervised(self) -> list[str]:
        """The claim of the paper's section 5.3."""
        alone = {
            outcome.system: outcome.right
            for outcome in self._outcomes
            if outcome.condition == "sup_only"
        }
        table = [["Condition", "System", "Only right adapted", "Only right alone", "p"]] + [
            [
                outcome.title,
                SYSTEM_NAMES[outcome.system],
                *_mcnemar(outcome.right, alone[outcome.system]),
            ]
            for outcome in self._outcomes
            if outcome.corruption is not None and outcome.system in COMPARED
        ]
        title = "## McNemar's exact test of sup/unsup against supervised learning alone"
        return [title, markdown(table)] if alone else []

    def _notes(self) -> list[str]:
        notes = ["Accuracy is in percent, with the paper's in brackets."] if self._compares else []
        for title, systems in self._arms.items():
            few = [
                row.confusion_set
                for row in systems.get("bayes", [])
                if row.cases < _MIN_CASES or not row.features
            ]
            if few:
                notes.append(f"Too few cases to train or test ({title}): {'; '.join(few)}.")
        return notes

    def _figure(self, rows: list[Row]) -> str:
        ours, theirs = accuracy(rows), _published(rows)
        text = "-" if math.isnan(ours) else f"{ours:5.1f}"
        return f"{text} ({theirs:.1f})" if self._compares and theirs is not None else text


def _mcnemar(first: Array, second: Array) -> list[str]:
    wins, losses, p = mcnemar(first, second)
    return [str(wins), str(losses), f"{p:.2g}"]


def _published(rows: list[Row]) -> float | None:
    first, sets = rows[0], [row.confusion_set for row in rows]
    return published(first.condition, first.system, first.corruption, sets)
