"""The peer on a device: logistic regression by `EmbeddingBag` and Adagrad, on our batches."""

import itertools
from collections.abc import Iterator

import numpy as np
import torch
from torch import Tensor, nn

from winnow_torch.learn.examples import Examples
from winnow_torch.learn.schedule import schedule
from winnow_torch.runs.settings import Recipe

# By recipe: the best of 0.01, 0.03, 0.1 and 0.3 on Brown's validation cases.
LEARNING_RATES = {"paper": 0.1, "strong": 0.03}


class Logistic(nn.Module):
    def __init__(self, examples: Examples) -> None:
        super().__init__()
        weights = torch.zeros(examples.x.width, examples.counts.shape[1], device=examples.device)
        self.bag = nn.EmbeddingBag.from_pretrained(
            weights,
            freeze=False,
            mode="sum",
            include_last_offset=True,
            sparse=examples.device.type != "mps",
        )
        self._prior = (examples.counts + 1e-9).log()  # which rules out a lane's spare words

    def scores(self, examples: Examples) -> Tensor:
        sums: Tensor = self.bag(examples.x.columns, examples.x.offsets)
        return sums + self._prior[examples.lanes]

    def passes(self, examples: Examples, recipe: Recipe) -> Iterator[None]:
        """Learn, and pause after each of the recipe's passes."""
        optimizer = torch.optim.Adagrad(self.parameters(), LEARNING_RATES[recipe.name])
        order, steps = schedule(examples.lanes.cpu().numpy(), recipe.passes, recipe.steps_per_pass)
        examples = examples.take(order)
        offsets = examples.x.offsets_at(np.arange(len(examples) + 1))
        for _, group in itertools.groupby(steps, lambda step: step.pass_number):
            for step in group:
                start, stop = step.start, step.stop
                x = examples.x.between(start, stop, offsets[start], offsets[stop])
                batch = examples.at(slice(start, stop), x)
                optimizer.zero_grad()
                loss = nn.functional.cross_entropy(
                    self.scores(batch), batch.labels, reduction="sum"
                )
                loss.backward()
                with torch.sparse.check_sparse_tensor_invariants(False):
                    optimizer.step()
            yield
