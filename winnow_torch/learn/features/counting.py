"""Counting each lane's distinct keys, without sorting them all.

Keys are hashes, so most can have the slot of a table that their top bits name. Only those that
lose their slot to another key need a sort. Which of two wins may vary, so slots serve only until
the kept keys are sorted and numbered.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from winnow_torch.learn.memory import large_zeros, on_device
from winnow_torch.learn.sparse import sums_at

_CELLS_PER_SLOT = 4
_MOST_COUNTS = 1 << 26  # slots times words, for one lane


def lane_keys(lanes: Tensor, keys: Tensor) -> Tensor:
    """A lane and an int32 key as one int64, which sorts by lane and then by the unsigned key."""
    return keys.long().bitwise_and_(0xFFFFFFFF).bitwise_or_(lanes << 32)


@dataclass(frozen=True)
class Counted:
    """The keys that occur at least twice in their lane."""

    keys: Tensor  # (keys,) as `lane_keys` gives them
    counts: Tensor  # (words, keys) the cases that have each
    slots: Tensor  # (keys,)
    slot_count: int


class _Rooms:
    """Each lane has a run of slots, in which a key's place is in proportion to the key."""

    def __init__(self, blocks: Sequence[Tensor], sizes: Sequence[int], lanes: Tensor, words: int):
        cells = np.multiply(sizes, len(blocks[0]))
        halves = (cells // _CELLS_PER_SLOT).clip(2, _MOST_COUNTS // words) // 2
        self.slot_count = 2 * int(halves.sum())
        rooms = on_device(2 * halves, lanes.device)
        self.ends = rooms.cumsum(0)
        self.middles = self.ends - rooms // 2  # the slots of key 0, which stands for no feature
        widths = [block.shape[1] for block in blocks]
        self._blocks, self._rooms = blocks, rooms[lanes].split(widths)
        self._middles = self.middles[lanes].split(widths)
        self._scratch = lanes.new_empty(blocks[0].numel())  # fresh memory costs the CPU more

    def slots_of(self, number: int) -> Tensor:
        """Of the keys of one block. They hold until the next call."""
        keys = self._blocks[number]
        slots = self._scratch[: keys.numel()].view_as(keys).copy_(keys)
        return slots.mul_(self._rooms[number]).bitwise_right_shift_(32).add_(self._middles[number])


def count_keys(
    blocks: Sequence[Tensor], sizes: Sequence[int], lanes: Tensor, labels: Tensor, words: int
) -> Counted:
    """Each block is (columns, cases), and its keys are replaced by their slots.

    The cases come lane after lane, and `sizes` says how many each has.
    """
    rooms = _Rooms(blocks, sizes, lanes, words)
    table_size, ends = rooms.slot_count, rooms.ends
    table = large_zeros(blocks[0], table_size)
    for number, keys in enumerate(blocks):
        table.scatter_(0, rooms.slots_of(number).view(-1), keys.view(-1))
    table.index_fill_(0, rooms.middles, 0)

    counts, displaced, first_case = large_zeros(table, words, table_size), [], 0
    for number, keys in enumerate(blocks):
        slots, width = rooms.slots_of(number), keys.shape[1]
        is_home = table.index_select(0, slots.view(-1)).eq_(keys.view(-1))
        places = is_home.bool().logical_not_().nonzero()[:, 0]
        cases = places % max(width, 1) + first_case
        displaced.append((places, cases, keys.view(-1).index_select(0, places)))
        keys.copy_(slots)
        cells = slots.add_(labels[first_case : first_case + width] * table_size)
        counts.view(-1).scatter_add_(0, cells.view(-1), is_home)
        first_case += width
    counts.index_fill_(1, rooms.middles, 0)

    # The displaced keys get slots past the table's end.
    places_by_block, cases_by_block, keys_by_block = zip(*displaced, strict=True)
    cases = torch.cat(cases_by_block)
    others, inverse = lane_keys(lanes[cases], torch.cat(keys_by_block)).unique(return_inverse=True)
    new_slots = (inverse + table_size).int().split(list(map(len, places_by_block)))
    for block, places, slots in zip(blocks, places_by_block, new_slots, strict=True):
        block.view(-1).scatter_(0, places, slots)
    other_counts = sums_at(labels[cases] * len(others) + inverse, words * len(others))
    other_counts = other_counts.int().view(words, len(others))

    home, away = _repeated(counts), _repeated(other_counts)
    home_keys = lane_keys(torch.searchsorted(ends, home, right=True), table.index_select(0, home))
    return Counted(
        torch.cat([home_keys, others.index_select(0, away)]),
        torch.cat([counts.index_select(1, home), other_counts.index_select(1, away)], dim=1),
        torch.cat([home, away + table_size]),
        table_size + len(others),
    )


def _repeated(counts: Tensor) -> Tensor:
    return counts.sum(dim=0, dtype=counts.dtype).bitwise_right_shift_(1).bool().nonzero()[:, 0]
