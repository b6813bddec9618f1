"""The few operations on binary CSR tensors that the learners are made of.

None of them writes twice to one index, so results do not depend on the order of parallel work.
"""

import warnings

import torch
from torch import Tensor
from torch.nn.functional import embedding_bag

warnings.filterwarnings("ignore", "Sparse CSR tensor support is in beta")

_BLOCK = 16_384  # rows copied at a time, so that intermediates stay in the processor's cache


def csr(offsets: Tensor, columns: Tensor, width: int) -> Tensor:
    """A binary matrix over the given indices, without copying them."""
    ones = torch.ones(1, device=columns.device).expand(columns.shape)
    shape = (offsets.shape[0] - 1, width)
    return torch.sparse_csr_tensor(
        offsets, columns, ones, shape, device=columns.device, check_invariants=False
    )


def multiply(x: Tensor, dense: Tensor) -> Tensor:
    """`x @ dense`, at half the cost of the sparse product."""
    return reduce_rows(dense, x.col_indices(), x.crow_indices())


def take_rows(x: Tensor, rows: Tensor) -> Tensor:
    """`x[rows]`."""
    offsets = running_total(x.crow_indices().diff()[rows])
    columns = x.col_indices().new_empty(int(offsets[-1]))
    done = 0
    for block in rows.split(_BLOCK):
        entries, _ = _entries(x, block)
        columns[done : done + len(entries)] = entries
        done += len(entries)
    return csr(offsets, columns, x.shape[1])


def reduce_by_column(
    x: Tensor, rows: Tensor, dense: Tensor, mode: str = "sum"
) -> tuple[Tensor, Tensor]:
    """The columns that occur in `x[rows]`, and their rows of `x[rows].T @ dense`.

    The whole product would touch every feature, at many times the cost.
    """
    columns, owners = _entries(x, rows)
    columns, order = columns.sort(stable=True)
    distinct, counts = torch.unique_consecutive(columns, return_counts=True)
    offsets = running_total(counts.to(owners.dtype))
    return distinct.long(), reduce_rows(dense, owners.index_select(0, order), offsets, mode)


def reduce_rows(dense: Tensor, rows: Tensor, offsets: Tensor, mode: str = "sum") -> Tensor:
    """The sum, or maximum, of each group of rows: `dense[rows[offsets[i] : offsets[i + 1]]]`."""
    return embedding_bag(rows, dense, offsets, mode=mode, include_last_offset=True)


def running_total(lengths: Tensor) -> Tensor:
    return torch.cat([lengths.new_zeros(1), lengths.cumsum(0, dtype=lengths.dtype)])


def _entries(x: Tensor, rows: Tensor) -> tuple[Tensor, Tensor]:
    """The columns of `x[rows]`, and the new row of each entry."""
    starts = x.crow_indices()[rows]
    lengths = x.crow_indices()[rows + 1] - starts
    offsets = running_total(lengths)
    owners = torch.repeat_interleave(lengths)
    sources = (starts - offsets[:-1]).index_select(0, owners)
    sources += torch.arange(owners.shape[0], dtype=sources.dtype, device=sources.device)
    return x.col_indices().index_select(0, sources), owners
