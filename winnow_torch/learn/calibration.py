"""Turning the clouds' activations into log-odds."""

import numpy as np

from winnow_torch.storage import Array

_RIDGE = 0.5  # keeps the fit finite when the sample is small or has no errors
_ROUNDS = 100


def calibrate(scores: Array, labels: Array) -> tuple[float, Array]:
    """Fit P(word) = softmax(scale * scores + bias) to held-out cases, by Newton's method."""
    cases, words = scores.shape
    identity = np.broadcast_to(np.eye(words), (cases, words, words))
    inputs = np.concatenate([scores[:, :, None], identity], axis=2)  # (cases, words, 1 + words)
    observed = inputs[np.arange(cases), labels].sum(axis=0)
    start = np.append(1.0, np.zeros(words))
    ridge = _RIDGE * np.append(0.002, np.ones(words))
    fit = start.copy()
    for _ in range(_ROUNDS):
        chances = np.exp(log_softmax(inputs @ fit))
        weighted = inputs * chances[:, :, None]
        expected = weighted.sum(axis=1)
        slope = expected.sum(axis=0) - observed + ridge * (fit - start)
        curve = np.tensordot(weighted, inputs, ([0, 1], [0, 1])) - expected.T @ expected
        change = np.linalg.solve(curve + np.diag(ridge), slope)
        fit -= change / max(1.0, float(np.abs(change).max()))
        if np.abs(change).max() < 1e-7:
            break
    fit = fit.round(4)  # the last digits depend on the number of threads
    return max(float(fit[0]), 1e-3), fit[1:]


def log_softmax(logits: Array) -> Array:
    result: Array = logits - np.logaddexp.reduce(logits, axis=-1, keepdims=True)
    return result
