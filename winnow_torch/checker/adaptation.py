"""The paper's sup/unsup idea: the documents being checked are evidence about their own phrases.

An occurrence's *peers* are the other occurrences of its set in the same phrase. If nearly all of
them spell it one way, they overrule the general model: for the written word, or against it.
Elsewhere the model's priors move towards how often these documents use each word.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from winnow_torch.checker.scan import COMMON_BITS, Occurrences, Scan, rarity_of
from winnow_torch.model.model import SetModel, log_softmax
from winnow_torch.storage import Array
from winnow_torch.text.cases import windows_around
from winnow_torch.text.confusion_sets import ConfusionSet
from winnow_torch.text.hashing import hash_words, scramble

_REACH = 2
_PHRASES = ((1, 2), (0, 1), (2, 3), (1,), (2,))  # places in the window, most telling first
_MIN_PEERS = 4  # for a phrase with a telling word: one that is uncommon, or part of a name
_MIN_PLAIN_PEERS = 10  # for a phrase of common words ...
_MIN_PLAIN_BITS = 10  # ... that are together rarer than a lone "the" or "is"
_MAJORITY = 4  # times as many as spell it otherwise
_MOST_SHIFT = 1.5  # of a word's logit


@dataclass(frozen=True)
class Verdicts:
    """By occurrence. `meant` is -1 where the peers decide nothing."""

    meant: Array
    odds: Array  # log-odds of an error, where `meant` is not the written word
    peers: Array
    shifts: Array  # (occurrences, members) to add to the logits


def consult_peers(scans: Sequence[Scan]) -> list[dict[ConfusionSet, Verdicts]]:
    """For each scan, the verdicts on the occurrences of each set."""
    traits = [_traits(scan) for scan in scans]
    results: list[dict[ConfusionSet, Verdicts]] = [{} for _ in scans]
    for members in {members for scan in scans for members in scan.by_set}:
        numbers = [i for i, scan in enumerate(scans) if members in scan.by_set]
        parts = [_describe(scans[i], traits[i], scans[i].by_set[members]) for i in numbers]
        written, logits, *phrases = map(np.concatenate, zip(*parts, strict=True))
        meant, odds, peers = _judge(written, logits, *phrases)
        model = scans[numbers[0]].by_set[members].model
        verdicts = (meant, odds, peers, _prior_shifts(model, written, logits, meant < 0))
        cuts = np.cumsum([len(part[0]) for part in parts])[:-1]
        for i, *fields in zip(numbers, *(np.split(field, cuts) for field in verdicts), strict=True):
            results[i][members] = Verdicts(*fields)
    return results


def _traits(scan: Scan) -> tuple[Array, Array]:
    """By word: a hash that all documents share, and its rarity if it is made of letters."""
    words = scan.passage.words
    is_word = np.array([word[:1].isalpha() for word in words])
    return scramble(hash_words(words)), rarity_of(scan.model, words) * is_word


def _describe(scan: Scan, traits: tuple[Array, Array], found: Occurrences) -> tuple[Array, ...]:
    hashes, rarity = traits
    tokens = scan.passage.tokens
    windows = windows_around(tokens, found.starts, found.ends, _REACH)
    words = windows >> 1
    named = (windows & tokens[found.starts, None] & 1).astype(bool)
    return found.written, found.logits, hashes[words], rarity[words], named


def _prior_shifts(model: SetModel, written: Array, logits: Array, counted: Array) -> Array:
    """One Newton step on each word's bias, from all counted occurrences but the one in hand.

    What was meant is inferred, so a plain slip is no evidence for the word that was written.
    """
    expected = np.exp(log_softmax(logits))
    meant = np.exp(log_softmax(model.with_written(logits, written)))
    slope, curve = (x * counted[:, None] for x in (meant - expected, expected * (1 - expected)))
    shifts: Array = (slope.sum(axis=0) - slope) / (1 + 2 * (curve.sum(axis=0) - curve))
    return shifts.clip(-_MOST_SHIFT, _MOST_SHIFT)


def _judge(
    written: Array, logits: Array, hashes: Array, bits: Array, named: Array
) -> tuple[Array, Array, Array]:
    cases, members = logits.shape
    rows = np.arange(cases)
    meant, odds, support = np.full(cases, -1), np.zeros(cases), np.zeros(cases, int)
    for places in _PHRASES:
        keys = hashes[:, places[0]] + (scramble(hashes[:, places[-1]]) if len(places) > 1 else 0)
        cells = np.unique(keys, return_inverse=True)[1][:, None] * members + np.arange(members)
        own = cells[rows, written]
        peers = np.bincount(own, minlength=cases * members)[cells]
        peers[rows, written] -= 1  # an occurrence never vouches for itself
        usual = peers.argmax(axis=1)
        agree = peers[rows, usual]
        others = peers.sum(axis=1) - agree

        # "went too far" is no slip among many "went to": the general model sees the difference.
        # So the peers count for less as this context looks less like theirs, except in a name or
        # between two telling words.
        sums = np.stack([np.bincount(own, column, cases * members) for column in logits.T], axis=1)
        difference = sums[cells[rows, usual]] / np.maximum(agree, 1)[:, None] - logits
        unlikeness = np.maximum(difference[rows, usual] - difference[rows, written], 0)
        telling = (named | (bits > COMMON_BITS))[:, places].sum(axis=1)
        is_fixed = named[:, places].all(axis=1) | (telling > 1)
        error = np.log((agree + 0.5) / (others + 0.5)) - np.where(is_fixed, 0, 0.5 * unlikeness)

        plain = np.where(bits[:, places].sum(axis=1) >= _MIN_PLAIN_BITS, _MIN_PLAIN_PEERS, np.inf)
        needed = np.maximum(np.where(telling > 0, _MIN_PEERS, plain), _MAJORITY * others)
        decides = (meant < 0) & (agree >= needed)
        decides &= (usual == written) | (error > 0)
        meant = np.where(decides, usual, meant)
        odds, support = np.where(decides, error, odds), np.where(decides, agree, support)
    return meant, odds, support
