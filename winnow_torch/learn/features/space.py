"""The features that survive pruning, and cases encoded as rows of a sparse matrix over them."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from winnow_torch.features.extraction import Extractor
from winnow_torch.features.lexicon import Lexicon
from winnow_torch.features.templates import Template
from winnow_torch.learn.features.association import p_values
from winnow_torch.storage import Array
from winnow_torch.text.cases import Cases
from winnow_torch.text.hashing import find

PRUNINGS = ("minimal", "chi_square")
_MIN_CASES = 10  # with the feature, and without it
_SIGNIFICANCE = 0.05
_MOST_SLOT_BITS = 24
_THREADS = 2  # each holds one set's keys, so more would cost memory

_Rows = tuple[Array, Array]  # each case's number of features, and all the features end to end


@dataclass(frozen=True)
class Encoded:
    """Cases in compressed sparse rows, lane after lane."""

    offsets: Array  # (cases + 1,)
    features: Array  # (entries,) rising within a case
    lanes: Array  # (cases,)
    labels: Array  # (cases,)
    bounds: Array  # (lanes + 1,) see `FeatureSpace`
    counts: Array  # (lanes, members) see `Cases`
    claims: Array | None = None  # (entries,) see `Extractor.claims`


@dataclass(frozen=True)
class FeatureSpace:
    """Each lane owns a run of feature numbers, one for each of its keys."""

    templates: Sequence[Template]
    lexicon: Lexicon
    keys: list[Array]

    @property
    def bounds(self) -> Array:
        return np.cumsum([0, *map(len, self.keys)])

    def extractor(self, cases: Cases) -> Extractor:
        return Extractor(self.templates, self.lexicon, cases.words)

    def encode(self, cases: Cases) -> Encoded:
        """Encode cases to be predicted. Features that training did not keep are ignored."""
        extractor = self.extractor(cases)
        rows, claims = [], []
        for keys, windows in zip(self.keys, cases.windows, strict=True):
            by_key = np.argsort(keys, kind="stable")
            numbers = np.append(by_key, -1)[find(keys[by_key], extractor.keys(windows))]
            order = np.argsort(numbers, axis=1, kind="stable")
            numbers = np.take_along_axis(numbers, order, axis=1)
            claims.append(
                np.take_along_axis(extractor.claims(windows), order, axis=1)[numbers >= 0]
            )
            rows.append(_compress(numbers))
        return self._join(rows, cases, np.concatenate(claims))

    def _join(self, rows: list[_Rows], cases: Cases, claims: Array | None = None) -> Encoded:
        offsets = np.concatenate([[0], *(lengths for lengths, _ in rows)]).cumsum()
        features = np.empty(offsets[-1], np.int32)
        done = 0
        for first in self.bounds[:-1].tolist():
            _, numbers = rows.pop(0)  # freed as we go
            np.add(numbers, first, out=features[done : done + len(numbers)])
            done += len(numbers)
        lanes = np.repeat(np.arange(len(cases.sets)), [len(labels) for labels in cases.labels])
        labels = np.concatenate(cases.labels)
        return Encoded(offsets, features, lanes, labels, self.bounds, cases.counts, claims)


def learn_features(
    cases: Cases,
    templates: Sequence[Template],
    lexicon: Lexicon,
    pruning: str,
    commonest_first: bool = False,
) -> tuple[FeatureSpace, Encoded]:
    """Propose every feature of the training cases, prune them, and encode those cases.

    Features are numbered by their keys. With the commonest first, the weights that an online
    learner reads most often share a few pages of memory.
    """
    extractor = Extractor(templates, lexicon, cases.words)

    def lane(windows: Array, labels: Array) -> tuple[Array, _Rows]:
        return _number_features(extractor.keys(windows), labels, pruning, commonest_first)

    with ThreadPoolExecutor(_THREADS) as pool:
        keys, rows = map(list, zip(*pool.map(lane, cases.windows, cases.labels), strict=True))
    space = FeatureSpace(templates, lexicon, keys)
    return space, space._join(rows, cases)


def _number_features(
    keys: Array, labels: Array, pruning: str, commonest_first: bool
) -> tuple[Array, _Rows]:
    present = keys != 0
    distinct, places = _distinct(keys[present])
    counts = np.zeros(len(distinct), np.int32)
    np.add.at(counts, places, np.int32(1))
    kept = np.flatnonzero(counts > 1)
    if pruning == "chi_square":
        kept = np.flatnonzero((counts >= _MIN_CASES) & (len(labels) - counts >= _MIN_CASES))
        totals, owners = np.bincount(labels, minlength=1), labels.repeat(present.sum(axis=1))
        by_word = [
            np.bincount(places[owners == label], minlength=len(distinct))[kept]
            for label in range(len(totals))
        ]
        kept = kept[p_values(np.stack(by_word, axis=1), totals) < _SIGNIFICANCE]
    kept = kept[np.argsort(distinct[kept])]
    if commonest_first:
        kept = kept[np.argsort(-counts[kept], kind="stable")]

    number_of = np.full(len(distinct), -1, np.int32)
    number_of[kept] = np.arange(len(kept))
    numbers = keys.view(np.int32)  # the keys are spent; their memory holds the result
    numbers.fill(-1)
    numbers[present] = number_of[places]
    numbers.sort(axis=1)
    return distinct[kept], _compress(numbers)


def _distinct(keys: Array) -> tuple[Array, Array]:
    """A table that holds each key once, among zeros, and each one's place in it.

    Keys are hashes, so most get the slot that their top bits name, and few need a slow sort.
    """
    bits = min(len(keys).bit_length() + 1, _MOST_SLOT_BITS)
    table, places = np.zeros(1 << bits, np.uint32), keys >> np.uint32(32 - bits)
    table[places] = keys
    displaced = np.flatnonzero(table[places] != keys)
    others, inverse = np.unique(keys[displaced], return_inverse=True)
    places[displaced] = len(table) + inverse
    return np.concatenate([table, others]), places


def _compress(numbers: Array) -> _Rows:
    present = numbers >= 0
    return np.count_nonzero(present, axis=1), numbers[present].astype(np.int32, copy=False)
