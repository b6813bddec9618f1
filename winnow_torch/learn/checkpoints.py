"""The state of unfinished training, kept so that a killed run can go on where it was."""

import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from winnow_torch.errors import WinnowError
from winnow_torch.storage import Array, load_arrays, save_arrays

FORMAT_VERSION = 1


class Checkpoints:
    """Files named by a digest of all that the work depends on, so a stale one is never met."""

    def __init__(self, folder: Path, seconds: float) -> None:
        self._folder, self._seconds = folder, seconds
        self._last_saved = time.monotonic()
        self._used: set[Path] = set()

    def load(self, key: str) -> dict[str, Array] | None:
        """The saved state, or None if there is none that can be trusted."""
        with suppress(WinnowError):
            arrays, header = load_arrays(self.path(key))
            if header.get("checkpoint_format") == FORMAT_VERSION:
                return arrays
        return None

    def save_if_due(self, key: str, state: Callable[[], dict[str, Array]]) -> None:
        if time.monotonic() - self._last_saved >= self._seconds:
            save_arrays(self.path(key), state(), {"checkpoint_format": FORMAT_VERSION})
            self._last_saved = time.monotonic()

    def clear(self) -> None:
        """Delete this run's checkpoints, once its results are written."""
        for path in self._used:
            path.unlink(missing_ok=True)

    def path(self, key: str, suffix: str = ".safetensors") -> Path:
        """Where the work with this key is kept."""
        self._folder.mkdir(parents=True, exist_ok=True)
        path = self._folder / f"{key}{suffix}"
        self._used.add(path)
        return path
