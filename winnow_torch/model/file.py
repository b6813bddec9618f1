"""The model file. docs/model-format.md describes it; old formats must always open."""

from pathlib import Path
from typing import Any

import numpy as np

from winnow_torch.errors import WinnowError
from winnow_torch.features.lexicon import CLASS_COLUMNS, WordTable
from winnow_torch.features.templates import parse_templates
from winnow_torch.model.any_word_file import pack, unpack
from winnow_torch.model.model import Model, SetModel
from winnow_torch.storage import Array, load_arrays, load_header, save_arrays
from winnow_torch.text.confusion_sets import parse_set

FORMAT_VERSION = 2
BUNDLED_MODEL = Path(__file__).with_name("english.safetensors")


def save_model(model: Model, path: Path) -> None:
    """In the oldest format that holds the model, so that as many releases as can will open it."""
    arrays = {
        "keys": np.concatenate([one.keys for one in model.sets]),
        "weights": np.concatenate([one.weights.ravel() for one in model.sets]),
        "class_hashes": model.classes.hashes,
        "class_values": model.classes.values,
    }
    sets = [
        {
            "members": one.members,
            "features": len(one.keys),
            "scale": one.scale,
            "bias": one.bias.tolist(),
            "slip_rates": one.slip_rates.tolist(),
            "thresholds": [[x if x < np.inf else None for x in r] for r in one.thresholds.tolist()],
            "style": one.is_style,
        }
        for one in model.sets
    ]
    is_plain = not any(
        template.counts_kinds or (template.is_range and len(template.elements) > 1)
        for template in parse_templates(model.templates)
    )
    header: dict[str, Any] = {
        "model_format": 1 if is_plain else 2,
        "templates": list(model.templates),
        "sets": sets,
    }
    if model.any_word:
        more, entry = pack(model.any_word)
        arrays |= more
        header |= {"model_format": 2, "any_word": entry}
    save_arrays(path, arrays, header)


def load_model(path: Path) -> Model:
    version = load_header(path).get("model_format")
    if not isinstance(version, int) or version < 1:
        raise WinnowError(f"{path}: not a winnow-torch model")
    if version > FORMAT_VERSION:
        raise WinnowError(
            f"{path}: model format {version} is newer than this release reads "
            f"({FORMAT_VERSION}); upgrade winnow-torch"
        )
    arrays, header = load_arrays(path)
    try:
        return _model(arrays, header)
    except (WinnowError, LookupError, TypeError, ValueError, AttributeError) as error:
        raise WinnowError(f"{path}: the model is malformed ({error})") from error


def _model(arrays: dict[str, Array], header: dict[str, Any]) -> Model:
    parse_templates(header["templates"])
    keys, weights = arrays["keys"], arrays["weights"]
    sets = []
    for entry in header["sets"]:
        members = parse_set(",".join(entry["members"]))
        size, features = len(members), entry["features"]
        thresholds = np.array(entry["thresholds"], float).reshape(size, size)
        sets.append(
            SetModel(
                members,
                keys[:features].reshape(features),
                weights[: features * (size - 1)].reshape(features, size - 1),
                float(entry["scale"]),
                np.array(entry["bias"], float).reshape(size),
                np.array(entry["slip_rates"], float).reshape(size, size),
                np.where(np.isnan(thresholds), np.inf, thresholds),
                bool(entry["style"]),
            )
        )
        keys, weights = keys[features:], weights[features * (size - 1) :]
    hashes = arrays["class_hashes"]
    classes = WordTable(hashes, arrays["class_values"].reshape(len(hashes), len(CLASS_COLUMNS)))
    any_word = unpack(arrays, header["any_word"]) if "any_word" in header else None
    return Model(header["templates"], classes, sets, any_word)
