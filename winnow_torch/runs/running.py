"""What is set up for every run: its device, its record, its board and its checkpoints."""

import json
import logging
import platform
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import torch

from winnow_torch import __version__
from winnow_torch.errors import printable
from winnow_torch.learn.checkpoints import Checkpoints
from winnow_torch.learn.devices import choose_device, describe_device, use_fused
from winnow_torch.runs.board import Board
from winnow_torch.runs.files import write_text
from winnow_torch.runs.jobs import Job, label_of, require_unused
from winnow_torch.runs.settings import Settings

log = logging.getLogger(__name__)


@contextmanager
def running(
    settings: Settings, folder: Path, job: Job, processes: int = 0
) -> Iterator[tuple[Board, Checkpoints]]:
    """It settles `device` and `fused` in the settings.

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
