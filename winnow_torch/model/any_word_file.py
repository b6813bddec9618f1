"""The any-word model's part of a model file."""

from typing import Any

import numpy as np

from winnow_torch.features.gaps import parse_joins
from winnow_torch.features.rivals import RELATIONS
from winnow_torch.features.vocabulary import TRAITS, UNKNOWN, Vocabulary
from winnow_torch.model.any_word import VALUE_BITS, AnyWordModel, Directions, Judge
from winnow_torch.storage import Array


def pack(model: AnyWordModel) -> tuple[dict[str, Array], dict[str, Any]]:
    """The arrays, and the header's entry."""
    vocabulary, directions, judge = model.vocabulary, model.directions, model.judge
    counts = [vocabulary.counts, model.doubled, model.after_article]
    arrays: dict[str, Array] = {
        "entries": np.frombuffer("\n".join(vocabulary.entries).encode(), np.uint8),
        "entry_counts": np.stack(counts).clip(max=2**32 - 1).astype(np.uint32),
        "entry_traits": vocabulary.traits,
        "direction_starts": directions.starts,
        "direction_meant": directions.meant,
        "direction_relations": directions.relations,
        "direction_log_rates": directions.log_rates,
        "table": model.table,
        "levels": model.levels,
    }
    header = {
        "joins": list(model.joins),
        "weights": judge.weights.tolist(),
        "biases": dict(zip(RELATIONS, judge.biases.tolist(), strict=True)),
        "usage_weights": judge.usage_weights.tolist(),
        "threshold": judge.threshold,
        "safe_from": dict(judge.safe_from),
    }
    return arrays, header


def unpack(arrays: dict[str, Array], header: dict[str, Any]) -> AnyWordModel:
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
    parse_joins(header["joins"])
    in_range = meant.max(initial=0) < len(entries) and relations.max(initial=0) < len(RELATIONS)
    if not (in_range and UNKNOWN in entries and len(table).bit_count() == 1):
        raise ValueError("its arrays do not fit together")
    judge = Judge(
        np.array(header["weights"], float),
        np.array([header["biases"][relation] for relation in RELATIONS], float),
        np.array(header["usage_weights"], float),
        float(header["threshold"]),
        {kind: float(odds) for kind, odds in header["safe_from"].items()},
    )
    return AnyWordModel(
        Vocabulary(entries, counts, traits),
        Directions(starts, meant, relations, log_rates),
        header["joins"],
        table,
        arrays["levels"].reshape(1 << VALUE_BITS),
        doubled,
        after_article,
        judge,
    )
