"""From a trained table to its bytes in the model file."""

import numpy as np

from winnow_torch.model.any_word import VALUE_BITS
from winnow_torch.storage import Array
from winnow_torch.training.table.cloud import SharedCloud

_STRETCH = 3.0  # levels lie about cosh(this) times closer near 0, where most weights are


def quantized(cloud: SharedCloud) -> tuple[Array, Array]:
    """The `table` and `levels` of an `AnyWordModel`."""
    parts = [[part.cpu().numpy() for part in cloud.winners(piece)] for piece in cloud.pieces()]
    largest = max(float(np.abs(weights).max()) for _, weights in parts) or 1.0
    half = 1 << VALUE_BITS - 1
    curve = np.sinh(_STRETCH * np.arange(-half, half) / half) / np.sinh(_STRETCH)
    levels = (min(largest, 5.0) * curve).astype(np.float32)
    borders = (levels[1:] + levels[:-1]) / 2
    codes = [
        (places << VALUE_BITS | borders.searchsorted(weights)).astype(np.uint8)
        for places, weights in parts
    ]
    return np.concatenate(codes), levels
