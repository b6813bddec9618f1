"""Word classes from untagged text: k-means over an SVD of each word's neighbours.

Vectors are rounded to integers before every large product. The sums are then exact, so the
classes do not depend on how many threads add them up.
"""

import numpy as np
import torch
from torch import Tensor

from winnow_torch.features.lexicon import WordTable
from winnow_torch.learn.features.entries import Entries, common_entries
from winnow_torch.learn.memory import large_zeros, on_device, piece_size
from winnow_torch.text.corpus import Corpus
from winnow_torch.text.tokens import Tokens

CLASS_COUNTS = (40, 160, 640)  # the table's columns are these classes, then the word's rarity
_NEIGHBOURS = 500  # the commonest words, counted on each side
_KEPT_APART = 250  # of those, in later passes
_AXES_FROM = 10_000  # the commonest entries
_DIMENSIONS = 64
_ROUNDS = 12
_UNIT = 1000  # the length of a vector; products of two stay exact in float32
_WEIGHT_UNIT = 1 << 20  # an entry weighs the log of its count, in so many parts


def word_classes(corpus: Corpus, device: torch.device, passes: int = 1) -> WordTable:
    """The first pass sees only common neighbours. Later ones see the others, by their classes."""
    entries = common_entries(corpus)
    weights = on_device(np.rint(np.log1p(entries.counts) * _WEIGHT_UNIT).astype(np.int64), device)
    seen_as = torch.arange(len(weights) + 1, dtype=torch.int32, device=device)
    seen_as.clamp_(max=_NEIGHBOURS)
    vectors = _embed(_neighbour_counts(corpus, entries, seen_as))
    for _ in range(passes - 1):
        grouped = _cluster(vectors, weights, _NEIGHBOURS - _KEPT_APART)
        seen_as[_KEPT_APART:-1] = _KEPT_APART + grouped[_KEPT_APART:]
        vectors = _embed(_neighbour_counts(corpus, entries, seen_as))
    classes = 1 + torch.stack([_cluster(vectors, weights, k) for k in CLASS_COUNTS], dim=1)
    rarity = np.ceil(np.log2(entries.counts.sum() / entries.counts))  # bits
    return WordTable.of(entries.names, np.column_stack([classes.cpu().numpy(), rarity]))


def _neighbour_counts(corpus: Corpus, entries: Entries, seen_as: Tensor) -> Tensor:
    """(entries, 2, neighbours): how often each kind of neighbour stands on each side."""
    device, side_width = seen_as.device, _NEIGHBOURS + 1
    counts = large_zeros(seen_as, len(seen_as), 2, side_width)
    size, one = piece_size(device, 32, on_cpu=1 << 18), counts.new_ones(1)
    for shard, entry_of_word in zip(corpus, entries.by_shard, strict=True):
        entry_of_token = on_device(entry_of_word[Tokens.every(len(entry_of_word)).words], device)
        for start in range(0, len(shard.tokens), size):
            tokens = on_device(shard.tokens[start : start + size + 1], device)
            text = entry_of_token.index_select(0, tokens)
            rows, kinds = text.long() * (2 * side_width), seen_as.index_select(0, text)
            for cells in (rows[1:] + kinds[:-1], rows[:-1] + (kinds[1:] + side_width)):
                counts.view(-1).scatter_add_(0, cells, one.expand_as(cells))
    return counts[:-1, :, :-1]


def _embed(counts: Tensor) -> Tensor:
    """(entries, dimensions): the entries' profiles along their main axes."""
    size = piece_size(counts.device, 32 * _NEIGHBOURS, on_cpu=1024)
    axes = _main_axes(torch.cat([_profiles(block) for block in counts[:_AXES_FROM].split(size)]))
    return _unit(torch.cat([_profiles(block) @ axes for block in counts.split(size)]))


def _profiles(counts: Tensor) -> Tensor:
    """Square roots of each side's distribution: distances are then Hellinger's."""
    lengths = counts.sum(dim=2, keepdim=True, dtype=counts.dtype).float().sqrt_().clamp_(min=1)
    return counts.float().sqrt_().mul_(_UNIT / lengths).round_().flatten(1)


def _main_axes(profiles: Tensor) -> Tensor:
    """These sums are exact only in float64. MPS has none, and leaves them to the host."""
    exact = (profiles.cpu() if profiles.is_mps else profiles).double()
    axes: Tensor = torch.linalg.eigh(exact.T @ exact).eigenvectors[:, -_DIMENSIONS:]
    return (axes * _UNIT).round_().float().to(profiles.device)


def _cluster(vectors: Tensor, weights: Tensor, k: int) -> Tensor:
    """Spherical k-means, started from words spread over the commonest."""
    k = min(k, len(vectors))
    firsts = np.linspace(0, min(len(vectors), 8 * k) - 1, k).astype(np.int64)
    centres = vectors.index_select(0, on_device(firsts, vectors.device))
    weighted = vectors.long() * weights[:, None]
    blocks = vectors.split(piece_size(vectors.device, 4 * k, on_cpu=1024))
    for _ in range(_ROUNDS):
        nearest = torch.cat([(block @ centres.T).argmax(dim=1) for block in blocks])
        sums = weighted.new_zeros(centres.shape).index_add_(0, nearest, weighted)
        centres = _unit(sums.float() / _WEIGHT_UNIT)
    return nearest


def _unit(vectors: Tensor) -> Tensor:
    """Scale each row to length `_UNIT` and round, in place."""
    lengths = vectors.square().sum(dim=1, keepdim=True).sqrt_().clamp_(min=1e-9)
    return vectors.mul_(_UNIT / lengths).round_()
