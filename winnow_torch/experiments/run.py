"""One run of one experiment, from settings to the files in its folder."""

import json
import logging
import platform
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import torch

from winnow_torch import __version__
from winnow_torch.errors import printable
from winnow_torch.experiments.protocols import PROTOCOLS
from winnow_torch.experiments.reporting.curves import board_curves
from winnow_torch.experiments.reporting.report import Report
from winnow_torch.experiments.results import (
    Answers,
    Outcome,
    Result,
    Row,
    rows_of,
    write_csv,
    write_text,
)
from winnow_torch.experiments.stages import Store
from winnow_torch.experiments.study import Study
from winnow_torch.experiments.tested import write_cases
from winnow_torch.learn.checkpoints import Checkpoints
from winnow_torch.learn.devices import choose_device, describe_device, use_fused
from winnow_torch.runs.board import Board, final_accuracies, hyperparameters
from winnow_torch.runs.jobs import Job, label_of, require_unused
from winnow_torch.runs.settings import Settings

log = logging.getLogger(__name__)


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


@contextmanager
def running(
    settings: Settings, folder: Path, job: Job, processes: int = 0
) -> Iterator[tuple[Board, Checkpoints]]:
    """What every run needs. It settles `device` and `fused` in the settings.

    `processes` is how many share this machine under torchrun.
    """
    require_unused(folder)
    for events in folder.glob("tensorboard/*/events.out.tfevents.*"):  # of a run that was stopped
        events.unlink()
    device = choose_device(settings.device, processes, settings.fused)
    settings.device, settings.fused = device.type, use_fused(settings.fused, device)
    log.info("Device: %s", describe_device(device))
    _record_setup(device, folder)
    checkpoints = Checkpoints(
        settings.library.cache_dir / "checkpoints", settings.checkpoint_seconds
    )
    with closing(Board(folder / "tensorboard", label_of(job.swept))) as board:
        yield board, checkpoints
    checkpoints.clear()
    log.info("Results are in %s", printable(str(folder)))


def _record_setup(device: torch.device, folder: Path) -> None:
    setup = {"device": device.type, "device_name": describe_device(device)}
    setup |= {"winnow_torch": __version__, "torch": torch.__version__}
    setup["python"] = platform.python_version()
    write_text(folder / "run.json", json.dumps(setup, indent=2) + "\n")


def _draw(board: Board, study: Study, outcomes: list[Outcome], rows: list[Row]) -> None:
    for run_name, curves in board_curves(rows, [study.curves]).items():
        board.draw(run_name, curves)
    for outcome in outcomes:
        if outcome.system == "winnow":
            board.mistakes(outcome, study.settings.sets)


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
