"""Averaged weights, which the last few noisy examples cannot sway."""

from torch import Tensor, nn

from winnow_torch.learn.memory import large_zeros

_MOMENTS = 8  # a few spread-out moments average as well as every step, at far less cost


class Average(nn.Module):
    """The mean of the weights over the last share of training."""

    total: Tensor
    moments: Tensor

    def __init__(self, weights: Tensor, share: float) -> None:
        super().__init__()
        self._share = share
        rows = len(weights) if share else 0
        self.register_buffer("total", large_zeros(weights, rows, weights.shape[1]))
        self.register_buffer("moments", weights.new_zeros(()))

    def record(self, weights: Tensor, done_before: float, done_after: float) -> None:
        """Add the weights once for each moment that fell in a step. The last is at the end."""
        if not self._share:
            return
        if due := self._moments_left(done_before) - self._moments_left(done_after):
            self.total.add_(weights, alpha=due)
            self.moments += due

    def result(self, weights: Tensor) -> Tensor:
        """The mean, or without averaging the weights themselves."""
        return self.total.div_(self.moments) if self._share else weights

    def _moments_left(self, done: float) -> int:
        return min(_MOMENTS, int((1 - done) / self._share * _MOMENTS + 1 - 1e-9))
