"""One run of one experiment, from settings to the files in its folder."""

from contextlib import closing
from pathlib import Path

from winnow_torch.experiments.protocols import PROTOCOLS
from winnow_torch.experiments.reporting.curves import board_curves, final_accuracies, tag_for
from winnow_torch.experiments.reporting.mistakes import mistakes_by_set
from winnow_torch.experiments.reporting.report import Report
from winnow_torch.experiments.results import Answers, Outcome, Result, Row, rows_of
from winnow_torch.experiments.stages import Store
from winnow_torch.experiments.study import Study
from winnow_torch.experiments.tested import write_cases
from winnow_torch.runs.board import Board, hyperparameters
from winnow_torch.runs.files import write_csv, write_text
from winnow_torch.runs.jobs import Job, label_of
from winnow_torch.runs.running import running
from winnow_torch.runs.settings import Settings


def run(settings: Settings, folder: Path, job: Job) -> Result:
    draws = not job.scratch if settings.plots is None else settings.plots
    with running(settings, folder, job) as (board, checkpoints):
        # Curves that are only there to be watched go when the sweep ends.
        passing = Board(job.scratch, label_of(job.swept)) if job.scratch and not draws else board
        with closing(passing):
            study = Study(settings, Store(job.stages_folder), passing, checkpoints)
            outcomes = PROTOCOLS[settings.experiment](study)
            rows = rows_of(outcomes, settings)
            board.hparams(hyperparameters(settings, settings.device), final_accuracies(rows))
            if not job.scratch or draws:
                _draw(board, study, outcomes, rows)
        _write_files(study, outcomes, rows, folder, draws)
    answers = [Answers(x.condition, x.corruption, x.system, x.cases.ids, x.right) for x in outcomes]
    return Result(rows, answers, study.curves)


def _draw(board: Board, study: Study, outcomes: list[Outcome], rows: list[Row]) -> None:
    for run_name, curves in board_curves(rows, [study.curves]).items():
        board.draw(run_name, curves)
    for outcome in outcomes:
        if outcome.system == "winnow":
            for name, text in mistakes_by_set(outcome, study.settings.sets).items():
                board.write(f"winnow {outcome.title}", tag_for("mistakes", name), text)


def _write_files(
    study: Study, outcomes: list[Outcome], rows: list[Row], folder: Path, with_plots: bool
) -> None:
    """results.csv comes last, since it marks the run as finished."""
    report, plots = Report(study.settings, outcomes, rows), []
    print(f"\n{report.for_terminal()}\n", flush=True)
    write_cases(folder, outcomes, study.settings)
    if with_plots:
        from winnow_torch.experiments.reporting.plots import write_plots

        plots = write_plots(rows, folder)
    text = report.for_file(study.strongest, study.repeated_share(), plots)
    write_text(folder / "report.md", text)
    write_csv(folder / "results.csv", Row._fields, rows)
