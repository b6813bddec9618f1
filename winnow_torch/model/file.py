"""The model file. docs/model-format.md describes it; old formats must always open."""

from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from winnow_torch.errors import WinnowError
from winnow_torch.features.lexicon import CLASS_COLUMNS, WordTable
from winnow_torch.features.templates import parse_templates
from winnow_torch.model.any_word import VALUE_BITS, AnyWordModel, Directions
from winnow_torch.model.joins import parse_joins
from winnow_torch.model.judge import Judge, Scorer, SecondJudge
from winnow_torch.model.model import Model, SetModel
from winnow_torch.model.rivals import RELATIONS
from winnow_torch.model.upgrade import judge_of_format_2
from winnow_torch.model.vocabulary import TRAITS, UNKNOWN, Vocabulary
from winnow_torch.model.word_list import LONGEST, WordList
from winnow_torch.storage import Array, load_arrays, load_header, save_arrays
from winnow_torch.text.confusion_sets import parse_set

FORMAT_VERSION = 3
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
        arrays |= _table_arrays(model.any_word)
        header |= {"model_format": 3, "any_word": {"joins": list(model.any_word.joins)}}
        header["judge"] = _packed_judge(model.judge, "judge", arrays)
    if words := model.word_list:
        arrays |= {f"words_{one.name}": getattr(words, one.name) for one in fields(words)}
    if second := model.second_judge:
        judge = _packed_judge(second.judge, "second", arrays)
        header["second_judge"] = vars(second) | {"judge": judge}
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
    model = Model(header["templates"], classes, sets)
    if "any_word" not in header:
        return model
    model = replace(model, any_word=_table(arrays, header["any_word"]["joins"]))
    if header["model_format"] == 2:
        return replace(model, judge=judge_of_format_2(header["any_word"]))
    if second := header.get("second_judge"):
        second = SecondJudge(**second | {"judge": _judge(second["judge"], "second", arrays)})
    judge = _judge(header["judge"], "judge", arrays)
    words = _word_list(arrays) if "words_hashes" in arrays else None
    return replace(model, word_list=words, judge=judge, second_judge=second)


def _table_arrays(model: AnyWordModel) -> dict[str, Array]:
    vocabulary, directions = model.vocabulary, model.directions
    counts = [vocabulary.counts, model.doubled, model.after_article]
    return {
        "entries": np.frombuffer("\n".join(vocabulary.entries).encode(), np.uint8),
        "entry_counts": np.stack(counts).clip(max=2**32 - 1).astype(np.uint32),
        "entry_traits": vocabulary.traits,
        **{f"direction_{one.name}": getattr(directions, one.name) for one in fields(directions)},
        "table": model.table,
        "levels": model.levels,
    }


def _table(arrays: dict[str, Array], joins: list[str]) -> AnyWordModel:
    entries = arrays["entries"].tobytes().decode().split("\n")
    counts, doubled, after_article = (
        arrays["entry_counts"].astype(np.int64).reshape(3, len(entries))
    )
    traits = arrays["entry_traits"].reshape(len(entries), len(TRAITS))
    starts, table = arrays["direction_starts"].reshape(len(entries) + 1), arrays["table"]
    meant, relations, log_rates = (
        arrays[f"direction_{name}"].reshape(starts[-1])
        for name in ("meant", "relations", "log_rates")
    )
    parse_joins(joins)
    in_range = meant.max(initial=0) < len(entries) and relations.max(initial=0) < len(RELATIONS)
    if not (in_range and UNKNOWN in entries and len(table).bit_count() == 1):
        raise ValueError("its arrays do not fit together")
    vocabulary = Vocabulary(entries, counts, traits)
    directions = Directions(starts, meant, relations, log_rates)
    levels = arrays["levels"].reshape(1 << VALUE_BITS)
    return AnyWordModel(vocabulary, directions, joins, table, levels, doubled, after_article)


def _word_list(arrays: dict[str, Array]) -> WordList:
    hashes, facts, spellings, letters, trigrams = (
        arrays[f"words_{one.name}"] for one in fields(WordList)
    )
    facts, spellings = facts.reshape(len(hashes), 3), spellings.reshape(len(letters), LONGEST)
    return WordList(hashes, facts, spellings, letters, trigrams.reshape(32, 32, 32))


def _packed_judge(judge: Judge, prefix: str, arrays: dict[str, Array]) -> dict[str, Any]:
    """Its entry in the header. Its weights are added to `arrays`."""
    for name, scorer in judge.scorers.items():
        arrays[f"{prefix}_{name}_weights"] = scorer.weights
        arrays[f"{prefix}_{name}_outputs"] = scorer.outputs
    scorers = {
        name: {"names": one.names, "threshold": one.threshold}
        for name, one in judge.scorers.items()
    }
    return {"scorers": scorers, "rivalry": judge.rivalry}


def _judge(entry: dict[str, Any], prefix: str, arrays: dict[str, Array]) -> Judge:
    scorers = {}
    for name, one in entry["scorers"].items():
        inputs, outputs = one["names"], arrays[f"{prefix}_{name}_outputs"]
        weights = arrays[f"{prefix}_{name}_weights"].reshape(len(inputs) + 1, len(outputs) + 1)
        scorers[name] = Scorer(tuple(inputs), weights, outputs, float(one["threshold"]))
    return Judge(scorers, float(entry["rivalry"]))
