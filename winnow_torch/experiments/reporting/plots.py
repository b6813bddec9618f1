"""Plots of result rows, as PNG files."""

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps, rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from winnow_torch.errors import printable
from winnow_torch.experiments.reporting.curves import (
    Lines,
    against_corruption,
    against_words,
    with_each_set,
)
from winnow_torch.experiments.results import COMPARED, SYSTEM_NAMES, Row, group, over_seeds
from winnow_torch.storage import Array, replacing

MARKS = {
    "baseline": ("|", "grey"),
    "naive_bayes": ("^", "#009e73"),
    "bayes": ("s", "#d55e00"),
    "winnow": ("o", "#0072b2"),
}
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


def write_plots(rows: Sequence[Row], folder: Path) -> list[str]:
    """Draw whatever the rows have the data for. Returns the files' names."""
    with in_style():
        figures = curve_figures(rows) or {"accuracy": accuracy_by_set(rows)}
        return [saved(figure, folder, name) for name, figure in figures.items()]


@contextmanager
def in_style() -> Iterator[None]:
    with rc_context(STYLE), warnings.catch_warnings(action="ignore"):  # of glyphs a font lacks
        yield


def saved(figure: Figure, folder: Path, name: str) -> str:
    with replacing(folder / f"{name}.png") as file:
        figure.savefig(file, format="png", dpi=110)
    return f"{name}.png"


def curve_figures(rows: Sequence[Row]) -> dict[str, Figure]:
    if lines := against_words(rows):
        if any(row.condition == "sup_only" for row in rows):
            return {"adaptation_curve": _adaptation_curve(lines)}
        return {"learning_curve": _learning_curve(lines)}
    if lines := against_corruption(rows):
        return {"figure1": _figure1(lines), "figure1_by_set": _figure1_by_set(rows)}
    return {}


def _learning_curve(lines: Lines) -> Figure:
    figure = Figure((7, 4.6), layout="constrained")
    axes = figure.subplots()
    _draw_by_system(axes, lines, solid="within")
    axes.set(xscale="log", xlabel="Words of training text", ylabel="Accuracy (%)")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.xaxis.set_minor_formatter("")
    _add_legend(figure, lines, columns=3)
    return figure


def _adaptation_curve(lines: Lines) -> Figure:
    figure = Figure((11, 4.2), layout="constrained")
    names = list(dict.fromkeys(name for _, name in lines))
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(names)))
    sizes = next(iter(lines.values()))[:, 0]
    least = min(sizes[sizes > 0], default=1)  # up to which the axis is linear
    for axes, system in zip(figure.subplots(1, 3, sharey=True), COMPARED[::-1], strict=True):
        for name, colour in zip(names, colours, strict=True):
            label = f"{name.split()[-1]} corruption"
            _draw(axes, lines[system, name], "o-", colour, label)
        axes.axhline(lines[system, names[0]][0, 1], color="grey", lw=1, ls=":", label="Not adapted")
        axes.set_xscale("symlog", linthresh=least, linscale=0.5)
        axes.set_xticks(sizes, map(EngFormatter(sep=""), sizes))
        axes.set_xlim(-0.15 * least, 1.25 * max(sizes[-1], least))
        axes.minorticks_off()
        axes.set(title=SYSTEM_NAMES[system], xlabel="Words adapted to")
    figure.axes[0].set_ylabel("Accuracy (%)")
    _add_legend(figure, lines, columns=7)
    return figure


def _figure1(lines: Lines) -> Figure:
    figure = Figure((7, 4.6), layout="constrained")
    axes = figure.subplots()
    _draw_by_system(axes, lines, solid="sup_unsup")
    axes.set(xlabel="Corruption of the text adapted to (%)", ylabel="Accuracy over all sets (%)")
    _add_legend(figure, lines, columns=3)
    return figure


def _figure1_by_set(rows: Sequence[Row]) -> Figure:
    """Its margins are set by hand, since a layout engine takes a second for so many panels."""
    panels = list(with_each_set(rows).items())[: 1 + _MOST_SETS]
    columns = min(len(panels), 5)
    lines = math.ceil(len(panels) / columns)
    width, height = max(3 * columns, 8), 2.3 * lines + 1.6
    figure = Figure((width, height))
    figure.subplots_adjust(0.9 / width, 0.7 / height, 1 - 0.1 / width, 1 - 1.2 / height, 0.22, 0.35)
    for number, (name, part) in enumerate(panels, start=1):
        axes = figure.add_subplot(lines, columns, number)
        axes.set_title(printable(name), y=1)  # a title that finds its own place is slow too
        axes.locator_params(nbins=4)
        _draw_by_system(axes, against_corruption(part), solid="sup_unsup")
    figure.supxlabel("Corruption of the text adapted to (%)")
    figure.supylabel("Accuracy (%)")
    _add_legend(figure, against_corruption(rows), columns=3)
    return figure


def accuracy_by_set(rows: Sequence[Row], setting: str = "") -> Figure:
    names = list(with_each_set(rows))[: 1 + _MOST_SETS]
    conditions = group(rows, lambda row: row.condition)
    height = 1.3 + 0.25 * len(names)
    figure = Figure((2 + 3.5 * len(conditions), height))
    figure.subplots_adjust(left=2 / figure.get_figwidth(), right=0.97, wspace=0.08)
    figure.subplots_adjust(bottom=0.55 / height, top=1 - 0.7 / height)
    panels = figure.subplots(1, len(conditions), sharex=True, sharey=True, squeeze=False)[0]
    for axes, (condition, part) in zip(panels, conditions.items(), strict=True):
        systems = group(part, lambda row: row.system)
        for system, (marker, colour) in MARKS.items():
            by_set = with_each_set(systems.get(system, []))
            means = [over_seeds(by_set.get(name, []))[0] for name in names]
            axes.plot(means, range(len(names)), marker, color=colour, label=SYSTEM_NAMES[system])
        axes.set(title=condition, xlabel="Accuracy (%)")
    panels[0].set_yticks(range(len(names)), map(printable, names))
    panels[0].invert_yaxis()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="upper center", ncols=4)
    figure.text(0.01, 0.01, printable(setting), size="small")
    return figure


def _draw_by_system(axes: Axes, lines: Lines, solid: str) -> None:
    for (system, name), points in sorted(lines.items(), key=lambda x: -COMPARED.index(x[0][0])):
        marker, colour = MARKS[system]
        style = f"{marker}-" if name == solid else ":"
        _draw(axes, points, style, colour, f"{SYSTEM_NAMES[system]}, {name}", name == solid)


def _draw(
    axes: Axes, points: Array, style: str, colour: Any, label: str, with_band: bool = True
) -> None:
    x, mean, spread = points.T
    axes.plot(x, mean, style, color=colour, ms=4, label=label)
    if with_band and not np.isnan(spread).all():
        low, high = (mean - spread).clip(0, 100), (mean + spread).clip(0, 100)
        axes.fill_between(x, low, high, color=colour, alpha=0.1, lw=0)


def _add_legend(figure: Figure, lines: Lines, columns: int) -> None:
    has_bands = any(not np.isnan(points[:, 2]).all() for points in lines.values())
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(),
        loc="outside upper center",
        ncols=columns,
        title="Bands are ± 1 standard deviation over seeds" if has_bands else None,
    )
