"""A classifier's file. docs/model-format.md describes it; old formats must always open."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import torch

from winnow_torch.classifier.rows import FeatureRows, fresh_clouds
from winnow_torch.errors import WinnowError
from winnow_torch.learn.clouds import Clouds
from winnow_torch.learn.settings import WinnowSettings
from winnow_torch.storage import Array, load_arrays, save_arrays

FORMAT_VERSION = 2


def clouds_arrays(clouds: Clouds, rows: FeatureRows) -> dict[str, Array]:
    """Without row 0 and the rows that are still spare."""
    used, width = slice(1, rows.count), clouds.weights.shape[1] * (1 + clouds.is_balanced)
    tensors = {"weights": clouds.table[used, :width], "linked": clouds.linked[used]}
    tensors |= {
        "first_weight": clouds.first_weight[:1],
        "mistakes": clouds.mistakes,
        "seen": clouds.seen,
    }
    arrays = {name: tensor.cpu().contiguous().numpy() for name, tensor in tensors.items()}
    return arrays | {"features": rows.features()}


def clouds_from(
    arrays: dict[str, Array],
    settings: WinnowSettings,
    is_balanced: bool,
    width: int,
    device: torch.device,
) -> tuple[Clouds, FeatureRows]:
    rows, first_weight = FeatureRows(arrays["features"], width), float(arrays["first_weight"][0])
    classes = arrays["mistakes"].shape[1]
    clouds = fresh_clouds(settings, is_balanced, first_weight, rows.count, classes, device)
    targets = {"weights": clouds.table[1:, : clouds.weights.shape[1] * (1 + is_balanced)]}
    targets |= {"linked": clouds.linked[1:], "mistakes": clouds.mistakes, "seen": clouds.seen}
    for name, target in targets.items():
        if name not in arrays or arrays[name].shape != target.shape:
            raise WinnowError(f"its array '{name}' is missing or has the wrong shape")
        target.copy_(torch.from_numpy(arrays[name]))
    return clouds, rows


def only_linked(arrays: dict[str, Array]) -> dict[str, Array]:
    """Format 1 had a row for every feature."""
    if not len(arrays["weights"]) == len(arrays["linked"]) == len(arrays["first_weight"]):
        raise WinnowError("its array 'weights' is missing or has the wrong shape")
    met = np.flatnonzero(arrays["linked"].any(axis=1))
    return arrays | {name: arrays[name][met] for name in ("weights", "linked")} | {"features": met}


def write(path: Path, arrays: dict[str, Array], header: dict[str, Any]) -> None:
    try:
        header = json.loads(json.dumps(header, default=lambda value: value.tolist()))
    except AttributeError as error:
        raise WinnowError(
            f"{path}: only labels that are numbers or strings can be saved"
        ) from error
    save_arrays(path, arrays, header | {"classifier_format": FORMAT_VERSION})


def read(path: Path) -> tuple[dict[str, Array], dict[str, Any]]:
    """In today's format."""
    arrays, header = load_arrays(path)
    if header.get("classifier_format") not in (1, FORMAT_VERSION):
        raise WinnowError(f"{path}: not a WinnowClassifier that this release can read")
    if header["classifier_format"] == 1:
        # Its parameters may have been changed after fitting. Then only their number is known.
        members, betas = arrays["mistakes"].shape[2], header["parameters"]["betas"]
        learned = {"betas": np.resize(betas, members).tolist(), "balanced": False}
        return only_linked(arrays), header | {
            "learned": learned,
            "width": len(arrays["first_weight"]),
        }
    if isinstance(weights := header["parameters"]["class_weight"], list):
        header["parameters"]["class_weight"] = dict(weights)
    return arrays, header
