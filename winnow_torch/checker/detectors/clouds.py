"""The paper's system: each word of a confusion set, against the others, by the set's clouds."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np

from winnow_torch.checker.candidate import Candidate, Reasons
from winnow_torch.checker.detectors.rivals import opinions
from winnow_torch.checker.passage import Passage
from winnow_torch.checker.reasons import TokensRead, strongest
from winnow_torch.features.extraction import Extractor
from winnow_torch.features.wording import offsets_read
from winnow_torch.model.any_word import AnyWordModel
from winnow_torch.model.model import Model, SetModel
from winnow_torch.model.word_list import WordList
from winnow_torch.storage import Array
from winnow_torch.text.cases import locate, occurrences, windows_around

KINDS = {"style": "A choice of word that usage guides warn of"}
EVIDENCE = (
    *("cloud odds", "cloud lead", "cloud agrees", "table knows the pair"),
    *("size of the cloud", "lead without the prior"),
)

_BLOCK = 8192  # occurrences at a time
_FLOOR = -7.0  # lower odds are not worth the judge's time
_LEAST_USES = 10  # of a written word in the training text, for its fixes to get leeway


class Occurrences(NamedTuple):
    cloud: SetModel
    starts: Array
    ends: Array
    written: Array  # places among the members
    keys: Array  # (occurrences, features)
    logits: Array  # (occurrences, members), from the context alone


def detect(passage: Passage, model: Model) -> list[Candidate]:
    extractor = model.extractor(passage.words)
    found = []
    for cases in scored(passage, model, extractor):
        odds = cases.cloud.error_odds(cases.logits, cases.written)
        for case, label in np.argwhere(odds >= _FLOOR).tolist():
            found.append(_candidate(passage, extractor, cases, case, label, odds.item(case, label)))
    if model.word_list:
        _withhold_leeway_from_rare_words(passage, model.word_list, found)
    if table := model.any_word:
        _add_the_tables_opinion(passage, table, found)
    return found


def _candidate(
    passage: Passage, extractor: Extractor, cases: Occurrences, case: int, label: int, odds: float
) -> Candidate:
    cloud, written = cases.cloud, cases.written.item(case)
    span = range(cases.starts.item(case), cases.ends.item(case))
    lead = cases.logits.item(case, label) - cases.logits.item(case, written)
    keys = cases.keys[case : case + 1].copy()
    return Candidate(
        first=span.start,
        stop=span.stop,
        meant=cloud.members[label],
        kind=cloud.kind_of(cloud.members[written], cloud.members[label]),
        scorer="style" if cloud.is_style else "clouds",
        evidence={
            "cloud odds": odds,
            "cloud lead": lead,
            "lead without the prior": lead - cloud.bias.item(label) + cloud.bias.item(written),
            "cloud agrees": 1.0,
            "size of the cloud": math.log1p(len(cloud.keys)),
        },
        explain=partial(_reasons, passage, extractor, cloud, span, keys, written, label),
        least_odds=cloud.thresholds.item(written, label),
        leeway=min(cloud.leeway, max(lead, 0) / 2),  # only as far as the context speaks for it
        may_be_safe=(written, label) not in cloud.unproven,
    )


def _withhold_leeway_from_rare_words(
    passage: Passage, words: WordList, found: list[Candidate]
) -> None:
    """A word that the clouds have hardly met looks wrong to them in every context."""
    early = [candidate for candidate in found if candidate.leeway]
    stems = [
        passage.word(candidate.first).removesuffix("'s") for candidate in early
    ]  # as the list has them
    log_uses = words.look_up(stems)[:, 2]
    for candidate in compress(early, log_uses < math.log1p(_LEAST_USES)):
        candidate.leeway = 0.0


def _add_the_tables_opinion(passage: Passage, table: AnyWordModel, found: list[Candidate]) -> None:
    directions = [
        table.direction(passage.phrase(candidate.first, candidate.stop), candidate.meant)
        for candidate in found
    ]
    known = [
        candidate for candidate, direction in zip(found, directions, strict=True) if direction >= 0
    ]
    if known:
        firsts, stops = np.array([(candidate.first, candidate.stop) for candidate in known]).T
        numbers = np.array([direction for direction in directions if direction >= 0])
        for candidate, opinion in zip(
            known, opinions(table, passage, firsts, stops, numbers), strict=True
        ):
            candidate.evidence |= opinion | {"table knows the pair": 1.0}


def scored(passage: Passage, model: Model, extractor: Extractor) -> Iterator[Occurrences]:
    """Keys do not depend on the set, so the occurrences of all sets are extracted together."""
    clouds = [
        cloud for cloud in model.sets if not passage.index.keys().isdisjoint(cloud.first_words)
    ]
    found = locate(passage.words, passage.tokens, [cloud.members for cloud in clouds])
    clouds = [cloud for cloud in clouds if any(len(found[member]) for member in cloud.members)]
    if not (spans := [occurrences(found, cloud.members) for cloud in clouds]):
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
            yield Occurrences(clouds[lane], firsts, stops, labels, keys, clouds[lane].logits(keys))


def _reasons(
    passage: Passage,
    extractor: Extractor,
    cloud: SetModel,
    span: range,
    keys: Array,
    old: int,
    new: int,
) -> Reasons:
    starts, ends = np.array([span.start]), np.array([span.stop])
    [window] = windows_around(passage.tokens, starts, ends, extractor.reach)
    [weights] = cloud.feature_weights(keys)

    def read_by(feature: int) -> TokensRead:
        return {
            offset + (span.start if offset < 0 else span.stop - 1): is_exact
            for offset, is_exact in offsets_read(extractor, window, feature).items()
        }

    return strongest(weights[:, new] - weights[:, old], read_by, passage, span, cloud.members[new])
