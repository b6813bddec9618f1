"""From trained clouds to the checker's model: small weights, log-odds and thresholds."""

import math
from dataclasses import dataclass, replace

import numpy as np

from winnow_torch.checker.safety import SURE
from winnow_torch.features.extraction import Extractor
from winnow_torch.learn.calibration import calibrate
from winnow_torch.model.model import SetModel
from winnow_torch.storage import Array
from winnow_torch.text.confusion_sets import ConfusionSet

_BLOCK = 20_000  # cases scored at a time
_MIN_CASES = 5  # of the suggested word in the held-out text
_MIN_RECALL = 0.1  # a direction that would find fewer errors than this is off
_Z = 1.645  # 95%, on one side
_SURE_ODDS = math.log(SURE / (1 - SURE))


@dataclass(frozen=True)
class DirectionFigures:
    """How one direction did on the held-out text, at its threshold."""

    confusion_set: ConfusionSet
    written: str
    suggestion: str
    cases: int  # occurrences of the suggested word
    set_accuracy: float
    confidence: float | None  # the threshold; None if the direction is off
    recall: float  # had each of those occurrences been written wrongly
    false_alarms: int
    words_needed: float  # held-out ones, to show that its safe fixes keep the budget


def collapse(
    members: ConfusionSet, keys: Array, weights: Array, counts: Array, min_effect: float
) -> SetModel:
    """Keep, as bytes, the features whose weight times their count in training is large enough."""
    size = len(members)
    order = np.argsort(keys, kind="stable")
    keys, weights, counts = keys[order], weights[order, :size], counts[order]
    spread = np.ptp(weights, axis=1)
    keep = spread * counts >= min_effect
    unit = float(spread.max(initial=1e-9)) / 127
    leads = np.rint((weights[keep, 1:] - weights[keep, :1]) / unit).astype(np.int8)
    matter = leads.any(axis=1)
    off = np.full((size, size), np.inf)
    return SetModel(members, keys[keep][matter], leads[matter], unit, np.zeros(size), off, off)


def words_to_show(per_million: float, false_alarms: int = 0) -> float:
    """The clean words in which so few false alarms show, with 95% confidence, a rate within this.

    None in n words shows only a rate below 3 / n. This is Byar's form of that Poisson bound.
    """
    count = false_alarms + 1
    bound = max(count * (1 - 1 / (9 * count) + _Z / (3 * math.sqrt(count))) ** 3, 3.0)
    return 1e6 * bound / per_million if per_million else math.inf


def tune(
    model: SetModel,
    extractor: Extractor,
    windows: Array,
    labels: Array,
    per_million: float,
    words: int,
) -> tuple[SetModel, list[DirectionFigures]]:
    """Calibrate on the cases in so many clean words, and give each direction its budget there.

    The cases come at their natural rates, so the fitted bias restores the prior of capped words.
    """
    blocks = np.array_split(windows, len(windows) // _BLOCK + 1)
    scores = np.concatenate([model.logits(extractor.keys(block)) for block in blocks])
    scale, bias = calibrate(scores, labels)
    model = replace(model, scale=model.scale * scale, bias=bias, thresholds=model.thresholds.copy())
    logits = scores * scale + bias
    accuracy = float((logits.argmax(axis=1) == labels).sum() / max(len(labels), 1))

    allowed, directions, unproven = int(per_million * words / 1e6), [], set()
    for written, word in enumerate(model.members):
        odds = model.error_odds(logits, np.full(len(labels), written))
        for meant, suggestion in enumerate(model.members):
            if meant == written:
                continue
            clean, wrong = np.sort(odds[labels == written, meant]), odds[labels == meant, meant]
            budgeted = clean[-allowed - 1] + 0.01 if len(clean) > allowed else 0
            threshold = round(max(0.0, float(budgeted)), 2)  # 0: an error is likelier than not
            recall = float((wrong >= threshold).sum() / max(len(wrong), 1))
            is_on = model.is_style or (len(wrong) >= _MIN_CASES and recall >= _MIN_RECALL)
            model.thresholds[written, meant] = threshold if is_on else np.inf
            confidence = 1 / (1 + float(np.exp(-threshold))) if is_on else None
            alarms = int((clean >= threshold).sum())
            needed = words_to_show(per_million, int((clean >= max(threshold, _SURE_ODDS)).sum()))
            if is_on and needed > words:
                unproven.add((written, meant))
            directions.append(
                DirectionFigures(
                    model.members,
                    word,
                    suggestion,
                    len(wrong),
                    accuracy,
                    confidence,
                    recall,
                    alarms,
                    needed,
                )
            )
    return replace(model, unproven=frozenset(unproven)), directions
