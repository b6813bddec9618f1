"""The entry point of `python train.py` and `winnow-train`."""

import argparse
import atexit
import gc
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import hydra
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from winnow_torch.app.complaints import stopping_on_bad_input
from winnow_torch.app.configs import settings_of
from winnow_torch.errors import print_any_text
from winnow_torch.experiments.results import Result, headline_accuracy
from winnow_torch.runs.jobs import Job
from winnow_torch.runs.settings import CONFIG_DIR, Settings

_ADD_ARGUMENT = argparse.ArgumentParser.add_argument


def main() -> None:
    print_any_text()
    os.environ["HYDRA_FULL_ERROR"] = "1"  # Hydra then raises errors instead of printing them
    if int(os.environ.get("RANK", 0)) and "TORCHELASTIC_RUN_ID" in os.environ:
        _keep_quiet()
    if sys.version_info >= (3, 14):  # its argparse refuses the lazy help text of Hydra 1.3
        argparse.ArgumentParser.add_argument = _add_argument  # type: ignore[method-assign]
    try:
        with stopping_on_bad_input():
            hydra.main(str(CONFIG_DIR), "config", version_base="1.3")(task)()
    except KeyboardInterrupt:
        sys.exit(130)


def _add_argument(parser: argparse.ArgumentParser, *names: str, **options: Any) -> argparse.Action:
    help_text = options.pop("help", None)
    action = _ADD_ARGUMENT(parser, *names, **options)
    action.help = (
        help_text
        if help_text is None or isinstance(help_text, str)
        else "Install or uninstall shell completion"
    )
    return action


def _keep_quiet() -> None:
    """Under torchrun, only the first process has a run folder and a log."""
    scratch = tempfile.mkdtemp(prefix="winnow-")
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    # Hydra takes overrides only in one unbroken row.
    places = [at for at, word in enumerate(sys.argv) if at and re.match(r"~|[^-].*=", word)]
    end = max(places, default=0) + 1
    sys.argv[end:end] = [f"hydra.run.dir='{scratch}'", "hydra.job_logging.root.level=ERROR"]


def task(config: DictConfig) -> float | None:
    """Gives Winnow's accuracy in percent, for a sweeper that searches."""
    context: Any = HydraConfig.get()
    print_any_text()  # a launcher may have started another process
    os.chdir(context.runtime.cwd)  # where paths start, whatever hydra.job.chdir says
    # Hydra would first go through the rest of a sweep. Another launcher needs the exception.
    stops_at_once = context.launcher._target_.endswith("BasicLauncher")
    with stopping_on_bad_input() if stops_at_once else nullcontext():
        settings = settings_of(config, context.overrides.task)
        if settings.device == "auto" and "gpu" in str(context.launcher.get("gres")):
            settings.device = "cuda"  # so that a job that gets no GPU says so
        folder, job = Path(context.runtime.output_dir), Job.of(context)
        result = start(settings, folder, job)
        job.leave(folder, result)
    return headline_accuracy(result.rows) if result else None


def start(settings: Settings, folder: Path, job: Job | None = None) -> Result | None:
    """PyTorch is imported only now, so that a wrong setting is reported at once."""
    run: Callable[[Any, Path, Job], Result | None]
    if hasattr(settings, "checker"):
        from winnow_torch.training.run import run
    else:
        from winnow_torch.experiments.run import run
    gc.freeze()  # or each collection would go through all of PyTorch's objects
    return run(settings, folder, job or Job())
