"""When each feature joins each word's nodes: just before the first positive example that has it."""

from collections.abc import Sequence

import torch
from torch import Tensor

from winnow_torch.learn.batches import batches
from winnow_torch.learn.examples import Examples
from winnow_torch.learn.schedule import Step


def links_by_step(examples: Examples, steps: Sequence[Step]) -> Sequence[Tensor]:
    """For each step, the pairs that first meet in it, each as feature * words + word.

    They are worked out beforehand, since a step that looked for them would wait for the device.
    """
    words, never = examples.counts.shape[1], len(steps)
    first = examples.x.columns.new_full((examples.x.width * words,), never)
    for number, batch in enumerate(batches(examples, steps[::-1]), start=1):
        x = batch.x
        labels = batch.labels.int().repeat_interleave(x.lengths(), output_size=x.columns.shape[0])
        first.index_fill_(0, labels.add_(x.columns, alpha=words).long(), never - number)
    first, pairs = first.sort(stable=True)
    numbers = torch.arange(never + 1, dtype=first.dtype, device=first.device)
    return pairs.tensor_split(torch.searchsorted(first, numbers).tolist())[1:-1]
