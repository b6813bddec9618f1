"""The entry point of `python train.py` and `winnow-train`."""

import os
import re
import sys
from pathlib import Path
from typing import NoReturn

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.errors import HydraException
from omegaconf import DictConfig
from omegaconf.errors import OmegaConfBaseException

from winnow_torch.errors import CorpusUnavailableError, WinnowError, printable
from winnow_torch.experiments.settings import from_config

_PACKAGE = Path(__file__).parents[1]
CONFIG_DIR = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"
_INPUT_ERRORS = (WinnowError, HydraException, OmegaConfBaseException, OSError)


def main() -> None:
    os.environ["HYDRA_FULL_ERROR"] = "1"  # Hydra then raises errors instead of printing them
    try:
        hydra.main(str(CONFIG_DIR), "config", version_base="1.3")(job)()
    except _INPUT_ERRORS as error:
        _stop(error)
    except KeyboardInterrupt:
        sys.exit(130)


def job(config: DictConfig) -> None:
    context = HydraConfig.get()
    try:
        settings = from_config(config)
        from winnow_torch.experiments.run import run  # after the checks, since it imports torch

        run(settings, Path(context.runtime.output_dir))
    except _INPUT_ERRORS as error:
        if context.launcher._target_.endswith("BasicLauncher"):
            _stop(error)  # at once: Hydra would first go through the rest of a sweep
        raise


def _stop(error: Exception) -> NoReturn:
    """Exit 2 for a wrong setting or file, and 3 for a corpus that cannot be had."""
    print(f"error: {printable(_one_line(error))}", file=sys.stderr)
    sys.exit(3 if isinstance(error, CorpusUnavailableError) else 2)


def _one_line(error: Exception) -> str:
    if isinstance(error, OmegaConfBaseException):
        return f"{error.full_key}: {str(error).splitlines()[0]}"
    if isinstance(error, HydraException):
        return re.sub(r"\s+", " ", str(error).split("Config search path")[0]).strip()
    return str(error)
