"""The dictionary that gives each word its set of possible part-of-speech tags."""

import numpy as np

from winnow_torch.features.lexicon import WordTable, signature
from winnow_torch.storage import Array

TAGS_PER_WORD = 3
MIN_TAG_SHARE = 0.05  # rarer uses of a word are mostly tagging slips


def tag_dictionary(words: list[str], uses: Array) -> WordTable:
    """Build it from (word, tag) pairs. Rare words also teach the tags of their signatures."""
    entries = {word: index for index, word in enumerate(words)}
    signatures = np.array([entries.setdefault(signature(word), len(entries)) for word in words])
    word, tag = uses.T
    rare = np.bincount(word)[word] <= 2
    word = np.concatenate([word, signatures[word[rare]]])
    tag = np.concatenate([tag, tag[rare]])

    pairs, counts = np.unique(word.astype(np.int64) << 16 | tag, return_counts=True)
    shares = counts / np.bincount(word)[pairs >> 16]
    order = np.lexsort((-counts, pairs >> 16))
    word, tag, shares = pairs[order] >> 16, pairs[order] & 0xFFFF, shares[order]
    rank = np.arange(len(word)) - np.searchsorted(word, word)
    keep = (rank < TAGS_PER_WORD) & (shares >= MIN_TAG_SHARE)

    values = np.zeros((len(entries), TAGS_PER_WORD), np.uint16)
    values[word[keep], rank[keep]] = tag[keep] + 1
    known = values[:, 0] > 0
    return WordTable.of([entry for entry, index in entries.items() if known[index]], values[known])
