"""Scoring every occurrence of every set in a passage."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from winnow_torch.checker.passage import Passage, Reasons, strongest
from winnow_torch.features.lexicon import CLASS_COLUMNS
from winnow_torch.model.model import Model, SetModel
from winnow_torch.storage import Array
from winnow_torch.text.cases import locate, occurrences, windows_around
from winnow_torch.text.hashing import find, hash_words

_BLOCK = 8192  # occurrences at a time
_UNKNOWN_BITS = 24
COMMON_BITS = 11  # a word is common if it makes up at least 2^-11 of the training text


@dataclass(frozen=True)
class Occurrences:
    model: SetModel
    starts: Array  # token indices
    ends: Array
    written: Array  # labels
    logits: Array  # (occurrences, members)


def rarity_of(model: Model, words: Sequence[str]) -> Array:
    """In bits."""
    places = find(model.classes.hashes, hash_words(words))
    rarity = model.classes.values[:, CLASS_COLUMNS.index("rarity")]
    return np.where(places < 0, _UNKNOWN_BITS, rarity[places]).astype(np.int64)


class Scan:
    def __init__(self, passage: Passage, model: Model, sets: Sequence[SetModel]) -> None:
        self.passage, self.model = passage, model
        self._extractor = model.extractor(passage.words)
        used = set(passage.words)
        sets = [one for one in sets if not used.isdisjoint(one.first_words)]
        found = locate(passage.words, passage.tokens, [one.members for one in sets])
        present = [one for one in sets if any(len(found[member]) for member in one.members)]
        spans = [occurrences(found, one.members) for one in present]
        logits = self._logits(present, spans)
        self.by_set = {
            one.members: Occurrences(one, *span, scores)
            for one, span, scores in zip(present, spans, logits, strict=True)
        }

    def reasons(
        self, model: SetModel, first: int, stop: int, labels: tuple[int, int], others: Reasons
    ) -> Reasons:
        """The features that most favour the second label over the first, after `others`."""
        windows = self._windows(np.array([first]), np.array([stop]))
        [weights] = model.feature_weights(self._extractor.keys(windows))
        leads = weights[:, labels[1]] - weights[:, labels[0]]
        return others + strongest(leads, lambda i: self._extractor.describe(windows[0], i))

    def _logits(
        self, sets: Sequence[SetModel], spans: Sequence[tuple[Array, Array, Array]]
    ) -> list[Array]:
        """Keys do not depend on the set, so the occurrences of all sets are extracted together."""
        if not sets:
            return []
        starts, ends, _ = map(np.concatenate, zip(*spans, strict=True))
        lanes = np.repeat(np.arange(len(sets)), [len(span[0]) for span in spans])
        pieces: list[list[Array]] = [[] for _ in sets]
        for first in range(0, len(lanes), _BLOCK):
            block = slice(first, first + _BLOCK)
            keys = self._extractor.keys(self._windows(starts[block], ends[block]))
            cuts = np.flatnonzero(np.diff(lanes[block])) + 1
            for lane, part in enumerate(np.split(keys, cuts), start=int(lanes[first])):
                pieces[lane].append(sets[lane].logits(part))
        return [np.concatenate(parts) for parts in pieces]

    def _windows(self, starts: Array, ends: Array) -> Array:
        return windows_around(self.passage.tokens, starts, ends, self._extractor.reach)
