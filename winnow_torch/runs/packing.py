"""The package's own values as JSON and arrays, to name them and to pass them between processes.

A pickle would not do: equal values can have different pickles, and loading one can run any code.
"""

import json
from dataclasses import fields, is_dataclass
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import torch

from winnow_torch.corpora.cache import digest
from winnow_torch.storage import Array, load_arrays, save_arrays


def digest_of(value: object) -> str:
    """A dataclass's fields that are not compared are left out."""
    arrays: list[Array] = []
    tree = _packed(value, arrays)
    return digest(tree, [(array.dtype, array.shape) for array in arrays], *arrays)


def save_value(value: object, path: Path) -> None:
    arrays: list[Array] = []
    tree = np.frombuffer(json.dumps(_packed(value, arrays)).encode(), np.uint8)
    save_arrays(path, {"tree": tree} | {str(n): array for n, array in enumerate(arrays)}, {})


def load_value(path: Path) -> Any:
    arrays, _ = load_arrays(path)
    return _unpacked(json.loads(arrays["tree"].tobytes()), arrays)


_PLAIN = {str, int, float, bool, type(None)}
_BUILT_IN: dict[str, Any] = {
    "tuple": lambda *items: items,
    "dict": lambda keys, values: dict(zip(keys, values, strict=True)),
    "partial": lambda function, arguments, options: partial(function, *arguments, **options),
    "slice": slice,
    "path": Path,
    "device": torch.device,
    "tensor": lambda array, device: torch.from_numpy(array).to(device),
}


def _packed(value: Any, arrays: list[Array]) -> Any:
    """What JSON lacks becomes `{maker: arguments}`."""
    if type(value) in _PLAIN:
        return value
    if isinstance(value, list):
        return [x if type(x) in _PLAIN else _packed(x, arrays) for x in value]
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return {"array": str(len(arrays) - 1)}
    if callable(value) and not isinstance(value, partial):
        return {"function": _name_of(value)}
    maker, *arguments = _parts_of(value)
    return {maker: _packed(arguments, arrays)}


def _parts_of(value: Any) -> tuple[Any, ...]:
    match value:
        case tuple():
            return "tuple" if type(value) is tuple else _name_of(type(value)), *value
        case dict():
            return "dict", list(value), list(value.values())
        case partial():
            return "partial", value.func, value.args, value.keywords
        case slice():
            return "slice", value.start, value.stop
        case Path():
            return "path", str(value)
        case torch.device():
            return "device", value.type
        case torch.Tensor():
            return "tensor", value.cpu().numpy(), value.device
    assert is_dataclass(value), f"cannot pack a {type(value)}"
    return _name_of(type(value)), *(getattr(value, x.name) for x in fields(value) if x.compare)


def _unpacked(tree: Any, arrays: dict[str, Array]) -> Any:
    if isinstance(tree, list):
        return [x if type(x) in _PLAIN else _unpacked(x, arrays) for x in tree]
    if not isinstance(tree, dict):
        return tree
    [(maker, arguments)] = tree.items()
    if maker in ("array", "function"):
        return arrays[arguments] if maker == "array" else _named(arguments)
    return (_BUILT_IN.get(maker) or _named(maker))(*_unpacked(arguments, arrays))


def _name_of(maker: Any) -> str:
    assert "<" not in maker.__qualname__, "a closure's variables would be left out"
    return f"{maker.__module__}:{maker.__qualname__}"


def _named(name: str) -> Any:
    module, _, own_name = name.partition(":")
    found = getattr(import_module(f"winnow_torch.{module.removeprefix('winnow_torch.')}"), own_name)
    assert found.__module__ == module, "only the package's own"
    return found
