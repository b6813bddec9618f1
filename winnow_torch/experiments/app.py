"""The entry point of `python train.py` and `winnow-train`."""

import os
import re
import sys
from pathlib import Path

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.errors import HydraException
from omegaconf import DictConfig
from omegaconf.errors import OmegaConfBaseException

from winnow_torch.errors import CorpusUnavailableError, WinnowError, printable
from winnow_torch.experiments.settings import from_config

_PACKAGE = Path(__file__).parents[1]
CONFIG_DIR = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"


def main() -> None:
    """Exit 2 for a wrong setting or file, and 3 for a corpus that cannot be had."""
    os.environ["HYDRA_FULL_ERROR"] = "1"  # Hydra then raises errors instead of printing them
    try:
        hydra.main(str(CONFIG_DIR), "config", version_base="1.3")(job)()
    except (WinnowError, HydraException, OmegaConfBaseException, OSError) as error:
        print(f"error: {printable(_one_line(error))}", file=sys.stderr)
        sys.exit(3 if isinstance(error, CorpusUnavailableError) else 2)
    except KeyboardInterrupt:
        sys.exit(130)


def job(config: DictConfig) -> None:
    settings = from_config(config)
    from winnow_torch.experiments.run import run  # after the checks, since it imports torch

    run(settings, Path(HydraConfig.get().runtime.output_dir))


def _one_line(error: Exception) -> str:
    if isinstance(error, OmegaConfBaseException):
        return f"{error.full_key}: {str(error).splitlines()[0]}"
    if isinstance(error, HydraException):
        return re.sub(r"\s+", " ", str(error).split("Config search path")[0]).strip()
    return str(error)
