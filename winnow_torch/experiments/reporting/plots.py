"""Plots of result rows, as PNG files."""

import io
import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from winnow_torch.errors import printable
from winnow_torch.experiments.reporting.curves import (
    Curves,
    against_corruption,
    against_words,
    with_each_set,
)
from winnow_torch.experiments.results import SYSTEM_NAMES, Row, group, over_seeds
from winnow_torch.storage import replacing

_COLOURS = ("#0072b2", "#d55e00", "#009e73")
STYLE: Any = {
    "text.parse_math": False,  # a dollar sign in a label is a dollar sign
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#e8e8e8",
    "axes.axisbelow": True,
    "legend.frameon": False,
}
_MOST_SETS = 60  # drawn one by one


def write_plots(rows: Sequence[Row], folder: Path, suffix: str = "") -> list[str]:
    """Draw whatever the rows have the data for. Returns the files' names."""
    with rc_context(STYLE), warnings.catch_warnings(action="ignore"):  # of glyphs a font lacks
        if curves := against_words(rows):
            figures = {"learning_curve": _learning_curve(curves)}
        elif len({row.corruption for row in rows}) > 1 and against_corruption(rows):
            figures = {"figure1": _figure1(rows), "figure1_by_set": _figure1_by_set(rows)}
        else:
            figures = {"accuracy": _accuracy_by_set(rows)}
        for name, figure in figures.items():
            image = io.BytesIO()
            figure.savefig(image, format="png", dpi=110)
            with replacing(folder / f"{name}{suffix}.png") as file:
                file.write(image.getvalue())
    return [f"{name}{suffix}.png" for name in figures]


def _learning_curve(curves: Curves) -> Figure:
    figure = Figure((7, 4.2), layout="constrained")
    axes = figure.subplots()
    _draw(axes, curves)
    axes.set(xscale="log", xlabel="Words of training text", ylabel="Accuracy (%)")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.xaxis.set_minor_formatter("")
    axes.legend()
    return figure


def _figure1(rows: Sequence[Row]) -> Figure:
    figure = Figure((7, 4.2), layout="constrained")
    axes = figure.subplots()
    _draw(axes, against_corruption(rows))
    axes.set(xlabel="Corruption of the text adapted to (%)", ylabel="Accuracy over all sets (%)")
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def _figure1_by_set(rows: Sequence[Row]) -> Figure:
    panels = list(with_each_set(rows).items())[: 1 + _MOST_SETS]
    width = min(len(panels), 5)
    height = math.ceil(len(panels) / width)
    figure = Figure((max(3 * width, 8), 2.3 * height + 1), layout="constrained")
    for number, (name, part) in enumerate(panels, start=1):
        axes = figure.add_subplot(height, width, number, title=printable(name))
        _draw(axes, against_corruption(part))
    figure.supxlabel("Corruption of the text adapted to (%)")
    figure.supylabel("Accuracy (%)")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


def _accuracy_by_set(rows: Sequence[Row]) -> Figure:
    names = list(with_each_set(rows))[: 1 + _MOST_SETS]
    conditions = group(rows, lambda row: row.condition)
    height = 1.3 + 0.25 * len(names)
    figure = Figure((2 + 3.5 * len(conditions), height))
    figure.subplots_adjust(left=2 / figure.get_figwidth(), right=0.97, wspace=0.08)
    figure.subplots_adjust(bottom=0.55 / height, top=1 - 0.7 / height)
    panels = figure.subplots(1, len(conditions), sharex=True, sharey=True, squeeze=False)[0]
    for axes, (condition, part) in zip(panels, conditions.items(), strict=True):
        systems = group(part, lambda row: row.system)
        marks = (
            ("baseline", "|", "grey"),
            ("bayes", "s", _COLOURS[1]),
            ("winnow", "o", _COLOURS[0]),
        )
        for system, marker, colour in marks:
            by_set = with_each_set(systems.get(system, []))
            means = [over_seeds(by_set.get(name, []))[0] for name in names]
            axes.plot(means, range(len(names)), marker, color=colour, label=SYSTEM_NAMES[system])
        axes.set(title=condition, xlabel="Accuracy (%)")
    panels[0].set_yticks(range(len(names)), map(printable, names))
    panels[0].invert_yaxis()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="upper center", ncols=3)
    return figure


def _draw(axes: Axes, curves: Curves) -> None:
    """As in the paper, Winnow's lines are solid and Bayes's dotted."""
    conditions = list(dict.fromkeys(condition for _, condition in curves))
    for (system, condition), points in curves.items():
        x, mean, spread = points.T
        colour = _COLOURS[conditions.index(condition)]
        line = "o-" if system == "winnow" else "s:"
        axes.plot(x, mean, line, color=colour, ms=4, label=f"{SYSTEM_NAMES[system]}, {condition}")
        if not np.isnan(spread).all():
            axes.fill_between(x, mean - spread, mean + spread, color=colour, alpha=0.1, lw=0)
