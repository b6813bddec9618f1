"""One run of one experiment, from settings to the files in its folder."""

import json
import logging
import platform
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import torch

from winnow_torch import __version__
from winnow_torch.errors import printable, require
from winnow_torch.experiments.protocols import PROTOCOLS
from winnow_torch.experiments.reporting.board import Board, final_accuracies, hyperparameters
from winnow_torch.experiments.reporting.plots import write_plots
from winnow_torch.experiments.reporting.report import Report
from winnow_torch.experiments.results import Row, rows_of, write_csv, write_text
from winnow_torch.experiments.settings import Settings
from winnow_torch.experiments.study import Study
from winnow_torch.experiments.tested import write_cases
from winnow_torch.learn.checkpoints import Checkpoints
from winnow_torch.learn.devices import choose_device, describe_device, use_fused

log = logging.getLogger(__name__)


def run(settings: Settings, folder: Path, label: str = "") -> None:
    """`label` names the run's curves in TensorBoard."""
    name, names = settings.experiment, ", ".join(PROTOCOLS)
    require(name in PROTOCOLS, "experiment", name, f"checker, any_word or one of {names}")
    with running(settings, folder, label) as (board, checkpoints):
        _run_protocol(Study(settings, board, checkpoints), folder)


@contextmanager
def running(
    settings: Settings, folder: Path, label: str, processes: int = 0
) -> Iterator[tuple[Board, Checkpoints]]:
    """What every run needs. It settles `device` and `fused` in the settings.

    `processes` is how many share this machine under torchrun.
    """
    device = choose_device(settings.device, processes, settings.fused)
    settings.device, settings.fused = device.type, use_fused(settings.fused, device)
    log.info("Device: %s", describe_device(device))
    _record_setup(device, folder)
    checkpoints = Checkpoints(
        settings.library.cache_dir / "checkpoints", settings.checkpoint_seconds
    )
    with closing(Board(folder / "tensorboard", label)) as board:
        yield board, checkpoints
    checkpoints.clear()
    log.info("Results are in %s", printable(str(folder)))


def _record_setup(device: torch.device, folder: Path) -> None:
    setup = {"device": device.type, "device_name": describe_device(device)}
    setup |= {"winnow_torch": __version__, "torch": torch.__version__}
    setup["python"] = platform.python_version()
    write_text(folder / "run.json", json.dumps(setup, indent=2) + "\n")


def _run_protocol(study: Study, folder: Path) -> None:
    settings = study.settings
    outcomes = PROTOCOLS[settings.experiment](study)
    rows = rows_of(outcomes, settings)
    study.board.hparams(hyperparameters(settings, study.device.type), final_accuracies(rows))
    study.board.result_curves(rows)
    write_csv(folder / "results.csv", Row._fields, rows)
    write_cases(folder, outcomes, settings)
    for outcome in outcomes:
        if outcome.system == "winnow":
            study.board.mistakes(outcome, settings.sets)
    report = Report(settings, outcomes, rows)
    print(f"\n{report.for_terminal()}\n", flush=True)
    plots = write_plots(rows, folder)
    write_text(
        folder / "report.md", report.for_file(study.strongest, study.repeated_share(), plots)
    )
