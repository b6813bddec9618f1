"""A classifier's pickle holds the bytes of its file, so it names no other class and no tensor."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import torch

from winnow_torch.classifier import file
from winnow_torch.learn.settings import Rule

_NO_PARAMETERS = {"betas": (), "random_state": None, "class_weight": None}


def packed(state: dict[str, Any]) -> dict[str, Any]:
    """The parameters and the labels stay as they are, since JSON cannot hold every kind."""
    if "clouds_" not in state:
        return state
    clouds, classes = state["clouds_"], state["classes_"]
    fitted = {"_mean_weight": 1.0} | state | {"classes_": np.arange(len(classes))}
    with TemporaryDirectory() as folder:
        path = Path(folder, "classifier")
        file.save(path, _NO_PARAMETERS, fitted)
        saved = (path.read_bytes(), clouds.rule.for_clouds(), str(clouds.seen.device))
    others = {name: value for name, value in state.items() if name not in file.FITTED}
    return others | {"classes_": classes, "_saved": saved}


def unpacked(state: dict[str, Any]) -> dict[str, Any]:
    """On the device where it was, or without that on the CPU."""
    if "_saved" not in state:
        return _of_an_earlier_release(state)
    others = dict(state)
    data, rule, device = others.pop("_saved")
    with TemporaryDirectory() as folder:
        path = Path(folder, "classifier")
        path.write_bytes(data)
        return file.Stored(path).fitted(Rule(**rule), _present(torch.device(device))) | others


def _present(device: torch.device) -> torch.device:
    is_there = (device.index or 0) < getattr(torch, device.type).device_count()
    return device if is_there else torch.device("cpu")


def _of_an_earlier_release(state: dict[str, Any]) -> dict[str, Any]:
    """Those pickled the objects themselves, whose clouds were laid out in another way."""
    state = {"balanced": False, "class_weight": None, "fused": False, "_weighed": 0} | state
    if "clouds_" not in state:
        return state
    settings, buffers = (vars(state["clouds_"])[name] for name in ("settings", "_buffers"))
    arrays = {name: tensor.cpu().numpy() for name, tensor in buffers.items()}
    is_balanced = settings.link_all
    arrays["weights"] = arrays["table"][:, : arrays["mistakes"].size * (1 + is_balanced)]
    if rows := state.get("_rows"):
        arrays |= {name: arrays[name][1 : rows.count] for name in ("weights", "linked")}
        arrays["features"] = rows.features()
    else:
        arrays = file.only_linked(arrays)
    width, device = state["n_features_in_"] + 1, buffers["table"].device
    clouds, rows = file.clouds_from(arrays, settings, is_balanced, width, device)
    return state | {"clouds_": clouds, "_rows": rows}
