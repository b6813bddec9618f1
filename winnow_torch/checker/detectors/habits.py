"""`--adapt`, the paper's sup/unsup idea: how do these documents spell a set's word in a phrase?

Unlike the other detectors it reads all sentences together. No occurrence counts for itself.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import numpy as np

from winnow_torch.checker.candidate import COUNTED, Basis, Candidate
from winnow_torch.checker.detectors.clouds import scored
from winnow_torch.checker.passage import Passage
from winnow_torch.features.places import COMMON_BITS
from winnow_torch.model.model import Model
from winnow_torch.storage import Array
from winnow_torch.text.cases import windows_around
from winnow_torch.text.tokens import Tokens

_PHRASES = ([1, 2], [0, 1], [2, 3], [1], [2])  # of two words on each side, most telling first
_LEAST_PEERS = 4  # for a phrase with a telling word: one that is uncommon, or part of a name
_LEAST_PLAIN_PEERS, _LEAST_PLAIN_BITS = 10, 10  # for common words that are rarer than a lone "the"
_MAJORITY = 4  # times as many as spell it otherwise
_MOST_SHIFT = 1.5  # in log-odds, for a word that is commoner here than its contexts suggest


def detect(passage: Passage, model: Model) -> Iterator[Candidate]:
    bits = model.rarity(passage.words) * [word[:1].isalpha() for word in passage.words]
    parts = defaultdict(list)
    for cases in scored(passage, model, model.extractor(passage.words)):
        parts[cases.cloud.members].append((cases.starts, cases.ends, cases.written, cases.logits))
    for cloud in (cloud for cloud in model.sets if cloud.members in parts):
        starts, ends, written, logits = map(np.concatenate, zip(*parts[cloud.members], strict=True))
        around = Tokens(windows_around(passage.tokens, starts, ends, 2))
        named = around.capitals & passage.capitals[starts, None]
        odds, peers = _by_phrase(written, logits, around.words, bits[around.words], named)
        odds = np.where(peers[:, None] > 0, odds, -_excess(written, logits)[:, None])
        odds[np.arange(len(written)), written] = 0
        for case, label in np.argwhere(odds).tolist():
            old, new = cloud.members[written[case]], cloud.members[label]
            lead = odds.item(case, label)
            reason = (f'this phrase has "{new}" in {peers[case]} other places', round(lead, 2))
            yield Candidate(
                first=starts.item(case),
                stop=ends.item(case),
                meant=new,
                kind=cloud.kind_of(old, new),
                scorer="habits" if lead > 0 else "",
                evidence={COUNTED: lead},
                explain=partial(tuple, [reason]),
                basis=Basis.HABIT,
            )


def _excess(written: Array, logits: Array) -> Array:
    """The log of how much more often the others write each one's word than their contexts say."""
    chances = np.exp(logits - np.logaddexp.reduce(logits, axis=1, keepdims=True))
    expected = chances.sum(axis=0)[written] - chances[np.arange(len(written)), written]
    excess: Array = np.log(np.bincount(written)[written] / (1 + expected))
    return excess.clip(0, _MOST_SHIFT)


def _by_phrase(
    written: Array, logits: Array, words: Array, bits: Array, named: Array
) -> tuple[Array, Array]:
    """The odds of each member, and the number of peers that decided, or 0."""
    (cases, members), rows = logits.shape, np.arange(len(written))
    odds, support = np.zeros((cases, members)), np.zeros(cases, int)
    for places in _PHRASES:
        keys = words[:, places[0]].astype(np.int64) << 32 | words[:, places[-1]]
        cells = np.unique(keys, return_inverse=True)[1][:, None] * members + np.arange(members)
        own = cells[rows, written]
        peers = np.bincount(own, minlength=cases * members)[cells]
        peers[rows, written] -= 1
        usual, agree = peers.argmax(axis=1), peers.max(axis=1)
        others = peers.sum(axis=1) - agree

        # "went too far" is no slip among many "went to". So peers count for less as this context
        # looks less like theirs, except in a name or between two telling words.
        sums = np.stack([np.bincount(own, column, cases * members) for column in logits.T], axis=1)
        difference = sums[cells[rows, usual]] / np.maximum(agree, 1)[:, None] - logits
        unlikeness = np.maximum(difference[rows, usual] - difference[rows, written], 0)
        telling = (named | (bits > COMMON_BITS))[:, places].sum(axis=1)
        is_fixed = named[:, places].all(axis=1) | (telling > 1)
        error = np.log((agree + 0.5) / (others + 0.5)) - np.where(is_fixed, 0, 0.5 * unlikeness)

        is_rare = bits[:, places].sum(axis=1) >= _LEAST_PLAIN_BITS
        needed = np.where(telling, _LEAST_PEERS, np.where(is_rare, _LEAST_PLAIN_PEERS, math.inf))
        decides = (support == 0) & (agree >= np.maximum(needed, _MAJORITY * others))
        decides &= (usual == written) | (error > 0)
        odds[decides], support[decides] = -math.inf, agree[decides]
        odds[decides, usual[decides]] = error[decides]
    return odds, support
