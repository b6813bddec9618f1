"""A classifier's file. docs/model-format.md describes it; old formats must always open."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import torch

from winnow_torch.classifier.rows import FeatureRows
from winnow_torch.classifier.verdict import Verdict
from winnow_torch.errors import WinnowError
from winnow_torch.learn.clouds import Clouds
from winnow_torch.learn.settings import Rule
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
        "learned": {"betas": clouds.rule.betas, "balanced": clouds.table.is_balanced},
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

    def fitted(self, rule: Rule, device: torch.device) -> dict[str, Any]:
        arrays, header = self._arrays, self._header
        betas, is_balanced = header["learned"]["betas"], header["learned"]["balanced"]
        rule = replace(rule, betas=betas)
        try:
            clouds, rows = clouds_from(arrays, rule, is_balanced, header["width"], device)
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
    used, table = slice(1, rows.count), clouds.table
    tensors = {
        "weights": table.sides()[used].flatten(1),
        "linked": table.unlinked[used] == 0,
        "first_weight": table.first_weight,
        "mistakes": clouds.mistakes,
        "seen": clouds.seen,
    }
    arrays = {name: tensor.cpu().contiguous().numpy() for name, tensor in tensors.items()}
    return arrays | {"features": rows.features()}


def clouds_from(
    arrays: dict[str, Array], rule: Rule, is_balanced: bool, width: int, device: torch.device
) -> tuple[Clouds, FeatureRows]:
    rows, classes = FeatureRows(arrays["features"], width), arrays["mistakes"].shape[1]
    clouds = Clouds(rows.count, classes, balanced=is_balanced, device=device, **rule.for_clouds())
    table = clouds.table

    def stored(name: str, shape: Sequence[int]) -> torch.Tensor:
        if name not in arrays or arrays[name].shape != tuple(shape):
            raise WinnowError(f"its array '{name}' is missing or has the wrong shape")
        return torch.from_numpy(arrays[name]).to(device)

    table.start(torch.from_numpy(arrays["first_weight"][:1]))
    weights = table.sides()[1:]
    weights.copy_(stored("weights", weights.flatten(1).shape).reshape(weights.shape))
    table.unlinked[1:].masked_fill_(stored("linked", (rows.count - 1, classes)), 0)
    clouds.mistakes.copy_(stored("mistakes", clouds.mistakes.shape))
    clouds.seen.copy_(stored("seen", clouds.seen.shape))
    return clouds, rows


def only_linked(arrays: dict[str, Array]) -> dict[str, Array]:
    """Format 1 had a row for every feature."""
    if not len(arrays["weights"]) == len(arrays["linked"]) == len(arrays["first_weight"]):
        raise WinnowError("its array 'weights' is missing or has the wrong shape")
    met = np.flatnonzero(arrays["linked"].any(axis=1))
    return arrays | {name: arrays[name][met] for name in ("weights", "linked")} | {"features": met}
