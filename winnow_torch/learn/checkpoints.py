"""The state of unfinished training, kept so that a killed run can go on where it was."""

import copy
import logging
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from winnow_torch.corpora.cache import code_digest
from winnow_torch.errors import WinnowError, printable
from winnow_torch.learn.memory import on_device
from winnow_torch.storage import load_arrays, save_arrays
from winnow_torch.text.hashing import scramble

log = logging.getLogger(__name__)

FORMAT_VERSION = 2
_CODE_THAT_LEARNS = ("text", "features", "corpora", "learn", "model", "training")
_BLOCK = 1 << 20  # integers that are summed to one in a fingerprint


def fingerprint(*tensors: Tensor) -> list[int]:
    """A few sums that any change to these integers would change, worked out on their device."""
    longest = min(max(tensor.numel() for tensor in tensors), _BLOCK)
    factors = on_device(scramble(np.arange(longest)).view(np.int64) | 1, tensors[0].device)
    blocks = [block for tensor in tensors for block in tensor.flatten().split(_BLOCK)]
    sums = [(block * factors[: len(block)]).sum() for block in blocks]
    return [*map(Tensor.numel, tensors), *torch.stack(sums).tolist()]


class Checkpoints:
    """Files named by a digest of all that the work depends on, so a stale one is never met."""

    def __init__(self, folder: Path, seconds: float) -> None:
        self._folder, self._seconds = folder, seconds
        self._version = code_digest(*_CODE_THAT_LEARNS)[:8]
        self._last_saved, self._cost = time.monotonic(), 0.0
        self._used: set[Path] = set()
        self._prefix = ""
        if any(not path.name.startswith(f"{self._version}-") for path in folder.glob("[!.]*")):
            log.warning(
                "%s holds checkpoints of another version of winnow-torch, which can be deleted. "
                "A run that was unfinished then starts again.",
                printable(str(folder)),
            )

    def for_plan(self, work: str, plan: str) -> "Checkpoints":
        """For work that is cut into pieces by the free memory, which may differ after a stop."""
        planned = copy.copy(self)  # so `clear` also deletes what that one saves
        planned._prefix = f"{work[:8]}-{plan[:8]}-"
        if self.has(f"{work[:8]}-*") and not self.has(f"{planned._prefix}*"):
            log.warning("The unfinished run had another amount of memory, so this one starts again")
        return planned

    def restore(self, key: str, state: nn.Module) -> int:
        """Load the saved state, if there is a sound one. Gives the steps it had done."""
        with suppress(WinnowError):
            arrays, header = load_arrays(self.path(key))
            if header.get("checkpoint_format") == FORMAT_VERSION:
                state.load_state_dict({name: torch.from_numpy(a) for name, a in arrays.items()})
                log.info("Resuming from a checkpoint, after step %d", header["steps_done"])
                return int(header["steps_done"])
        return 0

    def has(self, pattern: str) -> bool:
        return any(self._folder.glob(f"{self._version}-{pattern}"))

    def is_due(self) -> bool:
        """Large states are saved less often, so that it takes at most a twentieth of the time."""
        wait = max(self._seconds, 20 * self._cost) if self._seconds else 0
        return time.monotonic() - self._last_saved >= wait

    def save(self, key: str, state: nn.Module, steps_done: int) -> None:
        began = time.monotonic()
        arrays = {name: tensor.cpu().numpy() for name, tensor in state.state_dict().items()}
        header = {"checkpoint_format": FORMAT_VERSION, "steps_done": steps_done}
        save_arrays(self.path(key), arrays, header)
        self._last_saved = time.monotonic()
        self._cost = self._last_saved - began

    def clear(self) -> None:
        """Delete this run's checkpoints, once its results are written."""
        for path in self._used:
            path.unlink(missing_ok=True)

    def path(self, key: str, suffix: str = ".safetensors") -> Path:
        """Where the work with this key is kept."""
        self._folder.mkdir(parents=True, exist_ok=True)
        path = self._folder / f"{self._version}-{self._prefix}{key}{suffix}"
        self._used.add(path)
        return path
