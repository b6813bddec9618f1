"""Hydra's hook at the end of a sweep. Users' run folders hold this module's path: keep it."""

from pathlib import Path
from typing import Any

from hydra.experimental.callback import Callback
from omegaconf import DictConfig

from winnow_torch.errors import WinnowError
from winnow_torch.experiments.reporting.summary import summarise


class SweepSummary(Callback):
    """Hydra calls this when every job of a sweep has succeeded."""

    def on_multirun_start(self, config: DictConfig, **kwargs: Any) -> None:
        self._earlier = _job_configs(Path(config.hydra.sweep.dir))  # a folder may be used again

    def on_multirun_end(self, config: DictConfig, **kwargs: Any) -> None:
        folder = Path(config.hydra.sweep.dir)
        configs = [
            path for path, at in _job_configs(folder).items() if self._earlier.get(path) != at
        ]
        jobs = sorted((path.parents[1] for path in configs), key=lambda p: (len(p.name), p.name))
        try:
            summarise(folder, jobs)
            if any(any(job.glob("*.safetensors")) for job in jobs):
                from winnow_torch.training.clouds import merge_parts

                merge_parts(jobs, folder)
        except WinnowError as error:  # Hydra would turn an exception into a warning
            raise SystemExit(f"error: {error}") from error


def _job_configs(folder: Path) -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns for path in folder.glob("**/.hydra/overrides.yaml")}
