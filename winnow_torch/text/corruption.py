"""Putting errors into clean text, as in section 5.3 of the paper."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from winnow_torch.text.cases import locate, occurrences
from winnow_torch.text.confusion_sets import ConfusionSet
from winnow_torch.text.corpus import Corpus, Shard
from winnow_torch.text.hashing import draws
from winnow_torch.text.tokens import Tokens


def corrupt(corpus: Corpus, sets: Sequence[ConfusionSet], rate: float, seed: int) -> Corpus:
    """Swap a share of each set's occurrences for another member, in the text itself.

    With one seed, a higher rate keeps the errors of a lower one and adds to them.
    """
    return Corpus(tuple(partial(_corrupted, load, sets, rate, seed) for load in corpus.loaders))


def _corrupted(
    load: Callable[[], Shard], sets: Sequence[ConfusionSet], rate: float, seed: int
) -> Shard:
    shard = load()
    found = locate(shard.words, shard.tokens, sets)
    swaps: list[tuple[int, float, int, str]] = []
    for members in sets:
        starts, ends, labels = occurrences(found, members)
        # One draw a place, so that a word in two sets is not corrupted twice as often.
        hit = draws(starts, "corrupt", seed, shard.identity) < rate
        choice = draws(starts[hit], members, seed, shard.identity)
        shift = 1 + (choice * (len(members) - 1)).astype(int)
        others = [members[label] for label in (labels[hit] + shift) % len(members)]
        precedence = draws(starts[hit], members, "first", seed)
        swaps += zip(starts[hit].tolist(), precedence, ends[hit].tolist(), others, strict=True)

    vocabulary = {word: index for index, word in enumerate(shard.words)}
    pieces, done = [], 0
    for start, _, end, member in sorted(swaps):
        if start >= done:
            new = np.array([vocabulary.setdefault(x, len(vocabulary)) for x in member.split()])
            capitals = Tokens(shard.tokens[start]).capitals & (np.arange(len(new)) == 0)
            pieces += [shard.tokens[done:start], Tokens.of(new, capitals).codes]
            done = end
    tokens = np.concatenate([*pieces, shard.tokens[done:]])
    return replace(shard, words=list(vocabulary), tokens=tokens)
