"""A cache of arrays on disk that parallel jobs share, and that a kill cannot poison."""

import hashlib
import json
import multiprocessing
import os
import shutil
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock
from tqdm import tqdm

from winnow_torch.errors import WinnowError, file_error
from winnow_torch.storage import Array, file_digest, load_arrays, replacing, save_arrays
from winnow_torch.text.processes import end_with_parent

_MOST_WORKERS = 4  # each may hold half a gigabyte

Record = tuple[dict[str, Array], dict[str, Any]]


def digest(*parts: object) -> str:
    """A key for arrays and plain values."""
    state = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            state.update(np.ascontiguousarray(part).reshape(-1).data)
        else:
            state.update(repr(part).encode("utf-8", "surrogatepass"))
    return state.hexdigest()[:32]


@cache
def code_digest(*folders: str) -> str:
    """A key for this package's own source, so that changed code never meets old results."""
    package = Path(__file__).parents[1]
    checksums: list[str] = []
    for name in folders:
        files = sorted(package.glob(f"{name}/**/*.py"))
        assert files, f"the package has no folder {name}"
        checksums += map(file_digest, files)
    return digest(checksums)


def cached(entry: Path, build: Callable[[], Iterable[Record]]) -> list[Path]:
    """The files of a cache entry, built first unless they are all there and sound.

    The index is written last, so an entry without one is a killed job's and is built again.
    The operating system releases a killed job's lock.
    """
    try:
        entry.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(f"{entry}.lock"):
            paths = _sound_files(entry)
            return _rebuild(entry, build) if paths is None else paths
    except OSError as error:
        raise file_error(f"cache_dir {entry.parent}", error) from error


def cached_together(
    entries: Sequence[Path], builds: Sequence[Callable[[], Iterable[Record]]]
) -> list[list[Path]]:
    """`cached` for several entries. If more than one is missing, other processes build them.

    A job that is itself a pool's worker builds its own: the cores are taken, and a spawned child
    could not import its parent's start method. It leaves to other jobs what they are building.
    """
    missing = [pair for pair in zip(entries, builds, strict=True) if not pair[0].exists()]
    if len(missing) < 2 or multiprocessing.parent_process():
        for entry, build in missing:
            if not entry.exists():
                cached(entry, build)
        return list(map(cached, entries, builds))
    workers = min(os.cpu_count() or 1, _MOST_WORKERS)
    with ProcessPoolExecutor(
        workers, multiprocessing.get_context("spawn"), end_with_parent
    ) as pool:
        done = pool.map(cached, entries, builds)
        return list(tqdm(done, "Tokenizing", len(entries), leave=False, disable=None))


def _rebuild(entry: Path, build: Callable[[], Iterable[Record]]) -> list[Path]:
    shutil.rmtree(entry, ignore_errors=True)
    entry.mkdir()
    paths: list[Path] = []
    for arrays, header in build():
        paths.append(entry / f"{len(paths)}.safetensors")
        save_arrays(paths[-1], arrays, header)
    with replacing(entry / "index.json") as file:
        file.write(json.dumps([path.name for path in paths]).encode())
    return paths


def _sound_files(entry: Path) -> list[Path] | None:
    try:
        paths = [entry / name for name in json.loads((entry / "index.json").read_bytes())]
        for path in paths:
            load_arrays(path)
    except (OSError, ValueError, TypeError, WinnowError):
        return None
    return paths
