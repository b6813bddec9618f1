"""The model file, which docs/model-format.md describes. Only the newest format is written."""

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
from winnow_torch.model.misspellings import Misspellings
from winnow_torch.model.model import Model, SetModel
from winnow_torch.model.rivals import RELATIONS
from winnow_torch.model.speller import Speller
from winnow_torch.model.suggestions import Suggestions
from winnow_torch.model.upgrade import upgraded
from winnow_torch.model.vocabulary import TRAITS, UNKNOWN, Vocabulary
from winnow_torch.model.word_list import WordList
from winnow_torch.storage import Array, load_arrays, save_arrays

FORMAT_VERSION = 4
BUNDLED_MODEL = Path(__file__).with_name("english.safetensors")


def save_model(model: Model, path: Path) -> None:
    arrays = {
        "keys": np.concatenate([cloud.keys for cloud in model.sets]),
        "weights": np.concatenate([cloud.weights.ravel() for cloud in model.sets]),
        "class_hashes": model.classes.hashes,
        "class_values": model.classes.values,
    }
    header: dict[str, Any] = {
        "model_format": FORMAT_VERSION,
        "templates": list(model.templates),
        "sets": [_packed_set(cloud) for cloud in model.sets],
    }
    if model.any_word:
        arrays |= _table_arrays(model.any_word)
        header["any_word"] = {"joins": list(model.any_word.joins)}
        header["judge"] = _packed_judge(model.judge, "judge", arrays)
    if speller := model.speller:
        arrays |= _fields_of(speller.words, "words")
        for name in ("suggestions", "misspellings"):
            arrays |= _fields_of(getattr(speller, name), name)
        header["ranker"] = _packed_scorer(speller.ranker, "ranker", arrays)
    if second := model.second_judge:
        judge = _packed_judge(second.judge, "second", arrays)
        entry = {name: value for name, value in vars(second).items() if value is not None}
        header["second_judge"] = entry | {"judge": judge}
    save_arrays(path, arrays, header)


def load_model(path: Path) -> Model:
    arrays, header = load_arrays(path)
    version = header.get("model_format")
    if not isinstance(version, int) or version < 1:
        raise WinnowError(f"{path}: not a winnow-torch model")
    if version > FORMAT_VERSION:
        raise WinnowError(
            f"{path}: model format {version} is newer than this release reads "
            f"({FORMAT_VERSION}); upgrade winnow-torch"
        )
    try:
        return _model(*upgraded(arrays, header, lambda: load_arrays(BUNDLED_MODEL)))
    except (WinnowError, LookupError, TypeError, ValueError, AttributeError) as error:
        raise WinnowError(f"{path}: the model is malformed ({error})") from error


def _model(arrays: dict[str, Array], header: dict[str, Any]) -> Model:
    parse_templates(header["templates"])
    keys, weights = arrays["keys"], arrays["weights"]
    sets = []
    for entry in header["sets"]:
        sets.append(_set(entry, keys, weights))
        keys, weights = keys[sets[-1].keys.size :], weights[sets[-1].weights.size :]
    hashes = arrays["class_hashes"]
    classes = WordTable(hashes, arrays["class_values"].reshape(len(hashes), len(CLASS_COLUMNS)))
    model = Model(header["templates"], classes, sets)
    if "any_word" not in header:
        return model
    model = replace(model, any_word=_table(arrays, header["any_word"]["joins"]))
    if second := header.get("second_judge"):
        second = SecondJudge(**second | {"judge": _judge(second["judge"], "second", arrays)})
    model = replace(model, judge=_judge(header["judge"], "judge", arrays), second_judge=second)
    if "ranker" not in header:
        return model
    hashes = arrays["words_hashes"]
    facts, trigrams = arrays["words_facts"], arrays["words_trigrams"]
    words = WordList(hashes, facts.reshape(len(hashes), 3), trigrams.reshape(32, 32, 32))
    return replace(model, speller=_speller(words, header["ranker"], arrays))


