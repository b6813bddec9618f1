"""Cases whose keys are extracted on a device, for all their sets together."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import torch
from torch import Tensor

from winnow_torch.features.arrays import Arrays
from winnow_torch.features.extraction import BLOCK, Extractor
from winnow_torch.features.lexicon import Lexicon
from winnow_torch.features.templates import Template
from winnow_torch.learn.memory import large_zeros, on_device, piece_size
from winnow_torch.text.cases import Cases

_CELL_BYTES = 48  # that one column of one case may need while its block is worked on


def torch_arrays(device: torch.device) -> Arrays:
    put = partial(on_device, device=device)
    return Arrays(torch, put, lambda table, rows: table.index_select(0, rows))


@dataclass(frozen=True)
class Contexts:
    """The vocabulary's hashes are built and moved once, and any part of the cases shares them."""

    cases: Cases
    extractor: Extractor  # in NumPy
    device: torch.device
    _on_device: Extractor

    @classmethod
    def of(
        cls, cases: Cases, templates: Sequence[Template], lexicon: Lexicon, device: torch.device
    ) -> Contexts:
        extractor = Extractor(templates, lexicon, cases.words)
        return cls(cases, extractor, device, extractor.using(torch_arrays(device)))

    def of_lanes(self, lanes: slice) -> Contexts:
        return replace(self, cases=self.cases.of_lanes(lanes))

    @property
    def sizes(self) -> list[int]:
        """The cases of each lane."""
        return list(map(len, self.cases.labels))

    def lanes(self) -> Tensor:
        return on_device(np.repeat(np.arange(len(self.sizes)), self.sizes), self.device)

    def labels(self) -> Tensor:
        return on_device(np.concatenate(self.cases.labels), self.device)

    def blocks(self) -> Iterator[Tensor]:
        """(2 * reach, cases) tokens, for a block of cases after another."""
        windows = on_device(np.concatenate(self.cases.windows), self.device)
        return (block.T.contiguous() for block in windows.split(self._block_size))

    @cached_property
    def _block_size(self) -> int:
        """It stays the same, although the free memory does not."""
        columns = max(len(self.extractor.columns), 2 * self.extractor.reach)
        return piece_size(self.device, _CELL_BYTES * columns, on_cpu=BLOCK)

    def keys(self) -> list[Tensor]:
        """(columns, cases) of int32 for each of `blocks`."""
        columns, like = len(self.extractor.columns), torch.zeros(0, device=self.device).int()
        memory, blocks = large_zeros(like, columns * sum(self.sizes)), []
        for tokens in self.blocks():
            cases = tokens.shape[1]
            keys, memory = memory[: columns * cases], memory[columns * cases :]
            blocks.append(self._on_device.block_keys(tokens, keys.view(columns, cases)))
        return blocks
