"""Scoring every occurrence of every set in one document."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from winnow_torch.checker.document import Document
from winnow_torch.features.lexicon import CLASS_COLUMNS
from winnow_torch.model.model import Model, SetModel
from winnow_torch.storage import Array
from winnow_torch.text.cases import locate, occurrences, windows_around
from winnow_torch.text.hashing import find, hash_words

_BLOCK = 8192  # occurrences at a time
_REASONS = 4
_UNKNOWN_BITS = 24
COMMON_BITS = 11  # a word is common if it makes up at least 2^-11 of the training text


@dataclass(frozen=True)
class Occurrences:
    model: SetModel
    starts: Array  # token indices
    ends: Array
    written: Array  # labels
    logits: Array  # (occurrences, members)


class Scan:
    def __init__(self, document: Document, model: Model, sets: Sequence[SetModel]) -> None:
        self.document = document
        self._extractor = model.extractor(document.words)
        places = find(model.classes.hashes, hash_words(document.words))
        rarity = model.classes.values[:, CLASS_COLUMNS.index("rarity")]
        self.rarity = np.append(rarity, _UNKNOWN_BITS)[places]  # by word, in bits

        found = locate(document.words, document.tokens, [one.members for one in sets])
        present = [one for one in sets if any(len(found[member]) for member in one.members)]
        spans = [occurrences(found, one.members) for one in present]
        logits = self._logits(present, spans)
        self.by_set = {
            one.members: Occurrences(one, *span, scores)
            for one, span, scores in zip(present, spans, logits, strict=True)
        }

    def reasons(
        self, found: Occurrences, cases: Array, meant: Array
    ) -> list[tuple[tuple[str, float], ...]]:
        """For each case, the features that most favour the word meant over the written one."""
        reasons = []
        for block in np.array_split(np.arange(len(cases)), len(cases) // _BLOCK + 1):
            chosen, rows = cases[block], np.arange(len(block))
            windows = self._windows(found.starts[chosen], found.ends[chosen])
            weights = found.model.feature_weights(self._extractor.keys(windows))
            leads = weights[rows, :, meant[block]] - weights[rows, :, found.written[chosen]]
            for window, lead in zip(windows, leads, strict=True):
                worded: dict[str, float] = {}
                for column in np.argsort(-lead)[: 2 * _REASONS].tolist():
                    if lead[column] > 0:
                        wording = self._extractor.describe(window, column)
                        worded[wording] = round(worded.get(wording, 0) + float(lead[column]), 2)
                reasons.append(tuple(sorted(worded.items(), key=lambda x: -x[1])[:_REASONS]))
        return reasons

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
        return windows_around(self.document.tokens, starts, ends, self._extractor.reach)
