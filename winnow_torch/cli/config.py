"""`[tool.winnow]` in the nearest pyproject.toml."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from winnow_torch.errors import WinnowError, require
from winnow_torch.text.reading import decode, read_bytes

_LISTS = ("exclude", "enable", "disable")


@dataclass(frozen=True)
class Config:
    root: Path | None = None  # the folder of the pyproject.toml
    exclude: tuple[str, ...] = ()
    enable: tuple[str, ...] = ()
    disable: tuple[str, ...] = ()
    sensitivity: float = 1.0
    model: Path | None = None


@cache
def config_for(folder: Path) -> Config:
    """From the first pyproject.toml that has the table, at or above an absolute folder."""
    path = folder / "pyproject.toml"
    if path.is_file():
        text = decode(read_bytes(path), str(path)).text
        try:
            tools = tomllib.loads(text).get("tool") if "winnow" in text else None
            if isinstance(tools, dict) and "winnow" in tools:
                return _config(tools["winnow"], folder)
        except (tomllib.TOMLDecodeError, WinnowError) as error:
            raise WinnowError(f"{path}: {error}") from error
    return Config() if folder.parent == folder else config_for(folder.parent)


def _config(table: object, root: Path) -> Config:
    if not isinstance(table, dict):
        raise WinnowError("tool.winnow must be a table")
    known = (*_LISTS, "sensitivity", "model")
    for key in table:
        require(key in known, "a key of [tool.winnow]", key, f"one of {', '.join(known)}")
    for key in _LISTS:
        value = table.get(key, [])
        are_strings = isinstance(value, list) and all(isinstance(item, str) for item in value)
        require(are_strings, key, value, "a list of strings")
    sensitivity, model = table.get("sensitivity", 1.0), table.get("model", "")
    is_positive = type(sensitivity) in (int, float) and sensitivity > 0
    require(is_positive, "sensitivity", sensitivity, "a number above 0")
    require(isinstance(model, str), "model", model, "a path")
    exclude, enable, disable = (tuple(table.get(key, ())) for key in _LISTS)
    return Config(root, exclude, enable, disable, sensitivity, root / model if model else None)
