"""Word classes from untagged text: k-means over an SVD of each word's neighbours.

Vectors are rounded to integers before every large product. The sums are then exact, so the
classes do not depend on how many threads the BLAS library uses.
"""

from collections import Counter

import numpy as np

from winnow_torch.features.lexicon import WordTable, signature
from winnow_torch.storage import Array
from winnow_torch.text.corpus import Corpus
from winnow_torch.text.tokens import Tokens

CLASS_COUNTS = (40, 160, 640)  # the table's columns are these classes, then the word's rarity
_MAX_WORDS = 50_000
_MIN_COUNT = 12
_NEIGHBOURS = 500  # the commonest words, counted on each side
_KEPT_APART = 250  # of those, in later passes
_DIMENSIONS = 64
_ROUNDS = 12
_UNIT = 1000  # the length of a vector; products of two stay exact in float32


def word_classes(corpus: Corpus, passes: int = 1) -> WordTable:
    """The first pass sees only common neighbours. Later ones see the others, by their classes."""
    entries, counts = common_entries(corpus)
    seen_as = np.minimum(np.arange(len(entries) + 1, dtype=np.int32), _NEIGHBOURS)
    vectors = _embed(_neighbour_counts(corpus, entries, seen_as))
    for _ in range(passes - 1):
        grouped = _cluster(vectors, np.log1p(counts), _NEIGHBOURS - _KEPT_APART)
        seen_as[_KEPT_APART:-1] = _KEPT_APART + grouped[_KEPT_APART:]
        vectors = _embed(_neighbour_counts(corpus, entries, seen_as))
    classes = [1 + _cluster(vectors, np.log1p(counts), k) for k in CLASS_COUNTS]
    rarity = np.ceil(np.log2(counts.sum() / counts))  # bits
    return WordTable.of(entries, np.stack([*classes, rarity], axis=1))


def common_entries(corpus: Corpus) -> tuple[list[str], Array]:
    """The common words and the signatures of the others, by falling count."""
    counts: Counter[str] = Counter({"": 1})
    for shard in corpus:
        here = np.bincount(Tokens(shard.tokens).words, minlength=len(shard.words)).tolist()
        counts.update({word: count for word, count in zip(shard.words, here, strict=True) if count})
    pooled: Counter[str] = Counter()
    for rank, (word, count) in enumerate(counts.most_common()):
        pooled[word if rank < _MAX_WORDS and count >= _MIN_COUNT else signature(word)] += count
    ranked = sorted(pooled.items(), key=lambda item: (-item[1], item[0]))
    ranked = [item for item in ranked if item[1] >= _MIN_COUNT] or ranked
    return [entry for entry, _ in ranked], np.array([count for _, count in ranked])


def _neighbour_counts(corpus: Corpus, entries: list[str], seen_as: Array) -> Array:
    """(entries, 2, neighbours): how often each kind of neighbour stands on each side."""
    index = {entry: i for i, entry in enumerate(entries)}
    other = len(entries)
    counts = np.zeros((other + 1, 2, _NEIGHBOURS + 1), np.int32)
    for shard in corpus:
        rows = [index[w] if w in index else index.get(signature(w), other) for w in shard.words]
        text = np.array(rows, np.int32)[Tokens(shard.tokens).words]
        for side, (word, neighbour) in enumerate([(text[1:], text[:-1]), (text[:-1], text[1:])]):
            cells = (2 * word + side) * (_NEIGHBOURS + 1) + seen_as.take(neighbour)
            np.add.at(counts.reshape(-1), cells, np.int32(1))
    return counts[:-1, :, :-1]


def _embed(counts: Array) -> Array:
    # Square roots of each side's distribution: distances are then Hellinger's.
    profiles = _unit(np.sqrt(counts, dtype=np.float32)).reshape(len(counts), -1)
    common = profiles[:10_000].astype(np.float64)
    _, axes = np.linalg.eigh(common.T @ common)
    axes = np.rint(axes[:, -_DIMENSIONS:] * _UNIT).astype(np.float32)
    return _unit(profiles @ axes)


def _cluster(vectors: Array, weights: Array, k: int) -> Array:
    """Spherical k-means, started from words spread over the commonest."""
    k = min(k, len(vectors))
    centres = vectors[np.linspace(0, min(len(vectors), 8 * k) - 1, k).astype(int)]
    weighted = vectors * weights[:, None]
    for _ in range(_ROUNDS):
        nearest: Array = (vectors @ centres.T).argmax(axis=1)
        sums = np.stack([np.bincount(nearest, column, k) for column in weighted.T], axis=1)
        centres = _unit(sums.astype(np.float32))
    return nearest


def _unit(vectors: Array) -> Array:
    """Scale the last axis to length `_UNIT` and round, in place."""
    lengths = np.sqrt(np.einsum("...i,...i", vectors, vectors))[..., None]
    vectors *= _UNIT / np.maximum(lengths, 1e-9)
    np.rint(vectors, out=vectors)
    return vectors
