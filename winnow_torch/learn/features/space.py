"""The features that survive pruning, and cases encoded as rows of a sparse matrix over them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import torch
from torch import Tensor
from torch.nn.functional import pad

from winnow_torch.errors import require
from winnow_torch.learn.examples import Examples
from winnow_torch.learn.features.association import p_values
from winnow_torch.learn.features.claims import claims_of
from winnow_torch.learn.features.contexts import Contexts
from winnow_torch.learn.features.counting import Counted, count_keys, lane_keys
from winnow_torch.learn.memory import large_zeros, on_device, piece_size, runs
from winnow_torch.learn.sparse import SparseRows, running_total, sums_at

_MIN_CASES = 10  # with the feature, and without it
_SIGNIFICANCE = 0.05
_CELL_BYTES = 16  # that one column of one case needs until its lane is numbered


@dataclass(frozen=True)
class FeatureSpace:
    """Each lane owns a run of feature numbers, one for each of its keys."""

    keys: Tensor  # (features,) as `lane_keys` gives them
    bounds: Tensor  # (lanes + 1,)
    is_sorted: bool  # by key

    def encode(self, contexts: Contexts) -> Examples:
        """Encode cases to be predicted. Features that training did not keep are ignored."""
        lanes, blocks = contexts.lanes(), contexts.keys()
        lanes_by_block = lanes.split([keys.shape[1] for keys in blocks])
        parts = [
            self._look_up(keys, claims_of(contexts.extractor, tokens), block_lanes)
            for keys, tokens, block_lanes in zip(
                blocks, contexts.blocks(), lanes_by_block, strict=True
            )
        ]
        lengths, features, claims = map(torch.cat, zip(*parts, strict=True))
        x = SparseRows.of(running_total(lengths), features, len(self.keys))
        counts = on_device(contexts.cases.counts, contexts.device)
        return Examples(x, lanes, contexts.labels(), self.bounds, counts, claims=claims)

    def _look_up(self, keys: Tensor, claims: Tensor, lanes: Tensor) -> tuple[Tensor, ...]:
        """Each case's number of known features, and then those and their claims, case by case."""
        places = keys.view(-1).bool().nonzero()[:, 0]
        cases = places % max(len(lanes), 1)
        wanted = lane_keys(lanes.index_select(0, cases), keys.view(-1).index_select(0, places))
        wanted, by_key = wanted.sort(stable=True)
        known, numbers = self._in_order
        found = torch.searchsorted(known, wanted)
        hits = (known.index_select(0, found) == wanted).nonzero()[:, 0]
        cases, by_case = cases.int()[by_key[hits]].sort(stable=True)
        hits = hits.index_select(0, by_case)
        features = found.index_select(0, hits)
        features = features if numbers is None else numbers.index_select(0, features)
        return sums_at(cases, len(lanes)), features, claims.view(-1)[places[by_key[hits]]]

    @cached_property
    def _in_order(self) -> tuple[Tensor, Tensor | None]:
        """The sorted keys with one more above all, and their numbers if those differ."""
        keys, numbers = (self.keys, None) if self.is_sorted else self.keys.sort()
        return torch.cat([keys, keys.new_full((1,), torch.iinfo(keys.dtype).max)]), numbers


def learn_features(
    contexts: Contexts, pruning: str, commonest_first: bool = False
) -> tuple[FeatureSpace, Examples]:
    """Propose every feature of the training cases, prune them, and encode those cases.

    Features are numbered by their keys. With the commonest first, the weights that an online
    learner reads most often share a few pages of memory.
    """
    device, sizes, words = contexts.device, contexts.sizes, contexts.cases.counts.shape[1]
    cells = [size * len(contexts.extractor.columns) for size in sizes]
    rows, keys, counts = _Rows(sum(cells), device), [], []
    for run in runs(cells, piece_size(device, _CELL_BYTES, on_cpu=1 << 23)):
        own_keys, own_counts = _number(contexts.of_lanes(run), pruning, commonest_first, rows)
        keys.append(own_keys + (run.start << 32))
        counts.append(pad(own_counts, (0, 0, 0, words - len(own_counts))))
    all_keys, edges = torch.cat(keys), torch.arange(len(sizes) + 1, device=device) << 32
    space = FeatureSpace(all_keys, torch.searchsorted(all_keys, edges), not commonest_first)
    return space, Examples(
        rows.matrix(),
        contexts.lanes(),
        contexts.labels(),
        space.bounds,
        on_device(contexts.cases.counts, device),
        with_feature=torch.cat(counts, dim=1).T,
    )


class _Rows:
    """A sparse matrix that grows by some lanes at a time, each with columns of its own."""

    def __init__(self, most_entries: int, device: torch.device) -> None:
        # On the CPU, the part that stays unused takes no memory.
        self._columns = large_zeros(torch.zeros(0, device=device).int(), most_entries)
        self._lengths: list[Tensor] = []
        self._entries = self._width = 0

    def add(self, blocks: Iterable[Tensor], features: int) -> None:
        """Each block is (columns, cases) of features' numbers from 1, with 0 for none."""
        for block in blocks:
            by_case = block.T.contiguous()
            has_number = by_case.bool()
            self._lengths.append(has_number.sum(dim=1, dtype=torch.int32))
            numbers = by_case.masked_select(has_number)
            first, self._entries = self._entries, self._entries + len(numbers)
            torch.add(numbers, self._width - 1, out=self._columns[first : self._entries])
        self._width += features

    def matrix(self) -> SparseRows:
        entries = self._entries
        require(entries < 2**31, "the features of all cases", entries, "under 2^31; lower the cap")
        offsets = running_total(torch.cat(self._lengths))
        return SparseRows(offsets, self._columns[:entries], self._width)


def _number(
    contexts: Contexts, pruning: str, commonest_first: bool, rows: _Rows
) -> tuple[Tensor, Tensor]:
    """Add the cases to `rows`. Gives their features' keys, and (words, features) counts."""
    blocks, lanes, labels = contexts.keys(), contexts.lanes(), contexts.labels()
    lane_count, words = len(contexts.sizes), contexts.cases.counts.shape[1]
    counted = count_keys(blocks, contexts.sizes, lanes, labels, words)
    totals = sums_at(labels * lane_count + lanes, words * lane_count).view(words, lane_count)
    kept = _kept(counted, totals, pruning, commonest_first)
    numbers = large_zeros(blocks[0], counted.slot_count)
    rising = torch.arange(1, len(kept) + 1, dtype=numbers.dtype, device=numbers.device)
    numbers.scatter_(0, counted.slots.index_select(0, kept), rising)
    rows.add((numbers.index_select(0, x.view(-1)).view_as(x) for x in blocks), len(kept))
    return counted.keys.index_select(0, kept), counted.counts.index_select(1, kept)


def _kept(counted: Counted, totals: Tensor, pruning: str, commonest_first: bool) -> Tensor:
    """The places of the keys that are kept, in the order of their numbers."""
    keys, kept = counted.keys.sort()
    lanes, cases = keys >> 32, counted.counts.sum(dim=0, dtype=torch.int32).index_select(0, kept)
    if commonest_first:
        order = ((lanes << 32) - cases).argsort(stable=True)
        kept, cases = kept[order], cases[order]
    if pruning == "chi_square":
        without = totals.sum(dim=0).index_select(0, lanes) - cases
        tells = p_values(counted.counts.index_select(1, kept), totals, lanes) < _SIGNIFICANCE
        kept = kept[tells & (cases >= _MIN_CASES) & (without >= _MIN_CASES)]
    return kept
