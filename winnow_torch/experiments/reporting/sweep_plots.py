"""A sweep's plots: one for each swept key, and those of its experiment."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from winnow_torch.errors import printable
from winnow_torch.experiments.reporting.arms import Arm, rows_in, settings_in
from winnow_torch.experiments.reporting.comparisons import ranked, varied_keys
from winnow_torch.experiments.reporting.plots import (
    MARKS,
    accuracy_by_set,
    curve_figures,
    in_style,
    saved,
)
from winnow_torch.experiments.results import COMPARED, SYSTEM_NAMES, Result, group
from winnow_torch.runs.board import as_name
from winnow_torch.runs.jobs import Finished, label_of, shown

_MOST_SETTINGS = 4  # whose own curves are drawn; the best ones
_MOST_JOINED = 12  # values of a key; a search has one for each trial


def write_sweep_plots(
    jobs: Sequence[Finished[Result]], arms: Sequence[Arm], folder: Path
) -> list[str]:
    """Returns the files' names."""
    order, settings = ranked(arms), settings_in(jobs)
    best = list(dict.fromkeys(arm.setting for arm in order))[:_MOST_SETTINGS]
    with in_style():
        figures = {}
        for key in varied_keys(order):
            if key != "corruption" or len(settings) > 1:  # or else Figure 1 is that plot
                figures[f"by {key}"] = _against_key(key, order)
        curves = {
            f"{name} {label_of(setting)}": figure
            for setting in best
            for name, figure in curve_figures(rows_in(settings[setting])).items()
        }
        figures |= curves or {
            "accuracy": accuracy_by_set(rows_in(settings[best[0]]), label_of(best[0]))
        }
        return [saved(x, folder, as_name(name).replace(" ", "_")) for name, x in figures.items()]


def _against_key(key: str, arms: Sequence[Arm]) -> Figure:
    """Each setting is a point. A line joins the best at each value of the key."""
    arms = [arm for arm in arms if key in arm.keys]
    by_value = group(arms, lambda arm: arm.keys[key])
    try:
        places = {value: float(value) for value in sorted(by_value, key=float)}
        ticks = None
    except ValueError:
        places = {value: float(n) for n, value in enumerate(sorted(by_value))}
        ticks = [printable(shown(value))[-30:] for value in places]
    figure = Figure((7, 4.2), layout="constrained")
    axes = figure.subplots()
    for system in COMPARED:
        marker, colour = MARKS[system]
        points = [(places[arm.keys[key]], arm.accuracy(system)) for arm in arms]
        axes.plot(*zip(*points, strict=True), marker, color=colour, ms=4, alpha=0.3)
        tops = [max(arm.accuracy(system) for arm in by_value[value]) for value in places]
        line = "-" if ticks is None and len(places) <= _MOST_JOINED else ""
        axes.plot(
            list(places.values()), tops, marker + line, color=colour, label=SYSTEM_NAMES[system]
        )
    winners = [by_value[value][0] for value in places]  # the arms come ranked
    ends = np.array([arm.interval() or (np.nan, np.nan) for arm in winners]).T
    colour = MARKS["winnow"][1]
    axes.vlines(list(places.values()), *ends, color=colour, alpha=0.4, label="95% interval")
    if ticks:
        axes.set_xticks(list(places.values()), ticks)
        axes.margins(x=0.25)
    conditions = ", ".join(dict.fromkeys(arm.condition for arm in arms))
    others = "; faint points are the other settings" if len(arms) > len(by_value) else ""
    axes.set(xlabel=printable(key) + others, ylabel=f"Accuracy (%): {conditions}")
    figure.legend(loc="outside upper center", ncols=4)
    return figure
