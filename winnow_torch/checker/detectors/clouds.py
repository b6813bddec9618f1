"""The paper's system: each word of a confusion set, against the others, by the set's clouds."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from winnow_torch.checker.candidate import Candidate, Reasons, strongest
from winnow_torch.checker.passage import Passage
from winnow_torch.features.extraction import Extractor
from winnow_torch.model.model import Model, SetModel
from winnow_torch.storage import Array
from winnow_torch.text.cases import locate, occurrences, windows_around

KINDS = {"style": "A choice of word that usage guides warn of"}
EVIDENCE = ("cloud odds", "cloud lead", "cloud agrees", "table knows the pair")

_BLOCK = 8192  # occurrences at a time
_FLOOR = -4.0  # lower odds are not worth the judge's time


class Occurrences(NamedTuple):
    cloud: SetModel
    starts: Array
    ends: Array
    written: Array  # places among the members
    logits: Array  # (occurrences, members), from the context alone


def detect(passage: Passage, model: Model, leeway: float) -> Iterator[Candidate]:
    extractor = model.extractor(passage.words)
    for cloud, starts, ends, written, logits in scored(passage, model, extractor):
        odds = cloud.error_odds(logits, written)
        for case, label in np.argwhere(odds >= _FLOOR - leeway).tolist():
            old, new = cloud.members[written[case]], cloud.members[label]
            is_known = model.any_word is not None and model.any_word.direction(old, new) >= 0
            evidence = {
                "cloud odds": odds.item(case, label),
                "cloud lead": float(logits[case, label] - logits[case, written[case]]),
                "cloud agrees": 1.0,
                "table knows the pair": is_known,
            }
            span = starts.item(case), ends.item(case)
            explain = partial(_reasons, passage, extractor, cloud, span, written[case], label)
            scorer = "style" if cloud.is_style else "clouds"
            kind, threshold = cloud.kind_of(old, new), cloud.thresholds.item(written[case], label)
            yield Candidate(*span, new, kind, scorer, evidence, explain, least_odds=threshold)


def scored(passage: Passage, model: Model, extractor: Extractor) -> Iterator[Occurrences]:
    """Keys do not depend on the set, so the occurrences of all sets are extracted together."""
    clouds = [one for one in model.sets if not passage.index.keys().isdisjoint(one.first_words)]
    found = locate(passage.words, passage.tokens, [one.members for one in clouds])
    clouds = [one for one in clouds if any(len(found[member]) for member in one.members)]
    if not (spans := [occurrences(found, one.members) for one in clouds]):
        return
    starts, ends, written = map(np.concatenate, zip(*spans, strict=True))
    lanes = np.repeat(np.arange(len(clouds)), [len(span[0]) for span in spans])
    for first in range(0, len(lanes), _BLOCK):
        block = slice(first, first + _BLOCK)
        windows = windows_around(passage.tokens, starts[block], ends[block], extractor.reach)
        arrays = (starts[block], ends[block], written[block], extractor.keys(windows))
        cuts = [0, *(np.flatnonzero(np.diff(lanes[block])) + 1).tolist(), _BLOCK]
        for lane, rows in enumerate(map(slice, cuts, cuts[1:]), start=lanes[first]):
            firsts, stops, labels, keys = (array[rows] for array in arrays)
            yield Occurrences(clouds[lane], firsts, stops, labels, clouds[lane].logits(keys))


def _reasons(
    passage: Passage,
    extractor: Extractor,
    cloud: SetModel,
    span: tuple[int, int],
    old: int,
    new: int,
) -> Reasons:
    starts, ends = np.array([span]).T
    windows = windows_around(passage.tokens, starts, ends, extractor.reach)
    [weights] = cloud.feature_weights(extractor.keys(windows))
    return strongest(weights[:, new] - weights[:, old], partial(extractor.describe, windows[0]))
