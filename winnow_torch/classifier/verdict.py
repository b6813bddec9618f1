"""From the clouds' activations to logits, fitted to examples that the clouds had not yet seen."""

from dataclasses import dataclass

import numpy as np

from winnow_torch.learn.calibration import calibrate, log_softmax
from winnow_torch.storage import Array

LEAST_EXAMPLES = 40
_DEFAULT_SCALE = 6.0
_SHARES = (0.5, 0.25, 0.75, 0.0, 1.0)  # of the second class's cloud; the first wins a near tie
_TIE = 2.0  # in the log-likelihood
_MOST_CELLS = 10_000_000  # that calibration may hold: examples times the square of the classes


@dataclass(frozen=True)
class Verdict:
    scales: Array  # (classes,)
    biases: Array

    def logits(self, margins: Array) -> Array:
        """`margins` are activations less the threshold."""
        logits: Array = margins * self.scales + self.biases
        return logits

    @classmethod
    def fitted(cls, margins: Array, labels: Array) -> "Verdict":
        """Of two classes, one cloud may count for more, or alone.

        A cloud learns an OR of features well. Its opposite, "none of these", is no such thing.
        """
        classes = margins.shape[1]
        kept = slice(-(_MOST_CELLS // classes**2), None)
        margins, labels = margins[kept], labels[kept]
        best, highest = cls(np.full(classes, _DEFAULT_SCALE), np.zeros(classes)), -np.inf
        if len(labels) < max(LEAST_EXAMPLES, 4 * classes) or len(np.unique(labels)) < 2:
            return best
        for shares in (
            [np.array([1 - x, x]) for x in _SHARES] if classes == 2 else [np.ones(classes)]
        ):
            scale, biases = calibrate(margins * shares, labels)
            verdict = cls(scale * shares, biases)
            likelihood = log_softmax(verdict.logits(margins))[np.arange(len(labels)), labels].sum()
            if likelihood > highest + _TIE:
                best, highest = verdict, likelihood
        return best
