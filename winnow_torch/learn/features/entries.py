"""The entries that word classes are found for: common words, and the signatures of the others."""

from dataclasses import dataclass

import numpy as np

from winnow_torch.features.lexicon import signature
from winnow_torch.storage import Array
from winnow_torch.text.corpus import Corpus
from winnow_torch.text.tokens import Tokens

_MAX_WORDS = 50_000
_MIN_COUNT = 12


@dataclass(frozen=True)
class Entries:
    names: list[str]  # by falling count
    counts: Array
    by_shard: list[Array]  # the entry of each word of a shard, or `len(names)` if it has none


def common_entries(corpus: Corpus) -> Entries:
    words, totals, numbers_by_shard = _count_words(corpus)
    pools: dict[str, int] = {}
    is_common = np.zeros(len(words), bool)
    is_common[np.argsort(-totals, kind="stable")[:_MAX_WORDS]] = True
    is_common &= totals >= _MIN_COUNT
    pool_of_word = np.array(
        [
            pools.setdefault(word if common else signature(word), len(pools))
            for word, common in zip(words, is_common.tolist(), strict=True)
        ]
    )
    names, counts = list(pools), np.bincount(pool_of_word, totals).astype(np.int64)
    large = np.flatnonzero(counts >= _MIN_COUNT).tolist() or list(range(len(names)))
    ranked = sorted(large, key=names.__getitem__)
    ranked = np.array(ranked)[np.argsort(-counts[ranked], kind="stable")].tolist()

    entry_of_pool = np.full(len(names), len(ranked), np.int32)
    entry_of_pool[ranked] = np.arange(len(ranked))
    entry_of_word = entry_of_pool[pool_of_word]
    by_shard = [entry_of_word[numbers] for numbers in numbers_by_shard]
    return Entries([names[pool] for pool in ranked], counts[ranked], by_shard)


def _count_words(corpus: Corpus) -> tuple[list[str], Array, list[Array]]:
    """All words that occur, their counts, and for each shard its words' places among them."""
    index, totals, numbers_by_shard = {"": 0}, np.ones(1, np.int64), []
    for shard in corpus:
        here = np.bincount(Tokens(shard.tokens).words, minlength=len(shard.words))
        used = np.flatnonzero(here)
        numbers = np.zeros(len(here), np.int32)
        numbers[used] = [index.setdefault(shard.words[i], len(index)) for i in used.tolist()]
        totals = np.pad(totals, (0, len(index) - len(totals)))
        totals[numbers[used]] += here[used]
        numbers_by_shard.append(numbers)
    return list(index), totals, numbers_by_shard
