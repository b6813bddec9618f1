"""The tables of a sweep's summary. Every difference is on the test cases that two arms share."""

import itertools
import math
from collections.abc import Sequence

from winnow_torch.experiments.reporting.arms import Arm, Gain, gain
from winnow_torch.experiments.results import COMPARED, SYSTEM_NAMES, over_seeds
from winnow_torch.runs.jobs import label_of, shown
from winnow_torch.runs.tables import Table

_FIGURES = ["95% interval", "p"]


def ranked(arms: Sequence[Arm]) -> list[Arm]:
    headlines = [arm for arm in arms if arm.is_headline]
    return sorted(headlines, key=lambda arm: (math.isnan(arm.accuracy()), -arm.accuracy()))


def ranking(arms: Sequence[Arm]) -> Table:
    best, keys = (order := ranked(arms))[0], varied_keys(order)
    header = ["Rank", *keys, "Condition", "Seeds", "Winnow", "95% interval"]
    table = [[*header, "Against the first", "p", "Naive Bayes", "Bayes"]]
    for arm in order:
        rank = 1 + sum(other.accuracy() > arm.accuracy() for other in order)
        interval, behind = arm.interval(), _winnows_gain(best, arm)
        table.append(
            [
                *(str(rank), *(shown(arm.keys.get(key, "")) for key in keys)),
                *(arm.condition, str(arm.seeds), _figure(arm.accuracy())),
                "{:.2f} to {:.2f}".format(*interval) if interval else "",
                *(["{} ({})".format(*_cells(behind)), _cells(behind)[2]] if behind else ["", ""]),
                *(_figure(arm.accuracy(system)) for system in ("naive_bayes", "bayes")),
            ]
        )
    return table


def varied_keys(arms: Sequence[Arm]) -> list[str]:
    keys = dict.fromkeys(key for arm in arms for key in arm.keys)
    return [key for key in keys if len({arm.keys.get(key) for arm in arms}) > 1]


def all_conditions(arms: Sequence[Arm]) -> Table:
    def figure(arm: Arm, system: str) -> str:
        mean, spread = over_seeds(arm.rows.get(system, []))
        return _figure(mean) + ("" if math.isnan(spread) else f" ± {spread:.2f}")

    rows = [[*_names(arm), *(figure(arm, system) for system in SYSTEM_NAMES)] for arm in arms]
    return _table(["Setting", "Condition", *SYSTEM_NAMES.values()], rows)


def against_bayes(arms: Sequence[Arm]) -> Table:
    rows = [
        [*_names(arm), SYSTEM_NAMES[system], *_cells(lead)]
        for arm in arms
        for system in ("naive_bayes", "bayes")
        if (lead := gain(arm.trials.get(system), arm.trials.get("winnow")))
    ]
    return _table(["Setting", "Condition", "Against", "Winnow's lead", *_FIGURES], rows)


def gains_from_adapting(arms: Sequence[Arm]) -> Table:
    alone = {arm.setting: arm for arm in arms if arm.condition == "sup_only"}
    rows = [
        [*_names(arm), SYSTEM_NAMES[system], *_cells(found)]
        for system in reversed(COMPARED)
        for arm in arms
        if arm.corruption is not None
        if (found := gain(alone[arm.setting].trials.get(system), arm.trials.get(system)))
    ]
    return _table(["Setting", "Condition", "System", "Gain", *_FIGURES], rows)


def paired_comparisons(arms: Sequence[Arm]) -> Table:
    """Winnow's accuracy, between the arms that differ in one key."""
    rows = []
    for first, second in itertools.combinations(arms, 2):
        differ_in_one = len(first.keys.items() - second.keys.items()) == 1
        are_neighbours = first.condition == second.condition and differ_in_one
        if are_neighbours and (found := _winnows_gain(first, second)):
            names = (label_of(tuple(arm.keys.items())) for arm in (first, second))
            rows.append([*names, first.condition, str(found.cases), *_cells(found)])
    return [["A", "B", "Condition", "Cases", "B − A", *_FIGURES], *rows]


def _winnows_gain(first: Arm, second: Arm) -> Gain | None:
    return gain(first.trials.get("winnow"), second.trials.get("winnow"))


def _names(arm: Arm) -> list[str]:
    return [label_of(arm.setting), arm.title]


def _table(header: list[str], rows: list[list[str]]) -> Table:
    """Without its first column, if there is only one setting."""
    first = 0 if any(row[0] for row in rows) else 1
    return [row[first:] for row in (header, *rows)]


def _cells(found: Gain) -> list[str]:
    return [f"{found.mean:+.2f}", f"{found.low:+.2f} to {found.high:+.2f}", f"{found.p:.2g}"]


def _figure(accuracy: float) -> str:
    return "" if math.isnan(accuracy) else f"{accuracy:.2f}"
