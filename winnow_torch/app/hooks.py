"""Hydra's hooks around a run or a sweep."""

import atexit
from pathlib import Path
from typing import Any

from hydra.experimental.callback import Callback
from omegaconf import DictConfig

from winnow_torch.app.complaints import stopping_on_bad_input
from winnow_torch.app.preflight import check_jobs, overrides_of
from winnow_torch.runs.jobs import Scratch, require_unused


class SweepHooks(Callback):
    """Hydra would turn an exception in a hook into a warning, so these stop the program."""

    def on_run_start(self, config: DictConfig, **kwargs: Any) -> None:
        with stopping_on_bad_input():
            require_unused(Path(config.hydra.run.dir))  # before Hydra writes over its settings

    def on_multirun_start(self, config: DictConfig, **kwargs: Any) -> None:
        with stopping_on_bad_input():
            require_unused(Path(config.hydra.sweep.dir))
            overrides = overrides_of(config)
            check_jobs(config, overrides)
            scratch = Scratch(config.hydra)
            scratch.open(
                [override.key_or_group for override in overrides if override.is_sweep_override()]
            )
            atexit.register(scratch.remove)

    def on_multirun_end(self, config: DictConfig, **kwargs: Any) -> None:
        """Hydra calls this when every job has succeeded."""
        from winnow_torch.experiments.reporting.summary import summarise

        folder, jobs = Path(config.hydra.sweep.dir), Scratch(config.hydra).finished()
        with stopping_on_bad_input():
            summarise(folder, [job for job in jobs if job.result])
            if trainings := [job for job in jobs if not job.result]:
                from winnow_torch.training.clouds import merge_parts

                merge_parts(trainings, folder)
