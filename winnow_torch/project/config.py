"""A project's settings: the nearest winnow.toml, or `[tool.winnow]` in a pyproject.toml."""

import os
import re
import tomllib
from dataclasses import dataclass, fields, replace
from functools import cache
from pathlib import Path
from typing import Any

from winnow_torch.errors import WinnowError, require
from winnow_torch.model.dialects import DIALECTS
from winnow_torch.storage import regular_file
from winnow_torch.text.reading import decode, read_bytes

CONFIG_NAMES = ("winnow.toml", "pyproject.toml")  # in one folder, the first wins
_LISTS = ("include", "exclude", "enable", "disable", "accept", "latex_prose", "latex_code")
_PATHS = ("model", "language_model", "baseline", "extend")
_FLAGS = ("comments", "thorough")

Names = tuple[str, ...]


@dataclass(frozen=True)
class Config:
    """None is a value that was not set."""

    path: Path | None = None
    exclude: tuple[tuple[Path, Names], ...] = ()  # patterns, with the folder that they start from
    include: tuple[tuple[Path, Names], ...] = ()  # the same, for more files to search for
    switches: tuple[tuple[Names, Names], ...] = ()  # to enable and to disable; later ones win
    accept: Names = ()
    latex_prose: Names = ()
    latex_code: Names = ()
    words: tuple[Path, ...] = ()  # lists of them
    dialect: str | None = None
    sensitivity: float | None = None
    model: Path | None = None
    language_model: Path | None = None
    comments: bool | None = None  # a folder's search takes in source files
    baseline: Path | None = None
    thorough: bool | None = None
    may_download: bool | None = None  # the user asked for `thorough`, and not just a repository

    def under(self, other: "Config") -> "Config":
        """Lists are joined, and for the rest `other` wins."""
        changes = {}
        for name in (field.name for field in fields(self)):
            if (value := getattr(other, name)) is not None:
                changes[name] = getattr(self, name) + value if isinstance(value, tuple) else value
        return replace(self, **changes)


@cache
def config_for(folder: Path, chosen: Path | None = None) -> Config:
    """From the `chosen` file, or else the nearest one at or above an absolute folder."""
    if chosen:
        config = _read(Path(os.path.abspath(chosen)), Path.cwd())
        if config is None:
            raise WinnowError(f"{chosen}: has no [tool.winnow] table")
        return config
    for path in (folder / name for name in CONFIG_NAMES):
        if os.path.isfile(path) and (config := _read(path, folder)):
            return config
    return Config() if folder.parent == folder else config_for(folder.parent)


def config_of(name: str, chosen: Path | None = None) -> Config:
    return config_for(Path.cwd() if chosen else Path(os.path.abspath(name)).parent, chosen)


def table_in(text: str, name: str) -> object:
    """None, for a pyproject.toml without our table. Any other file needs no heading."""
    is_ours = name != CONFIG_NAMES[1]
    content = tomllib.loads(text) if is_ours or "winnow" in text else {}
    tools = content.get("tool")
    if isinstance(tools, dict) and "winnow" in tools:
        strays = [key for key, value in content.items() if not isinstance(value, dict)]
        if is_ours and strays:
            raise WinnowError(f"{', '.join(strays)} must go under [tool.winnow], since it is there")
        return tools["winnow"]
    return content if is_ours else None


def parsed(table: object, folder: Path) -> Config:
    """A table's own settings, whose paths start from `folder`."""
    if not isinstance(table, dict):
        raise WinnowError("tool.winnow must be a table")
    values: dict[str, Any] = {key.replace("-", "_"): value for key, value in table.items()}
    known = (*_LISTS, "words", "dialect", "sensitivity", *_PATHS, *_FLAGS)
    for key, value in values.items():
        require(key in known, "a setting", key, f"one of {', '.join(known)}")
        if key in _LISTS:
            are_strings = isinstance(value, list) and all(isinstance(item, str) for item in value)
            require(are_strings, key, value, "a list of strings")
            values[key] = tuple(value)
        elif key in _PATHS:
            values[key] = None if value == "" else _path(key, value, folder)
        elif key == "words":
            names = value if isinstance(value, list) else [value]
            values[key] = tuple(_path(key, name, folder) for name in names)
        elif key == "dialect":
            require(value in DIALECTS, key, value, " or ".join(DIALECTS))
        elif key in _FLAGS:
            require(isinstance(value, bool), key, value, "true or false")
        else:
            require(type(value) in (int, float) and value > 0, key, value, "a number above 0")
    for key in ("latex_prose", "latex_code"):
        values[key] = tuple(
            name.removeprefix("\\").removesuffix("*") for name in values.get(key, ())
        )
        for name in values[key]:
            require(
                bool(re.fullmatch(r"[\w@-]+", name)), key, name, "a command's or environment's name"
            )
    for key in ("include", "exclude"):
        values[key] = ((folder, values.get(key, ())),)
    values["switches"] = ((values.pop("enable", ()), values.pop("disable", ())),)
    values.pop("extend", None)
    return Config(**values)


def _path(key: str, value: object, folder: Path) -> Path:
    require(isinstance(value, str) and bool(value) and "\0" not in value, key, value, "a path")
    return folder / os.path.expanduser(str(value))


def _read(path: Path, root: Path, heirs: tuple[str, ...] = ()) -> Config | None:
    """Its patterns also hold from `root`, since shared settings are often kept out of the way.

    `heirs` are the real paths of the files that extend it.
    """
    text = decode(read_bytes(path), str(path)).text
    try:
        if (table := table_in(text, path.name)) is None:
            return None
        config = parsed(table, path.parent)
        if root != path.parent:
            [(_, include)], [(_, exclude)] = config.include, config.exclude
            config = config.under(Config(include=((root, include),), exclude=((root, exclude),)))
        assert isinstance(table, dict)
        if table.get("extend"):
            base = regular_file(
                Path(os.path.abspath(_path("extend", table["extend"], path.parent)))
            )
            line = (*heirs, os.path.realpath(path))
            if os.path.realpath(base) in line:
                raise WinnowError(f"extend leads back to {base}")
            if not (inherited := _read(base, root, line)):
                raise WinnowError(f"extend names {base}, which has no [tool.winnow] table")
            config = inherited.under(config)
    except (tomllib.TOMLDecodeError, RecursionError, WinnowError) as error:
        raise WinnowError(f"{path}: {error}") from error
    return replace(config, path=path)
