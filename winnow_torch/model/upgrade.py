"""Models of format 2, whose judge was a fixed set of weights and rules, in today's shape."""

import math
from dataclasses import replace
from typing import Any

from winnow_torch.model.judge import UNFITTED, Judge, Scorer

_TABLE_INPUTS = (
    *("table odds", "spread of leads", "lexical lead", "code before", "code after"),
    *("rare word before", "mark after", "name before", "function word written"),
)
_USAGE_INPUTS = ("same phrase nearby", "same left pair nearby", "same right pair nearby", "overuse")
_NEVER = -50.0


def judge_of_format_2(entry: dict[str, Any]) -> Judge:
    usage = dict(zip(_USAGE_INPUTS, map(float, entry["usage_weights"]), strict=True))
    table = dict(zip(_TABLE_INPUTS, map(float, entry["weights"]), strict=True))
    table |= {f"relation {name}": float(bias) for name, bias in entry["biases"].items()}
    table["relation article"] = _NEVER  # those went by the next word's sound alone

    # Where a cloud made the same claim, the mean of both counted if it was higher.
    excess = {name: -weight for name, weight in table.items()}
    excess["table odds"] += 0.5
    excess |= {"cloud odds": 0.5, "cloud agrees": -_NEVER, "bias": _NEVER}
    doubled = {"doubling rate": -1.0, "bias": math.log(6e-4)}
    scorers = {
        "rivals": Scorer.of(table | usage, (excess, 1.0)),
        "clouds": Scorer.of({"cloud odds": 1.0, "table knows the pair": -4.0, **usage}),
        "articles": Scorer.of({"uses after an article": 0.35, "bias": 1.5}),
        "doubled": Scorer.of(doubled, (doubled | {"bias": doubled["bias"] - 3.5}, -1.0)),
    }
    scorers = {
        name: replace(one, threshold=float(entry["threshold"])) for name, one in scorers.items()
    }
    return Judge({**UNFITTED.scorers, **scorers})
