"""Giving back its prior to a word whose examples were capped."""

import numpy as np
from torch import Tensor

from winnow_torch.learn.calibration import calibrate
from winnow_torch.learn.clouds import Clouds
from winnow_torch.learn.examples import Examples
from winnow_torch.learn.memory import on_host
from winnow_torch.learn.schedule import ranks_within
from winnow_torch.storage import Array

_PRIOR_SHARE = 0.03  # of a capped lane's examples, kept back to restore its prior


def tie_breaker(examples: Examples) -> Tensor:
    """Too small to matter, except that a case with no known feature gets the commonest word."""
    return 1e-12 * examples.counts / examples.counts.sum(dim=1, keepdim=True).clamp(min=1)


def kept_back_rows(examples: Examples, lanes: Array) -> Array:
    capped = (examples.counts > examples.label_counts()).any(dim=1).cpu().numpy()
    if not capped.any():
        return np.zeros(len(lanes), bool)
    sizes = np.bincount(lanes)
    kept_back: Array = capped[lanes] & (ranks_within(lanes) >= (1 - _PRIOR_SHARE) * sizes[lanes])
    return kept_back


def restore_prior(prior: Tensor, clouds: Clouds, examples: Examples, held_out: Examples) -> None:
    """Undo a cap: in calibrated log-odds, add back the log of each word's sampling ratio."""
    ratios = (examples.counts.clamp(min=1) / examples.label_counts().clamp(min=1)).log()
    scores = clouds(held_out.x, held_out.lanes)
    scores, lanes, labels = on_host(scores, held_out.lanes, held_out.labels)
    for lane in np.unique(lanes).tolist():
        words = max(int(labels[lanes == lane].max()) + 1, 2)
        scale, _ = calibrate(scores[lanes == lane, :words], labels[lanes == lane])
        prior[lane] += ratios[lane] / scale
