"""A scorer while it is being fitted."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
import torch
from torch import Tensor, nn

from winnow_torch.model.judge import Scorer
from winnow_torch.storage import Array

NETS = 8  # the mean of a few small nets is steadier than one
_UNITS = 16
_RATE = 0.02
_LEAST_RIDGE = 0.5  # of its outputs


class Nets(nn.Module):
    """Each is a linear function of the evidence, plus one layer of rectified units."""

    def __init__(
        self, names: Sequence[str], evidence: Array, ridges: Array, bias: float, of_units: float
    ) -> None:
        """`evidence` is (rows, names). `ridges` hold back each name's weights, and those in the
        hidden layer `of_units` times as much.
        """
        super().__init__()
        self._of_units = of_units
        generator = torch.Generator().manual_seed(0)
        self.names, self._ridges = tuple(names), torch.tensor(ridges, dtype=torch.float32)
        self._mean, self._scale = evidence.mean(axis=0), np.maximum(evidence.std(axis=0), 0.5)
        self._inputs = torch.from_numpy((evidence - self._mean) / self._scale).float()
        shape = (len(names), NETS, 1 + _UNITS)
        self.weights = nn.Parameter(0.1 * torch.randn(shape, generator=generator))
        self.biases = nn.Parameter(torch.zeros(shape[1:]))
        self.outputs = nn.Parameter(0.1 * torch.randn(NETS, _UNITS, generator=generator))
        self.biases.data[:, 0] = bias

    def forward(self, rows: Tensor) -> Tensor:
        """(rows, NETS) log-odds."""
        sums = self._inputs[rows] @ self.weights.flatten(1)
        sums = sums.view(-1, *self.biases.shape) + self.biases
        return sums[:, :, 0] + (sums[:, :, 1:].relu() * self.outputs).sum(dim=2)

    def penalty(self) -> Tensor:
        squares = self.weights.square().sum(dim=1)  # (names, 1 + units)
        of_inputs = self._ridges @ (squares[:, 0] + self._of_units * squares[:, 1:].sum(dim=1))
        ridge = max(float(self._ridges.min()), _LEAST_RIDGE)
        return (of_inputs + self._of_units * ridge * self.outputs.square().sum()) / 2

    def scorer(self) -> Scorer:
        """Their mean, on the evidence as it comes."""
        weights = self.weights.detach().double().numpy() / self._scale[:, None, None]
        biases = self.biases.detach().numpy() - np.tensordot(self._mean, weights, 1)
        weights = np.concatenate([weights, biases[None]])
        linear, units = weights[:, :, 0].mean(axis=1), weights[:, :, 1:].reshape(len(weights), -1)
        outputs = self.outputs.detach().numpy().ravel() / NETS
        is_alive = np.abs(outputs) > 1e-3
        columns = np.column_stack([linear, units[:, is_alive]]).astype(np.float32)
        return Scorer(self.names, columns, outputs[is_alive])


def minimize(loss_at: Callable[[int], Tensor], parameters: Iterable[Tensor], steps: int) -> None:
    """`loss_at` gives the loss of each step's batch."""
    torch.set_flush_denormal(True)  # weights that decay towards 0 would slow every step
    optimizer = torch.optim.Adam(parameters, _RATE)
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimizer, steps)
    for step in range(steps):
        optimizer.zero_grad()
        loss_at(step).backward()
        optimizer.step()
        schedule.step()


def log_totals(odds: Tensor, groups: Tensor, count: int) -> Tensor:
    """(count, NETS): log(1 + the sum of each group's odds), which are given as logarithms."""
    return odds.new_ones(count, NETS).index_add(0, groups, odds.clamp(max=40).exp()).log()
