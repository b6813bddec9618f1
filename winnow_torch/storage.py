"""Writing files whole or not at all, and the one container of models, checkpoints and caches."""

import hashlib
import json
import os
import stat
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from safetensors import SafetensorError, safe_open

from winnow_torch.errors import WinnowError, file_error

Array = NDArray[Any]


@contextmanager
def replacing(path: Path, mode: int = 0o666) -> Iterator[BinaryIO]:
    """Yield a new file beside `path` that takes its place once it is complete and on disk."""
    draft = path.with_name(f".winnow-{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)
    except OSError as error:
        raise file_error(path, error) from error
    finally:
        if os.path.lexists(draft):
            draft.unlink()


def regular_file(path: Path) -> Path:
    """For a path that settings name. A pipe or a device there would be waited on for ever."""
    try:
        is_regular = stat.S_ISREG(os.stat(path).st_mode)
    except (OSError, ValueError) as error:  # a NUL in the name gives the second
        raise file_error(path, error) from error
    if not is_regular:
        raise WinnowError(f"{path}: {'Is a directory' if path.is_dir() else 'not a regular file'}")
    return path


def is_inside(path: Path, folder: Path) -> bool:
    """Once all links are followed."""
    return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder))


def save_arrays(path: Path, arrays: Mapping[str, Array], header: Mapping[str, Any]) -> None:
    """Write a safetensors file whose one metadata entry holds `header` and a checksum.

    The library's own writer holds two more copies of the arrays, and a checkpoint has gigabytes.
    """
    names = sorted(arrays, key=lambda name: (-arrays[name].itemsize, name))  # keeps them aligned
    arrays = {name: np.require(arrays[name], requirements="C") for name in names}
    metadata = json.dumps({**header, "checksum": _checksum(arrays)}, sort_keys=True)
    index: dict[str, Any] = {"__metadata__": {"winnow": metadata}}
    end = 0
    for name, array in arrays.items():
        kind = array.dtype.kind.upper()
        dtype = "BOOL" if kind == "B" else f"{kind}{8 * array.itemsize}"
        offsets = [end, end := end + array.nbytes]
        index[name] = {"dtype": dtype, "shape": array.shape, "data_offsets": offsets}
    text = json.dumps(index, separators=(",", ":")).encode()
    text += b" " * (-len(text) % 8)
    with replacing(path) as file:
        file.write(len(text).to_bytes(8, "little") + text)
        for array in arrays.values():
            file.write(array.reshape(-1).data)


def load_header(path: Path) -> dict[str, Any]:
    with _opened(path) as file:
        return dict(json.loads((file.metadata() or {})["winnow"]))


def load_arrays(path: Path) -> tuple[dict[str, Array], dict[str, Any]]:
    """The library checks the file. Its own reader would hold the arrays in memory twice."""
    with _opened(path) as checked, path.open("rb") as file:
        header = dict(json.loads((checked.metadata() or {})["winnow"]))
        index = json.loads(file.read(int.from_bytes(file.read(8), "little")))
        del index["__metadata__"]
        arrays = {}
        for name, entry in sorted(index.items(), key=lambda item: item[1]["data_offsets"]):
            kind = entry["dtype"]
            dtype = "?" if kind == "BOOL" else f"<{kind[0].lower()}{int(kind[1:]) // 8}"
            arrays[name] = np.empty(entry["shape"], dtype)
            file.readinto(arrays[name].reshape(-1).data)
    if header.pop("checksum", None) != _checksum(arrays):
        raise WinnowError(f"{path}: the file is damaged (its checksum does not match)")
    return arrays, header


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        regular_file(path).open("rb").close()  # the library's own messages do not give the cause
        with safe_open(path, "numpy") as file:
            yield file
    except OSError as error:
        raise file_error(path, error) from error
    except SafetensorError as error:
        raise WinnowError(f"{path}: truncated, or not a safetensors file") from error
    except (KeyError, TypeError, ValueError, RecursionError) as error:
        raise WinnowError(f"{path}: a safetensors file, but not one of winnow-torch's") from error


def _checksum(arrays: Mapping[str, Array]) -> int:
    checksum = 0
    for name in sorted(arrays):
        checksum = zlib.crc32(arrays[name].reshape(-1).data, checksum)
    return checksum


def file_digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise file_error(path, error) from error


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "winnow-torch")
