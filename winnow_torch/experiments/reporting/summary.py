"""A sweep's summary: its jobs' results merged, whichever launcher ran them."""

import math
from collections import defaultdict
from pathlib import Path

from omegaconf import OmegaConf

from winnow_torch.experiments.reporting.comparisons import paired_comparisons
from winnow_torch.experiments.reporting.tables import Table, escape, markdown, plain
from winnow_torch.experiments.results import (
    SYSTEM_NAMES,
    Row,
    group,
    over_seeds,
    read_rows,
    write_csv,
    write_text,
)

_IN_THE_ROWS = ("seed", "corruption", "part")  # swept keys that need no series of their own
_PAIRED = "Winnow's gain in points of accuracy, on the test cases that two settings share."
_MOST_PRINTED = 20  # rows of those

Series = dict[tuple[tuple[str, str], ...], list[Path]]  # job folders, by their other swept values


def summarise(folder: Path, jobs: list[Path]) -> None:
    with_results = [job for job in jobs if (job / "results.csv").exists()]
    if series := series_of(with_results, _IN_THE_ROWS):
        _merge_results(folder, series)


def _merge_results(folder: Path, series: Series) -> None:
    from winnow_torch.experiments.reporting.board import Board
    from winnow_torch.experiments.reporting.plots import write_plots

    board = Board(folder / "tensorboard")
    merged: list[tuple[object, ...]] = []
    sections, printed = (
        ["# Sweep", "Accuracy in percent: mean ± standard deviation over seeds."],
        [],
    )
    for number, (values, jobs) in enumerate(series.items()):
        rows = [row for job in jobs for row in read_rows(job / "results.csv")]
        merged += [(*row, *(v for key, v in values if key not in Row._fields)) for row in rows]
        suffix = f"_{number}" if len(series) > 1 else ""
        title = " ".join(f"{key}={value}" for key, value in values) or rows[0].experiment
        board.result_curves(rows, title if suffix else "")
        sections += [f"## {escape(title)}", markdown(_summary(rows))]
        sections += [f"![{name}]({name})" for name in write_plots(rows, folder, suffix)]
        printed += [plain([[title]]), plain(_summary(rows))]
    board.close()
    all_jobs = [job for jobs in series.values() for job in jobs]
    comparisons = paired_comparisons(series_of(all_jobs, ("seed", "part")))
    if len(comparisons) > 1:
        sections += ["## Paired comparisons", _PAIRED, markdown(comparisons)]
        printed += [_PAIRED, plain(comparisons)] if len(comparisons) <= _MOST_PRINTED else []
    swept = [key for key, _ in next(iter(series)) if key not in Row._fields]
    write_csv(folder / "results.csv", [*Row._fields, *swept], merged)
    write_text(folder / "summary.md", "\n\n".join(sections) + "\n")
    print("", *printed, plain([[f"The sweep's summary is in {folder}"]]), sep="\n\n")


def _summary(rows: list[Row]) -> Table:
    def figure(cell: list[Row]) -> str:
        mean, spread = over_seeds(cell)
        if math.isnan(mean):
            return ""
        return f"{mean:.2f}" if math.isnan(spread) else f"{mean:.2f} ± {spread:.2f}"

    table = [["Condition", "Corruption", "Seeds", *SYSTEM_NAMES.values()]]
    for condition, part in group(rows, lambda row: row.condition).items():
        for level, cell in sorted(group(part, lambda row: row.corruption).items()):
            systems = group(cell, lambda row: row.system)
            figures = [figure(systems.get(system, [])) for system in SYSTEM_NAMES]
            table.append([condition, f"{level:g}", str(len({r.seed for r in cell})), *figures])
    return table


def series_of(jobs: list[Path], pooled: tuple[str, ...]) -> Series:
    """Jobs that differ only in the `pooled` keys belong to one series."""
    overrides = [
        {key.lstrip("+"): value for key, _, value in (str(x).partition("=") for x in items)}
        for items in (OmegaConf.load(job / ".hydra" / "overrides.yaml") for job in jobs)
    ]
    keys = dict.fromkeys(key for job in overrides for key in job if key not in pooled)
    swept = [key for key in keys if len({job.get(key) for job in overrides}) > 1]
    series = defaultdict(list)
    for job, values in zip(jobs, overrides, strict=True):
        series[tuple((key, values.get(key, "")) for key in swept)].append(job)
    return series
