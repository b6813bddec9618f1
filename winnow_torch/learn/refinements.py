"""The two refinements of the paper's section 4.1, which both lessen the features to keep."""

import numpy as np
import torch
from torch import Tensor, nn

from winnow_torch.learn.examples import Examples
from winnow_torch.learn.schedule import Step, ranks_within
from winnow_torch.learn.settings import WinnowSettings
from winnow_torch.learn.sparse import group_sums, reduce_rows, running_total
from winnow_torch.learn.weights import WeightTable
from winnow_torch.text.hashing import draws

_MIN_HASHES = 8  # features that share a fraction J of their examples merge with probability J^8


class Refinements(nn.Module):
    leaders: Tensor  # (features,) the one that stands for each one's block, if blocks are merged

    def __init__(self, settings: WinnowSettings, examples: Examples) -> None:
        super().__init__()
        self._ratio, self._merges = settings.drop_below, settings.merge_blocks
        features = examples.x.width if self._merges else 0
        self.register_buffer("leaders", torch.arange(features, device=examples.device))

    def in_use(self, table: WeightTable) -> Tensor:
        """(features,) those that have a weight. A block counts once."""
        has_weight = table.rows.amax(dim=1) > 0
        return has_weight & self._is_leader() if self._merges else has_weight

    def refine(self, table: WeightTable, examples: Examples, step: Step) -> None:
        if self._merges and not step.pass_number:
            weights, unlinked = spread(table.rows, self.leaders), table.unlinked[self.leaders]
            self.leaders = find_blocks(examples, step.stop)
            table.rows = pool(weights, self.leaders)
            is_linked = pool((unlinked == 0).float(), self.leaders) > 0
            # Only the leader may join a node.
            table.unlinked = unlinked * (self._is_leader()[:, None] & ~is_linked)
        if self._ratio:
            table.rows = drop_weak(table.rows, examples, self._ratio)

    def finish(self, table: WeightTable, examples: Examples) -> None:
        if self._ratio:
            table.rows = drop_weak(table.rows, examples, self._ratio)
        if self._merges:  # so that part of a block counts for part of its weight
            table.rows = spread(pool(table.rows, self.leaders), self.leaders)
            table.unlinked = table.unlinked[self.leaders]

    def _is_leader(self) -> Tensor:
        return self.leaders == torch.arange(len(self.leaders), device=self.leaders.device)


def drop_weak(weights: Tensor, examples: Examples, ratio: float) -> Tensor:
    """Zero each weight under `ratio` times its node's highest. No promotion revives a zero."""
    features = torch.arange(weights.shape[0], device=weights.device)
    highest = reduce_rows(weights, features, examples.bounds, "max")  # (lanes, nodes)
    return weights * (weights >= ratio * highest[examples.lane_of_feature()])


def find_blocks(examples: Examples, seen: int) -> Tensor:
    """(features,) each one's *leader*: the first that (almost) always occurs together with it.

    Judged by MinHash over the first `seen` examples, so blocks split and form as data arrives.
    A feature that has occurred in fewer than two of them stays alone.
    """
    ranks = ranks_within(examples.lanes[:seen].cpu().numpy())
    drawn = np.stack([draws(ranks, i) for i in range(_MIN_HASHES)], axis=1, dtype=np.float32)
    hashes = torch.from_numpy(drawn)
    hashes = torch.cat([hashes, -hashes[:, :1]], dim=1).to(examples.device)
    rows = torch.arange(seen, device=examples.device)
    features, highest = group_sums(*examples.x.entries(rows), hashes, "max")
    repeated = highest[:, 0] != -highest[:, -1]  # one hash's maximum is not its minimum
    features, highest = features[repeated], highest[repeated, :-1]

    signatures = examples.lane_of_feature()[features].long()
    for column in (highest * 2**24).long().T:
        signatures = signatures * 0x5851F42D4C957F2D + column
    features, offsets = _grouped(features, signatures)
    leaders = torch.arange(examples.x.width, device=examples.device)
    leaders[features] = features[offsets[:-1]].repeat_interleave(offsets.diff())
    return leaders


def pool(values: Tensor, leaders: Tensor) -> Tensor:
    """Move each block's rows onto its leader, which then stands for the whole conjunction."""
    features, offsets = _grouped(torch.arange(len(leaders), device=leaders.device), leaders)
    pooled = torch.zeros_like(values)
    return pooled.index_copy_(0, features[offsets[:-1]], reduce_rows(values, features, offsets))


def spread(values: Tensor, leaders: Tensor) -> Tensor:
    """Undo `pool`: each member of a block takes an equal share."""
    return values[leaders] / torch.bincount(leaders)[leaders, None]


def _grouped(items: Tensor, keys: Tensor) -> tuple[Tensor, Tensor]:
    keys, order = keys.sort(stable=True)
    return items[order], running_total(keys.unique_consecutive(return_counts=True)[1])
