"""A binary sparse matrix, and the few operations on it that the learners are made of.

PyTorch's own CSR layout has no kernels on MPS, and COO takes four times the memory. So the two
arrays of a CSR matrix are plain tensors here, and every product is `embedding_bag`, which all
devices have. Nothing writes twice to one index, so results do not depend on the order of
parallel work.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import embedding_bag

_BLOCK = 16_384  # rows copied at a time, so that intermediates stay in the processor's cache
_CACHE_LINE = 64  # bytes


@dataclass(frozen=True)
class SparseRows:
    """Row i has ones at `columns[offsets[i] : offsets[i + 1]]`."""

    offsets: Tensor
    columns: Tensor
    width: int

    def __matmul__(self, dense: Tensor) -> Tensor:
        return reduce_rows(dense, self.columns, self.offsets)

    def lengths(self) -> Tensor:
        return self.offsets.diff()

    def take(self, rows: Tensor) -> SparseRows:
        offsets = running_total(self.lengths().index_select(0, rows))
        cuts = torch.cat([offsets[:-1:_BLOCK], offsets[-1:]]).tolist()
        columns = large_zeros(self.columns, cuts[-1])
        for block, first, stop in zip(rows.split(_BLOCK), cuts, cuts[1:], strict=False):
            columns[first:stop] = self.entries(block, stop - first)[0]
        return SparseRows(offsets, columns, self.width)

    def take_runs(self, runs: list[list[int]]) -> SparseRows:
        """`take` for rows that come as a few (start, stop) ranges."""
        lengths, on_host = self.lengths(), self.offsets.cpu().numpy()
        parts = [self.columns[first:stop] for first, stop in on_host[runs].tolist()]
        columns = torch.cat(parts, out=large_zeros(self.columns, sum(map(len, parts))))
        offsets = running_total(torch.cat([lengths[start:stop] for start, stop in runs]))
        return SparseRows(offsets, columns, self.width)

    def entries(self, rows: Tensor, size: int | None = None) -> tuple[Tensor, Tensor]:
        """The columns of these rows, and for each its place in `rows`.

        Given their number, `size`, this does not wait for the device.
        """
        starts = self.offsets.index_select(0, rows)
        lengths = self.offsets.index_select(0, rows + 1) - starts
        owners = torch.repeat_interleave(lengths, output_size=size)
        sources = (starts - running_total(lengths)[:-1]).index_select(0, owners)
        sources += torch.arange(owners.shape[0], dtype=sources.dtype, device=sources.device)
        return self.columns.index_select(0, sources), owners


def group_sums(
    keys: Tensor, owners: Tensor, dense: Tensor, mode: str = "sum"
) -> tuple[Tensor, Tensor]:
    """The distinct keys, and for each the sum of `dense[owners]` over the entries that have it.

    With the `entries` of x, that is `x.T @ dense` without its empty rows.
    """
    distinct, groups = grouped(keys, owners, len(dense))
    return distinct, reduce_rows(dense, groups.columns, groups.offsets, mode)


def grouped(keys: Tensor, owners: Tensor, width: int) -> tuple[Tensor, SparseRows]:
    """The distinct keys, and for each a row of its owners. It waits once."""
    keys, order = keys.sort(stable=True)
    distinct, counts = torch.unique_consecutive(keys, return_counts=True)
    offsets = running_total(counts.to(owners.dtype))
    return distinct.long(), SparseRows(offsets, owners.index_select(0, order), width)


def reduce_rows(dense: Tensor, rows: Tensor, offsets: Tensor, mode: str = "sum") -> Tensor:
    """The sum, or maximum, of each group of rows: `dense[rows[offsets[i] : offsets[i + 1]]]`."""
    return embedding_bag(rows, dense, offsets, mode=mode, include_last_offset=True)


def large_zeros(like: Tensor, *shape: int) -> Tensor:
    """Zeros that are quick to read at random: on the CPU, in huge pages and from a line's start."""
    if like.device.type != "cpu":
        return like.new_zeros(shape)
    size = math.prod(shape)
    array = np.zeros(size + _CACHE_LINE, like[:0].numpy().dtype)  # NumPy asks for huge pages
    start = -array.ctypes.data % _CACHE_LINE // array.itemsize
    return torch.from_numpy(array[start : start + size].reshape(shape))


def running_total(lengths: Tensor) -> Tensor:
    return torch.cat([lengths.new_zeros(1), lengths.cumsum(0, dtype=lengths.dtype)])


def marked_rows(mask: Tensor, count: int) -> Tensor:
    """`mask.nonzero()` for one who knows their number, and so need not wait for it."""
    return mask.logical_not().to(torch.uint8).argsort(stable=True)[:count]
