"""Work that the jobs of a sweep do once between them.

A stage is a function and its arguments, and the arguments are all that it reads. So its key, which
is made from them, is the same in two jobs exactly if their settings leave its result equal.
"""

import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Generic, ParamSpec, TypeVar

from filelock import FileLock

from winnow_torch.errors import WinnowError
from winnow_torch.runs.packing import digest_of, load_value, save_value

Value = TypeVar("Value")
Arguments = ParamSpec("Arguments")

_MOST_BYTES = 16 << 30  # on the disk, and at most a quarter of its room


@dataclass(init=False)
class Stage(Generic[Value]):
    """It is worked out when its value is first asked for, and maybe never."""

    call: Callable[[], Value]

    def __init__(
        self,
        function: Callable[Arguments, Value],
        *arguments: Arguments.args,
        **options: Arguments.kwargs,
    ) -> None:
        self.call, self.store = partial(function, *arguments, **options), Store(None)

    @cached_property
    def value(self) -> Value:
        return self.store.value_of(self.call)


class Store:
    """Stages' values as files, which serves any launcher and holds no memory.

    A job waits for the one that is working a value out. Without a folder, nothing is kept.
    """

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder

    def shared(self, stage: Stage[Value]) -> Stage[Value]:
        stage.store = self
        return stage

    def value_of(self, call: Callable[[], Value]) -> Value:
        if self._folder is None:
            return call()
        path = self._folder / f"{digest_of(call)}.safetensors"
        with FileLock(path.with_suffix(".lock")):
            with suppress(OSError, WinnowError):
                os.utime(path)
                value: Value = load_value(path)
                return value
            value = call()
            with suppress(OSError, WinnowError):  # the next job then works it out again
                save_value(value, path)
                _drop_the_oldest(self._folder)
            return value


def _drop_the_oldest(folder: Path) -> None:
    files = {path: path.stat() for path in folder.glob("*.safetensors")}
    total = sum(status.st_size for status in files.values())
    most = min(_MOST_BYTES, (shutil.disk_usage(folder).free + total) // 4)
    for path in sorted(files, key=lambda path: files[path].st_mtime_ns):
        if total > most:
            path.unlink(missing_ok=True)
            total -= files[path].st_size
