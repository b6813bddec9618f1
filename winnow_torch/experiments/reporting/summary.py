"""A sweep's summary: its jobs' results merged, whichever launcher ran them."""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from urllib.parse import quote

from winnow_torch.experiments.reporting import comparisons
from winnow_torch.experiments.reporting.arms import arms_of, rows_in, settings_in
from winnow_torch.experiments.reporting.curves import board_curves
from winnow_torch.experiments.reporting.sweep_plots import write_sweep_plots
from winnow_torch.experiments.results import Curves, Result, Row, group
from winnow_torch.runs.board import Board
from winnow_torch.runs.files import write_csv, write_text
from winnow_torch.runs.jobs import Finished, Swept, label_of
from winnow_torch.runs.tables import markdown, plain

_RANKING = (
    "Settings by Winnow's accuracy in percent, as a mean over seeds. Every difference is in points,"
    " on the test cases that both sides share, with its 95% interval."
)
_SECTIONS = {
    "All conditions": ("Mean ± standard deviation over seeds.", comparisons.all_conditions),
    "Sup/unsup against supervised learning alone": (
        "What each system gains from adapting.",
        comparisons.gains_from_adapting,
    ),
    "Winnow against the Bayesian systems": ("In the same condition.", comparisons.against_bayes),
    "Paired comparisons": (
        "Winnow's gain between settings that differ in one key, unless their answers are the same.",
        comparisons.paired_comparisons,
    ),
}
_MOST_PRINTED = 30  # rows of a table


def summarise(folder: Path, jobs: Sequence[Finished[Result]]) -> None:
    if not jobs:
        return
    arms = arms_of(jobs)
    ranking = comparisons.ranking(arms)
    sections, printed = ["# Sweep", _RANKING, markdown(ranking)], [plain(ranking[:_MOST_PRINTED])]
    sections += [f"![{name}]({quote(name)})" for name in write_sweep_plots(jobs, arms, folder)]
    for title, (note, table_of) in _SECTIONS.items():
        if len(table := table_of(arms)) > 1:
            sections += [f"## {title}", note, markdown(table)]
            if table_of is comparisons.all_conditions and len(table) <= _MOST_PRINTED:
                printed.insert(0, plain(table))
    _draw_mean_curves(folder, jobs)
    write_text(folder / "summary.md", "\n\n".join(sections) + "\n")
    _merge_results(folder, jobs)
    print("", *printed, plain([[f"The sweep's summary is in {folder}"]]), sep="\n\n")


def _merge_results(folder: Path, jobs: Sequence[Finished[Result]]) -> None:
    settings = settings_in(jobs)
    keys = [key for key, _ in next(iter(settings)) if key not in Row._fields]
    merged = [
        (*row, *map(dict(setting).get, keys))
        for setting, own in settings.items()
        for row in rows_in(own)
    ]
    write_csv(folder / "results.csv", [*Row._fields, *keys], merged)


def _draw_mean_curves(folder: Path, jobs: Sequence[Finished[Result]]) -> None:
    """Curves that several settings share are drawn once, and named by what those have in common."""
    runs: dict[str, dict[Swept, Curves]] = {}
    for setting, pooled in settings_in(jobs).items():
        parts = group(pooled, lambda job: tuple(x for x in job.swept if x[0] == "part"))
        for part, own in parts.items():  # each has its own sets, and so its own steps
            trainings = [job.result.curves for job in own]
            for run, curves in board_curves(rows_in(own), trainings).items():
                runs.setdefault(run, {})[setting + part] = curves
    with closing(Board(folder / "tensorboard")) as board:
        for run, by_setting in runs.items():
            pairs = group(by_setting.items(), lambda pair: _values(pair[1])).values()
            alike = [[setting for setting, _ in own] for own in pairs]
            names = [label_of(_in_common(settings)) for settings in alike]
            for name, (first, *_) in zip(names, alike, strict=True):
                own_name = name if names.count(name) == 1 else label_of(first)
                board.draw(f"{run} {own_name}", by_setting[first])


def _values(curves: Curves) -> str:
    """Without the steps, which for a level line are only borrowed from Winnow."""
    return repr({tag: list(dict.fromkeys(y for _, y in x.values())) for tag, x in curves.items()})


def _in_common(settings: Sequence[Swept]) -> Swept:
    return tuple(pair for pair in settings[0] if all(pair in setting for setting in settings))
