"""A classifier's file. docs/model-format.md describes it; old formats must always open."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import torch

from winnow_torch.classifier.rows import FeatureRows, fresh_clouds
from winnow_torch.classifier.verdict import Verdict
from winnow_torch.errors import WinnowError
from winnow_torch.learn.clouds import Clouds
from winnow_torch.learn.settings import WinnowSettings
from winnow_torch.storage import Array, load_arrays, save_arrays

FORMAT_VERSION = 2
# The attributes that fitting gives a classifier.
FITTED = (
    *("clouds_", "classes_", "n_features_in_", "feature_names_in_"),
    *("_rows", "_verdict", "_margins", "_labels", "_fitted_at", "_weighed", "_mean_weight"),
)


def save(path: Path, parameters: dict[str, Any], fitted: dict[str, Any]) -> None:
    clouds = fitted["clouds_"]
    arrays = _clouds_arrays(clouds, fitted["_rows"]) | vars(fitted["_verdict"])
    arrays |= {"margins": fitted["_margins"], "labels": fitted["_labels"]}
    if isinstance(parameters["random_state"], np.random.RandomState):
        parameters = parameters | {"random_state": None}
    if isinstance(parameters["class_weight"], Mapping):  # JSON's keys are only strings
        parameters = parameters | {"class_weight": list(parameters["class_weight"].items())}
    header = {
        "classifier_format": FORMAT_VERSION,
        "parameters": parameters,
        "learned": {"betas": clouds.settings.betas, "balanced": clouds.is_balanced},
        "width": fitted["n_features_in_"] + 1,
        "classes": fitted["classes_"],
        "dtype": fitted["classes_"].dtype.str,
        "fitted_at": fitted["_fitted_at"],
        "weighed": fitted["_weighed"],
        "mean_weight": fitted["_mean_weight"],
        "feature_names": fitted.get("feature_names_in_"),
    }
    try:
        header = json.loads(json.dumps(header, default=lambda value: value.tolist()))
    except AttributeError as error:
        cause = "only labels that are numbers or strings can be saved"
        raise WinnowError(f"{path}: {cause}") from error
    save_arrays(path, arrays, header)


class Stored:
    """A file of any format, read as one of today's."""

    def __init__(self, path: Path) -> None:
        arrays, header = load_arrays(path)
        if header.get("classifier_format") not in (1, FORMAT_VERSION):
            raise WinnowError(f"{path}: not a WinnowClassifier that this release can read")
        parameters = header["parameters"] | {"betas": tuple(header["parameters"]["betas"])}
        if isinstance(parameters.get("class_weight"), list):
            parameters["class_weight"] = dict(parameters["class_weight"])
        if header["classifier_format"] == 1:
            # Its parameters may have been changed after fitting. Then only their number is known.
            betas = np.resize(parameters["betas"], arrays["mistakes"].shape[2]).tolist()
            header["learned"] = {"betas": betas, "balanced": False}
            header["width"] = len(arrays["first_weight"])
            arrays = only_linked(arrays)
        self.parameters: dict[str, Any] = parameters
        self._path, self._arrays, self._header = path, arrays, header

    def fitted(self, settings: WinnowSettings, device: torch.device) -> dict[str, Any]:
        arrays, header = self._arrays, self._header
        betas, is_balanced = header["learned"]["betas"], header["learned"]["balanced"]
        settings = replace(settings, betas=betas, link_all=is_balanced)
        try:
            clouds, rows = clouds_from(arrays, settings, is_balanced, header["width"], device)
        except WinnowError as error:
            raise WinnowError(f"{self._path}: {error}") from error
        fitted = {
            "clouds_": clouds,
            "classes_": np.array(header["classes"], header["dtype"]),
            "n_features_in_": header["width"] - 1,
            "_rows": rows,
            "_verdict": Verdict(arrays["scales"], arrays["biases"]),
            "_margins": arrays["margins"],
            "_labels": arrays["labels"],
            "_fitted_at": header["fitted_at"],
            "_weighed": header.get("weighed", 0),
            "_mean_weight": header.get("mean_weight", 1.0),
        }
        if header["feature_names"] is not None:
            fitted["feature_names_in_"] = np.array(header["feature_names"], object)
        return fitted


def _clouds_arrays(clouds: Clouds, rows: FeatureRows) -> dict[str, Array]:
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