def _packed_set(cloud: SetModel) -> dict[str, Any]:
    entry = {
        "members": cloud.members,
        "features": len(cloud.keys),
        "scale": cloud.scale,
        "bias": cloud.bias.tolist(),
        "slip_rates": cloud.slip_rates.tolist(),
        "thresholds": [
            [x if x < np.inf else None for x in row] for row in cloud.thresholds.tolist()
        ],
        "style": cloud.is_style,
    }
    newer = {"unproven": sorted(cloud.unproven), "leeway": cloud.leeway}
    return entry | {name: value for name, value in newer.items() if value}


def _set(entry: dict[str, Any], keys: Array, weights: Array) -> SetModel:
    """Its keys and weights are the first of these."""
    members = tuple(map(str.strip, entry["members"]))
    size, features = len(members), entry["features"]
    if len(set(members)) < max(size, 2) or not all(members):
        raise ValueError(f"the set {members} needs two or more different words")
    thresholds = [[np.inf if x is None else x for x in row] for row in entry["thresholds"]]
    return SetModel(
        members,
        keys[:features].reshape(features),
        weights[: features * (size - 1)].reshape(features, size - 1),
        float(entry["scale"]),
        np.array(entry["bias"], float).reshape(size),
        np.array(entry["slip_rates"], float).reshape(size, size),
        np.array(thresholds, float).reshape(size, size),
        bool(entry["style"]),
        frozenset((written, meant) for written, meant in entry.get("unproven", ())),
        float(entry.get("leeway", 0)),
    )


def _fields_of(part: Any, prefix: str) -> dict[str, Array]:
    return {f"{prefix}_{field.name}": getattr(part, field.name) for field in fields(part)}


def _table_arrays(model: AnyWordModel) -> dict[str, Array]:
    vocabulary = model.vocabulary
    counts = [vocabulary.counts, model.doubled, model.after_article]
    return {
        "entries": np.frombuffer("\n".join(vocabulary.entries).encode(), np.uint8),
        "entry_counts": np.stack(counts).clip(max=2**32 - 1).astype(np.uint32),
        "entry_traits": vocabulary.traits,
        **_fields_of(model.directions, "direction"),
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


def _speller(words: WordList, ranker: dict[str, Any], arrays: dict[str, Array]) -> Speller:
    def stored(kind: Any, prefix: str) -> Any:
        return kind(*(arrays[f"{prefix}_{field.name}"] for field in fields(kind)))

    suggestions = stored(Suggestions, "suggestions")
    misspellings = stored(Misspellings, "misspellings")
    if not (suggestions.is_sound() and misspellings.is_sound()):
        raise ValueError("its speller's arrays do not fit together")
    return Speller(words, suggestions, misspellings, _scorer(ranker, "ranker", arrays))


def _packed_judge(judge: Judge, prefix: str, arrays: dict[str, Array]) -> dict[str, Any]:
    """Its entry in the header. Its weights are added to `arrays`."""
    scorers = {
        name: _packed_scorer(scorer, f"{prefix}_{name}", arrays)
        for name, scorer in judge.scorers.items()
    }
    return {"scorers": scorers} | ({"unproven": sorted(judge.unproven)} if judge.unproven else {})


def _packed_scorer(scorer: Scorer, prefix: str, arrays: dict[str, Array]) -> dict[str, Any]:
    arrays[f"{prefix}_weights"], arrays[f"{prefix}_outputs"] = scorer.weights, scorer.outputs
    entry = {"names": scorer.names, "threshold": scorer.threshold}
    return entry | {"power": scorer.power} if scorer.power else entry


def _judge(entry: dict[str, Any], prefix: str, arrays: dict[str, Array]) -> Judge:
    scorers = {
        name: _scorer(packed, f"{prefix}_{name}", arrays)
        for name, packed in entry["scorers"].items()
    }
    return Judge(scorers, frozenset(entry.get("unproven", ())))


def _scorer(entry: dict[str, Any], prefix: str, arrays: dict[str, Array]) -> Scorer:
    names, outputs = tuple(entry["names"]), arrays[f"{prefix}_outputs"]
    weights = arrays[f"{prefix}_weights"].reshape(len(names) + 1, len(outputs) + 1)
    return Scorer(names, weights, outputs, float(entry["threshold"]), float(entry.get("power", 0)))
