"""One run of one experiment, from settings to the files in its folder."""

import logging
from dataclasses import asdict
from pathlib import Path

from winnow_torch.errors import printable, require
from winnow_torch.experiments.checker_training import train_checker
from winnow_torch.experiments.protocols import PROTOCOLS
from winnow_torch.experiments.reporting.plots import write_plots
from winnow_torch.experiments.reporting.report import Report
from winnow_torch.experiments.results import Row, rows_of, write_csv, write_text
from winnow_torch.experiments.settings import Settings
from winnow_torch.experiments.study import Study
from winnow_torch.learn.checkpoints import Checkpoints

log = logging.getLogger(__name__)


def run(settings: Settings, folder: Path) -> None:
    checkpoints = Checkpoints(
        settings.library.cache_dir / "checkpoints", settings.checkpoint_seconds
    )
    if settings.checker:
        train_checker(settings, settings.checker, folder, checkpoints)
    else:
        name = settings.experiment
        require(name in PROTOCOLS, "experiment", name, f"checker or one of {', '.join(PROTOCOLS)}")
        _run_protocol(Study(settings, folder, checkpoints), folder)
    checkpoints.clear()
    log.info("Results are in %s", printable(str(folder)))


def _run_protocol(study: Study, folder: Path) -> None:
    settings = study.settings
    try:
        outcomes = PROTOCOLS[settings.experiment](study)
        rows = rows_of(outcomes, settings)
        values = asdict(settings)
        recipe = {f"recipe.{key}": value for key, value in values.pop("recipe").items()}
        del values["confusion_sets"], recipe["recipe.templates"]
        study.board.hparams(values | recipe, rows)
        study.board.result_curves(rows)
    finally:
        study.board.close()
    write_csv(folder / "results.csv", Row._fields, rows)
    report = Report(settings, outcomes, rows)
    print(f"\n{report.for_terminal()}\n", flush=True)
    plots = write_plots(rows, folder)
    write_text(
        folder / "report.md", report.for_file(study.strongest, study.repeated_share(), plots)
    )
