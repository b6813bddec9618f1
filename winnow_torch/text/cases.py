"""Cases: the occurrences of confusion-set members, each reduced to its context and its answer."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from winnow_torch.storage import Array
from winnow_torch.text.confusion_sets import ConfusionSet
from winnow_torch.text.corpus import Corpus, Shard
from winnow_torch.text.hashing import draws
from winnow_torch.text.tokens import Tokens

_Located = tuple[Shard, list[tuple[Array, Array, Array]]]  # with each set's `occurrences`
_FEW_SHARDS = 2  # which stay in memory between counting and gathering


@dataclass(frozen=True)
class Cases:
    """A *lane* is a confusion set's index, and a *label* a member's index within its set."""

    sets: Sequence[ConfusionSet]
    words: list[str]  # the vocabulary of `windows`
    windows: list[Array]  # by lane: (cases, 2 * reach) tokens, without the written word
    labels: list[Array]  # by lane: (cases,)
    counts: Array  # (lanes, members) occurrences in the text, before any cap

    def of_lanes(self, lanes: slice) -> Cases:
        sets = self.sets[lanes]
        counts = self.counts[lanes, : max(map(len, sets))].copy()
        return Cases(sets, self.words, self.windows[lanes], self.labels[lanes], counts)


def locate(words: Sequence[str], tokens: Array, sets: Sequence[ConfusionSet]) -> dict[str, Array]:
    """The positions at which each member of any set starts, in rising order."""
    members = {member: member.split() for members in sets for member in members}
    wanted = {word for parts in members.values() for word in parts}
    index = {word: i for i, word in enumerate(words) if word in wanted}
    slots = np.zeros(len(words), np.min_scalar_type(len(index) + 1))
    slots[list(index.values())] = np.arange(1, len(index) + 1)
    slot_of_token = slots[Tokens(tokens).words]
    positions = np.flatnonzero(slot_of_token)
    positions = positions[np.argsort(slot_of_token[positions], kind="stable")]
    bounds = np.searchsorted(slot_of_token[positions], np.arange(1, len(index) + 2))
    by_word = {word: positions[bounds[i] : bounds[i + 1]] for i, word in enumerate(index)}
    found = {}
    for member, (first, *rest) in members.items():
        starts = by_word.get(first, positions[:0])
        for offset, word in enumerate(rest, start=1):  # a sentence's final 0 stops any overrun
            starts = starts[Tokens(tokens[starts + offset]).words == index.get(word, -1)]
        found[member] = starts
    return found


def occurrences(found: dict[str, Array], members: ConfusionSet) -> tuple[Array, Array, Array]:
    """The starts, ends and labels of one set's occurrences, in the order of the text."""
    starts = np.concatenate([found[member] for member in members])
    labels = np.repeat(np.arange(len(members)), [len(found[member]) for member in members])
    ends = starts + np.array([len(member.split()) for member in members])[labels]
    order = np.lexsort((-ends, starts))
    order = order[np.diff(starts[order], prepend=-1) > 0]  # of "every" and "every day", the longer
    return starts[order], ends[order], labels[order]


def windows_around(tokens: Array, starts: Array, ends: Array, reach: int) -> Array:
    """The `reach` tokens on either side, with zeros from the sentence's edges outward."""
    sides = []
    for places in (starts[:, None] - 1 - np.arange(reach), ends[:, None] + np.arange(reach)):
        side = tokens.take(places, mode="wrap")  # wrapping meets the final 0 first
        sides.append(side * np.logical_and.accumulate(side != 0, axis=1))
    return np.hstack([sides[0][:, ::-1], sides[1]])


def count_cases(corpus: Corpus, sets: Sequence[ConfusionSet]) -> Array:
    """(lanes, members)."""
    return _counts(_located(corpus, sets), sets)


def _located(corpus: Corpus, sets: Sequence[ConfusionSet]) -> Iterator[_Located]:
    for shard in corpus:
        found = locate(shard.words, shard.tokens, sets)
        yield shard, [occurrences(found, members) for members in sets]


def _counts(located: Iterable[_Located], sets: Sequence[ConfusionSet]) -> Array:
    counts = np.zeros((len(sets), max(map(len, sets))), np.int64)
    for _, by_lane in located:
        for lane, (_, _, labels) in enumerate(by_lane):
            counts[lane] += np.bincount(labels, minlength=counts.shape[1])
    return counts


def collect_cases(
    corpus: Corpus,
    sets: Sequence[ConfusionSet],
    reach: int,
    seed: int | None = None,
    cap: int | Array | None = None,
) -> Cases:
    """Gather every set's cases: shuffled by `seed`, or without one in the order of the text.

    A word with more than `cap` occurrences is sampled down to about that many. Each set may
    have a cap of its own.
    """
    kept = list(_located(corpus, sets)) if len(corpus.loaders) <= _FEW_SHARDS else None
    counts = _counts(kept or _located(corpus, sets), sets)
    caps = np.reshape(np.inf if cap is None else cap, (-1, 1))
    rates = np.minimum(1, caps / np.maximum(counts, 1))

    vocabulary = {"": 0}
    nothing = (np.zeros((0, 2 * reach), np.int32), np.zeros(0, np.int64), np.zeros(0))
    pieces: list[list[tuple[Array, Array, Array]]] = [[nothing] for _ in sets]
    for shard, by_lane in kept or _located(corpus, sets):
        shared = np.zeros(len(shard.words), np.int32)  # filled only for words that windows use
        for lane, (starts, ends, labels) in enumerate(by_lane):
            keep = draws(starts, "cap", seed, shard.identity) < rates[lane, labels]
            windows = windows_around(shard.tokens, starts[keep], ends[keep], reach)
            used = np.bincount(Tokens(windows).words.ravel(), minlength=len(shared)) > 0
            new = np.flatnonzero(used & (shared == 0)).tolist()
            shared[new] = [vocabulary.setdefault(shard.words[i], len(vocabulary)) for i in new]
            places = draws(starts[keep], "order", seed, shard.identity)
            pieces[lane].append((Tokens(windows).renumbered(shared).codes, labels[keep], places))

    cases = Cases(sets, list(vocabulary), [], [], counts)
    while pieces:
        windows, labels, places = map(np.concatenate, zip(*pieces.pop(0), strict=True))
        order = slice(None) if seed is None else np.argsort(places)
        cases.windows.append(windows[order])
        cases.labels.append(labels[order])
    return cases
