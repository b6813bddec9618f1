"""A binary sparse matrix, and the few operations on it that the learners are made of.

PyTorch's own CSR layout has no kernels on MPS, and COO takes four times the memory. So the two
arrays of a CSR matrix are plain tensors here, and every product is `embedding_bag`, which all
devices have. Only integers are ever added at one index twice, so results do not depend on the
order of parallel work.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import embedding_bag

from winnow_torch.errors import require
from winnow_torch.learn.memory import large_zeros, on_device, piece_size

_ROW_BYTES = 4000  # that copying a row may need


@dataclass(frozen=True)
class SparseRows:
    """Row i has ones at `columns[offsets[i] : offsets[i + 1]]`. Both tensors are int32."""

    offsets: Tensor
    columns: Tensor
    width: int

    @classmethod
    def of(cls, offsets: Tensor, columns: Tensor, width: int) -> SparseRows:
        """From integers of any size."""
        entries = len(columns)
        require(entries < 2**31, "the features of all examples", entries, "under 2^31")
        return cls(offsets.int(), columns.int(), width)

    def __len__(self) -> int:
        return self.offsets.shape[0] - 1

    def __matmul__(self, dense: Tensor) -> Tensor:
        return reduce_rows(dense, self.columns, self.offsets)

    def to(self, device: torch.device | str) -> SparseRows:
        return SparseRows(self.offsets.to(device), self.columns.to(device), self.width)

    def lengths(self) -> Tensor:
        return self.offsets.diff()

    def by_entry(self, by_row: Tensor) -> Tensor:
        """Each row's value, once for each of its entries."""
        return by_row.index_select(0, self.owners())

    def owners(self) -> Tensor:
        """Each entry's row."""
        return torch.repeat_interleave(self.lengths(), output_size=self.columns.shape[0])

    def offsets_at(self, rows: Sequence[int] | np.ndarray) -> list[int]:
        places = on_device(np.asarray(rows, np.int64), self.offsets.device)
        return self.offsets.index_select(0, places).tolist()

    def only_entries(self, keep: Tensor) -> SparseRows:
        offsets = running_total(keep.int()).index_select(0, self.offsets)
        return SparseRows(offsets, self.columns[keep], self.width)

    def take(self, rows: Tensor) -> SparseRows:
        offsets = running_total(self.lengths().index_select(0, rows))
        block = piece_size(rows.device, _ROW_BYTES, on_cpu=4096)
        cuts = torch.cat([offsets[:-1:block], offsets[-1:]]).tolist()
        columns = large_zeros(self.columns, cuts[-1])
        for part, first, stop in zip(rows.split(block), cuts, cuts[1:], strict=False):
            columns[first:stop] = self.entries(part, stop - first)[0]
        return SparseRows(offsets, columns, self.width)

    def take_runs(self, runs: np.ndarray) -> SparseRows:
        """`take` for rows that come as a few (start, stop) ranges."""
        lengths, ends = self.lengths(), self.offsets_at(runs.ravel())
        parts = [
            self.columns[first:stop] for first, stop in zip(ends[::2], ends[1::2], strict=True)
        ]
        columns = torch.cat(parts, out=large_zeros(self.columns, sum(map(len, parts))))
        offsets = running_total(torch.cat([lengths[start:stop] for start, stop in runs.tolist()]))
        return SparseRows(offsets, columns, self.width)

    def between(self, start: int, stop: int, first: int, last: int) -> SparseRows:
        """The rows from `start` to `stop`, whose entries run from `first` to `last`."""
        offsets = self.offsets[start : stop + 1] - first
        return SparseRows(offsets, self.columns[first:last], self.width)

    def split(self, rows: Sequence[int], entries: Sequence[int]) -> list[SparseRows]:
        """Into parts with so many rows and entries, by a few operators for all of them."""
        if len(rows) == 1:
            return [self]
        device, sizes = self.offsets.device, np.add(rows, 1)
        part = torch.repeat_interleave(on_device(sizes, device), output_size=int(sizes.sum()))
        firsts = on_device(np.cumsum([0, *entries], dtype=np.int32), device)
        offsets = self.offsets.index_select(0, torch.arange(len(part), device=device) - part)
        offsets -= firsts.index_select(0, part)
        parts = zip(offsets.split(sizes.tolist()), self.columns.split(list(entries)), strict=True)
        return [SparseRows(offsets, columns, self.width) for offsets, columns in parts]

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
    if not rows.shape[0]:  # which not every device's kernel is known to take
        return dense.new_zeros(offsets.shape[0] - 1, dense.shape[1])
    return embedding_bag(rows, dense, offsets, mode=mode, include_last_offset=True)


def running_total(lengths: Tensor) -> Tensor:
    return torch.cat([lengths.new_zeros(1), lengths.cumsum(0, dtype=lengths.dtype)])


def sums_at(cells: Tensor, size: int, values: Tensor | None = None) -> Tensor:
    """`bincount` of integer values, or of ones, for a known size. It does not wait."""
    values = torch.ones_like(cells, dtype=torch.int32) if values is None else values.int()
    return values.new_zeros(size).scatter_add_(0, cells.long(), values).long()
