"""A run's place in its sweep, and what it leaves there for the summary."""

import json
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from omegaconf import DictConfig

from winnow_torch.errors import WinnowError

Result = TypeVar("Result")
Swept = tuple[tuple[str, str], ...]  # keys, with their values

_SCRATCH = ".winnow-sweep"  # in the sweep's folder, while it runs
_FINISHED = ("results.csv", "model.safetensors")
_NOTHING_IN_COMMON = {"seed", "part"}


class Finished(NamedTuple, Generic[Result]):
    folder: Path
    swept: Swept
    result: Result


@dataclass(frozen=True)
class Job:
    """By default, a run by itself."""

    number: int = 0
    swept: Swept = ()
    scratch: Path | None = None

    @classmethod
    def of(cls, hydra: DictConfig) -> "Job":
        scratch = Scratch(hydra).folder
        if hydra.mode.name != "MULTIRUN" or not scratch.exists():  # a stored config has no hooks
            return cls()
        keys = json.loads((scratch / "keys.json").read_bytes())
        values = dict(line.lstrip("+").partition("=")[::2] for line in hydra.overrides.task)
        return cls(hydra.job.num, tuple((x, values[x]) for x in keys if x in values), scratch)

    @property
    def stages_folder(self) -> Path | None:
        has_use = any(key not in _NOTHING_IN_COMMON for key, _ in self.swept)
        return self.scratch / "stages" if self.scratch and has_use else None

    def leave(self, folder: Path, result: object) -> None:
        if self.scratch:
            from winnow_torch.runs.packing import save_value  # which imports PyTorch

            save_value(Finished(folder, self.swept, result), self.scratch / f"{self.number}.job")


class Scratch:
    """The folder through which a sweep's processes talk."""

    def __init__(self, hydra: DictConfig) -> None:
        self.folder = Path(hydra.runtime.cwd, hydra.sweep.dir, _SCRATCH)

    def open(self, swept_keys: list[str]) -> None:
        self.remove()  # a killed sweep's
        self.folder.mkdir(parents=True)
        (self.folder / "stages").mkdir()
        (self.folder / "keys.json").write_text(json.dumps(swept_keys))

    def finished(self) -> list[Finished[Any]]:
        from winnow_torch.runs.packing import load_value

        paths = sorted(self.folder.glob("*.job"), key=lambda path: int(path.stem))
        return list(map(load_value, paths))

    def remove(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)


def label_of(swept: Swept) -> str:
    return " ".join(f"{key}={shown(value)}" for key, value in swept)


def shown(value: str) -> str:
    """A search draws numbers with sixteen digits."""
    is_long_number = len(value) > 8 and "." in value and value.replace(".", "", 1).isdigit()
    return f"{float(value):.5g}" if is_long_number else value


def require_unused(folder: Path) -> None:
    for name in _FINISHED:
        if (folder / name).exists():
            raise WinnowError(
                f"{folder} holds the {name} of another run, which would be lost. "
                "Name another folder, or delete that one"
            )
