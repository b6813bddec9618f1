"""The entry point of `python train.py` and `winnow-train`."""

import argparse
import atexit
import os
import re
import shutil
import sys
import tempfile
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException, OverrideParseException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from winnow_torch.errors import CorpusUnavailableError, WinnowError, print_any_text, printable
from winnow_torch.experiments.settings import CONFIG_DIR, Settings, from_config

_INPUT_ERRORS = (WinnowError, HydraException, OmegaConfBaseException, OSError)
# What Hydra's parser stumbles over, and how to write it.
_QUOTING = {
    r"\w'\w": "A set with an apostrophe needs quotes of its own, or a file:"
    r''' "confusion_sets=[\"its, it's\"]"''',
    r"(templates|joins)=.*\w\[": "Each template needs quotes of its own:"
    """ 'recipe.templates=["word[-10:10]", "word[-1] word[1]"]'""",
}
_ADD_ARGUMENT = argparse.ArgumentParser.add_argument


def main() -> None:
    print_any_text()
    os.environ["HYDRA_FULL_ERROR"] = "1"  # Hydra then raises errors instead of printing them
    if int(os.environ.get("RANK", 0)) and "TORCHELASTIC_RUN_ID" in os.environ:
        _keep_quiet()
    if sys.version_info >= (3, 14):  # its argparse refuses the lazy help text of Hydra 1.3
        argparse.ArgumentParser.add_argument = _add_argument  # type: ignore[method-assign]
    try:
        hydra.main(str(CONFIG_DIR), "config", version_base="1.3")(job)()
    except _INPUT_ERRORS as error:
        _stop(error)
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
    sys.argv += [f"hydra.run.dir='{scratch}'", "hydra.job_logging.root.level=ERROR"]


def job(config: DictConfig) -> None:
    context = HydraConfig.get()
    print_any_text()  # a launcher may have started another process
    try:
        settings = settings_of(config)
        if settings.device == "auto" and "gpu" in str(context.launcher.get("gres")):
            settings.device = "cuda"  # so that a job that gets no GPU says so
        start(settings, Path(context.runtime.output_dir), _swept_values())
    except _INPUT_ERRORS as error:
        if context.launcher._target_.endswith("BasicLauncher"):
            _stop(error)  # at once: Hydra would first go through the rest of a sweep
        raise


def settings_of(config: DictConfig) -> Settings:
    """The paper's experiments import nothing of a checker's training."""
    if config.get("checker") is None:
        return from_config(config, Settings)
    from winnow_torch.training.settings import TrainingSettings

    return from_config(config, TrainingSettings)


def start(settings: Settings, folder: Path, label: str = "") -> None:
    """PyTorch is imported only now, so that a wrong setting is reported at once."""
    product = "training" if hasattr(settings, "checker") else "experiments"
    import_module(f"winnow_torch.{product}.run").run(settings, folder, label)


def _swept_values() -> str:
    """What sets this job apart in its sweep, as `corruption=0.1 seed=2`."""
    context = HydraConfig.get()
    if context.mode != RunMode.MULTIRUN:
        return ""
    values = dict(override.lstrip("+").partition("=")[::2] for override in context.overrides.task)
    sweep = OmegaConf.load(Path(context.sweep.dir, "multirun.yaml"))
    overrides = OverridesParser.create().parse_overrides(list(sweep.hydra.overrides.task))
    swept = [override.key_or_group for override in overrides if override.is_sweep_override()]
    swept += [key.lstrip("+") for key in context.sweeper.get("params") or ()]
    return " ".join(f"{key}={values[key]}" for key in swept if key in values)


def _stop(error: Exception) -> NoReturn:
    """Exit 2 for a wrong setting or file, and 3 for a corpus that cannot be had."""
    print(f"error: {printable(_one_line(error))}", file=sys.stderr)
    sys.exit(3 if isinstance(error, CorpusUnavailableError) else 2)


def _one_line(error: Exception) -> str:
    if isinstance(error, OmegaConfBaseException):
        return f"{error.full_key}: {str(error).splitlines()[0]}"
    if isinstance(error, HydraException):
        cause = re.sub(r"\s+", " ", str(error).split("Config search path")[0]).strip()
        if not isinstance(error, OverrideParseException):
            return cause
        arguments = " ".join(sys.argv[1:])
        hints = [hint for pattern, hint in _QUOTING.items() if re.search(pattern, arguments)]
        return " ".join([*hints, cause])
    return str(error)
