"""Checking every job of a sweep before the first one starts."""

import itertools
from pathlib import Path
from typing import Any

from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import IntervalSweep, Override
from omegaconf import DictConfig, OmegaConf, open_dict

from winnow_torch.app.configs import settings_of
from winnow_torch.errors import WinnowError
from winnow_torch.runs.jobs import require_unused

_MOST_REMEMBERED = 200  # configs, of about half a megabyte each


def overrides_of(config: DictConfig) -> list[Override]:
    """Those of the sweeper's `params`, and those of the command line, which win."""
    params = config.hydra.sweeper.get("params") or {}
    lines = [*(f"{key}={value}" for key, value in params.items()), *config.hydra.overrides.task]
    parser = OverridesParser.create(GlobalHydra.instance().config_loader())
    return list(
        {
            override.get_key_element(): override for override in parser.parse_overrides(lines)
        }.values()
    )


def check_jobs(config: DictConfig, overrides: list[Override]) -> None:
    is_search = not config.hydra.sweeper._target_.endswith("BasicSweeper")
    loader, folders = (
        GlobalHydra.instance().config_loader(),
        {Path(config.hydra.sweep.dir).resolve()},
    )
    if not is_search and config.hydra.launcher._target_.endswith("BasicLauncher"):
        _compose_once(loader)
    for number, lines in enumerate(_jobs(overrides, is_search)):
        job = loader.load_sweep_config(config, lines)
        folder, settings = _folder_of(job, number), settings_of(job, lines)
        if is_search and not (settings.validation or hasattr(settings, "checker")):
            raise WinnowError("a search would tune on the test cases: add validation=true")
        if folder in folders and not is_search:
            cure = "Put ${hydra.job.num} in hydra.sweep.subdir"
            raise WinnowError(f"each job needs a folder of its own, and {folder} is taken. {cure}")
        require_unused(folder)
        folders.add(folder)


def _compose_once(loader: Any) -> None:
    """Hydra would compose each job twice more, which takes as long as a small job's learning."""
    compose, composed = loader.load_sweep_config, dict[tuple[str, ...], DictConfig]()

    def load_sweep_config(master_config: DictConfig, sweep_overrides: list[str]) -> DictConfig:
        key = tuple(sweep_overrides)
        job: DictConfig = composed.get(key) or compose(master_config, sweep_overrides)
        if len(composed) < _MOST_REMEMBERED:
            composed[key] = job
        OmegaConf.set_readonly(job.hydra, None)  # as `HydraConfig` has left it
        return job

    loader.load_sweep_config = load_sweep_config


def _folder_of(job: DictConfig, number: int) -> Path:
    """It also makes this the job that `${hydra:...}` speaks of."""
    with open_dict(job):
        job.hydra.job.num = job.hydra.job.id = number
    HydraConfig.instance().set_config(job)
    return Path(job.hydra.sweep.dir, str(job.hydra.sweep.subdir)).resolve()


def _jobs(overrides: list[Override], is_search: bool) -> list[list[str]]:
    """A search's jobs are not known yet, so the first and the last value of each key stand in."""
    choices = list(map(_choices, overrides))
    if is_search:
        return [[lines[end] for lines in choices] for end in (0, -1)]
    return list(map(list, itertools.product(*choices)))


def _choices(override: Override) -> list[str]:
    key = override.get_key_element()
    if not override.is_sweep_override():
        return [f"{key}={override.get_value_element_as_str()}"]
    if isinstance(interval := override.value(), IntervalSweep):
        return [f"{key}={interval.start}", f"{key}={interval.end}"]
    return [f"{key}={value}" for value in override.sweep_string_iterator()]
