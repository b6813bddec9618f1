"""Batches, with all that a step needs worked out beforehand, so that a step never waits."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from winnow_torch.learn.examples import Examples
from winnow_torch.learn.memory import on_device, piece_size, runs
from winnow_torch.learn.sparse import SparseRows, grouped, running_total, sums_at
from winnow_torch.storage import Array

Span = tuple[int, int]  # start and stop

_BLOCK = 16_384  # features that the CPU updates at a time, so that intermediates stay in its cache
_ENTRY_BYTES = 64  # that transposing needs
_FEW_ENTRIES = 2048  # in a batch; up to here, fewer operators save the CPU more than less work


class ByFeature(NamedTuple):
    """A batch's matrix, transposed and without its empty rows."""

    features: Tensor
    examples: SparseRows  # a row for each feature


@dataclass(frozen=True)
class Batch:
    x: SparseRows
    lanes: Tensor  # (B,)
    answers: Tensor  # (B,) lane * classes + label
    weights: Tensor  # (B, 1) an example of weight 2 counts as two
    sizes: Tensor  # (L,) the examples of each lane
    entry_labels: Tensor | None  # (entries,) None where every feature is known to be linked
    by_feature: ByFeature | None  # None where the step is to select the rows that teach

    @classmethod
    def of(cls, x: SparseRows, labels: Tensor, weights: Tensor, lane_count: int = 1) -> Batch:
        """One batch by itself, in the first lane."""
        lanes = torch.zeros_like(labels)
        owners = x.owners()
        by_feature = None
        if not selects(labels.device, len(owners)):
            by_feature = ByFeature(*grouped(x.columns, owners, len(x)))
        entry_labels = labels.int().index_select(0, owners)
        sizes = sums_at(lanes, lane_count)
        return cls(x, lanes, labels, weights[:, None], sizes, entry_labels, by_feature)

    def only(self, rows: Tensor) -> Batch:
        """These examples, transposed."""
        columns, owners = self.x.entries(rows)
        offsets = running_total(self.x.lengths().index_select(0, rows))
        return replace(
            self,
            x=SparseRows(offsets, columns, self.x.width),
            lanes=self.lanes.index_select(0, rows),
            answers=self.answers.index_select(0, rows),
            weights=self.weights.index_select(0, rows),
            entry_labels=None,
            by_feature=ByFeature(*grouped(columns, owners, len(rows))),
        )

    def feature_blocks(self) -> Iterator[ByFeature]:
        assert self.by_feature is not None
        features, examples = self.by_feature
        if not features.is_cpu or features.shape[0] <= _BLOCK:
            yield self.by_feature
            return
        cuts = [*range(0, len(features), _BLOCK), len(features)]
        ends = examples.offsets_at(cuts)
        for start, stop, first, last in zip(cuts, cuts[1:], ends, ends[1:], strict=False):
            yield ByFeature(features[start:stop], examples.between(start, stop, first, last))


def selects(device: torch.device, entries: float) -> bool:
    """Should a step of this size find the rows that teach, and transpose only those?"""
    return device.type == "cpu" and entries > _FEW_ENTRIES


class Batches:
    """Cuts some rows of the examples into batches, a piece with many batches at a time.

    If all fit in one piece, each batch is made only once.
    """

    def __init__(self, examples: Examples, rows: Array) -> None:
        self._examples, self._rows = examples, rows
        lengths = examples.x.lengths().index_select(0, on_device(rows, examples.device))
        self._ends = running_total(lengths).cpu().numpy()
        self._most_entries = piece_size(examples.device, _ENTRY_BYTES, on_cpu=1 << 20)
        self._kept: dict[Span, Batch] = {}

    def at(self, spans: Sequence[Span], links: bool) -> Iterator[Batch]:
        """A batch for each span of the rows. They follow one another."""
        kept = dict(self._kept)
        fresh = self._made([span for span in spans if span not in kept], links)
        for span in spans:
            if span in kept:
                yield kept[span]
                continue
            yield (batch := next(fresh))
            if self._ends[-1] <= self._most_entries:
                self._kept[span] = replace(batch, entry_labels=None)  # they are linked now

    def _made(self, spans: Sequence[Span], links: bool) -> Iterator[Batch]:
        cuts = [spans[0][0], *(stop for _, stop in spans)]
        sizes, entries = np.diff(cuts).tolist(), np.diff(self._ends[cuts]).tolist()
        transposes = not selects(self._examples.device, sum(entries) / len(spans))
        for run in runs(entries, self._most_entries):
            piece = self._examples.take(self._rows[cuts[run.start] : cuts[run.stop]])
            yield from _split(piece, sizes[run], entries[run], links, transposes)


def _split(
    examples: Examples, sizes: list[int], entries: list[int], links: bool, transposes: bool
) -> Iterator[Batch]:
    x, lanes, count = examples.x, len(examples.counts), len(sizes)
    batch_sizes = on_device(np.array(sizes), examples.device)
    batch_of_example = torch.repeat_interleave(batch_sizes, output_size=len(examples))
    lane_sizes = sums_at(batch_of_example * lanes + examples.lanes, count * lanes)
    nothing = [None] * count
    return map(
        Batch,
        x.split(sizes, entries),
        examples.lanes.split(sizes),
        examples.answers().split(sizes),
        examples.weights_or_ones()[:, None].split(sizes),
        lane_sizes.view(count, lanes).unbind(),
        x.by_entry(examples.labels.int()).split(entries) if links else nothing,
        _transposed(x, batch_of_example, batch_sizes, entries) if transposes else nothing,
    )


def _transposed(
    x: SparseRows, batch_of_example: Tensor, batch_sizes: Tensor, entries: list[int]
) -> Iterator[ByFeature]:
    """Every batch of x, by one sort."""
    owners, width = x.owners(), max(x.width, 1)
    keys = (batch_of_example * width).index_select(0, owners).add_(x.columns)
    first_rows = running_total(batch_sizes.int()).index_select(0, batch_of_example)
    keys, examples = grouped(keys, owners - first_rows.index_select(0, owners), len(x))
    edges = torch.arange(len(entries) + 1, device=keys.device) * width
    features = torch.searchsorted(keys, edges).diff().tolist()
    return map(ByFeature, (keys % width).split(features), examples.split(features, entries))
