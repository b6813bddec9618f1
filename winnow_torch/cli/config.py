"""A project's settings: the nearest winnow.toml, or `[tool.winnow]` in a pyproject.toml."""

import os
import tomllib
from argparse import Namespace
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

from winnow_torch.checker.engine import Engine
from winnow_torch.errors import WinnowError, require
from winnow_torch.model.file import BUNDLED_MODEL, load_model
from winnow_torch.model.model import Model
from winnow_torch.text.reading import decode, read_bytes

CONFIG_NAMES = ("winnow.toml", "pyproject.toml")  # in one folder, the first wins
_LISTS = ("exclude", "enable", "disable", "accept")


@dataclass(frozen=True)
class Config:
    path: Path | None = None
    exclude: tuple[str, ...] = ()
    enable: tuple[str, ...] = ()
    disable: tuple[str, ...] = ()
    accept: tuple[str, ...] = ()
    sensitivity: float = 1.0
    model: Path | None = None
    comments: bool = False  # a folder's search takes in source files


@cache
def config_for(folder: Path) -> Config:
    """From the first file with our settings, at or above an absolute folder."""
    for path in (folder / name for name in CONFIG_NAMES):
        if os.path.isfile(path):
            text = decode(read_bytes(path), str(path)).text
            try:
                table = table_in(text, path.name)
                if table is not None:
                    return _config(table, path)
            except (tomllib.TOMLDecodeError, RecursionError, WinnowError) as error:
                raise WinnowError(f"{path}: {error}") from error
    return Config() if folder.parent == folder else config_for(folder.parent)


def config_of(name: str) -> Config:
    return config_for(Path(os.path.abspath(name)).parent)


def table_in(text: str, name: str) -> object:
    """None, for a pyproject.toml without our table. A winnow.toml needs no heading."""
    is_ours = name == CONFIG_NAMES[0]
    content = tomllib.loads(text) if is_ours or "winnow" in text else {}
    tools = content.get("tool")
    if isinstance(tools, dict) and "winnow" in tools:
        return tools["winnow"]
    return content if is_ours else None


def engine_for(config: Config, options: Namespace) -> Engine:
    """The command line's options win over the config's."""
    path = options.model or config.model or BUNDLED_MODEL
    sensitivity = config.sensitivity if options.sensitivity is None else options.sensitivity
    switches = ((config.enable, config.disable), (tuple(options.enable), tuple(options.disable)))
    version = os.stat(path).st_mtime_ns if os.path.isfile(path) else 0
    return _engine(path, version, sensitivity, switches, config.accept)


@lru_cache(maxsize=32)
def _engine(
    path: Path,
    version: int,
    sensitivity: float,
    switches: tuple[tuple[tuple[str, ...], tuple[str, ...]], ...],
    accept: tuple[str, ...],
) -> Engine:
    return Engine(_model(path, version), sensitivity, switches, accept)


@lru_cache(maxsize=4)
def _model(path: Path, version: int) -> Model:
    return load_model(path)


def _config(table: object, path: Path) -> Config:
    if not isinstance(table, dict):
        raise WinnowError("tool.winnow must be a table")
    known = (*_LISTS, "sensitivity", "model", "comments")
    for key in table:
        require(key in known, "a setting", key, f"one of {', '.join(known)}")
    for key in _LISTS:
        value = table.get(key, [])
        are_strings = isinstance(value, list) and all(isinstance(item, str) for item in value)
        require(are_strings, key, value, "a list of strings")
    sensitivity, model = table.get("sensitivity", 1.0), table.get("model", "")
    comments = table.get("comments", False)
    is_positive = type(sensitivity) in (int, float) and sensitivity > 0
    require(is_positive, "sensitivity", sensitivity, "a number above 0")
    require(isinstance(model, str), "model", model, "a path")
    require(isinstance(comments, bool), "comments", comments, "true or false")
    exclude, enable, disable, accept = (tuple(table.get(key, ())) for key in _LISTS)
    model_path = path.parent / model if model else None
    return Config(path, exclude, enable, disable, accept, sensitivity, model_path, comments)
