"""The network: an encoder that CTranslate2 runs on the CPU in int8, and its head in NumPy."""

import math
import os
from collections.abc import Sequence
from pathlib import Path

import ctranslate2
import numpy as np

from winnow_torch.checker.language_model.conversion import Weights, converted
from winnow_torch.errors import WinnowError
from winnow_torch.storage import Array

_MOST_THREADS = 8


class Network:
    def __init__(self, folder: Path, checksum: str) -> None:
        """`checksum` is that of the weights' file, and names their converted copy."""
        weights = Weights(folder)
        threads = min(os.cpu_count() or 1, _MOST_THREADS)
        with converted(weights, checksum) as encoder:
            try:
                self._encoder = ctranslate2.Encoder(
                    str(encoder), compute_type="int8", intra_threads=threads
                )
            except (RuntimeError, ValueError) as error:
                raise WinnowError(f"{encoder} cannot be loaded ({error}): delete it") from error
        dense, norm, bias = weights.names.head
        self._dense, self._norm = weights.of_layer(dense), weights.of_layer(norm)
        # A file's arrays need not be aligned, and then NumPy would copy them for each product.
        self._vocabulary, self._bias = (
            np.require(weights.embeddings("word"), requirements="A"),
            weights[bias],
        )
        self._epsilon = weights.epsilon

    def states(self, sequences: Sequence[Sequence[int]]) -> Array:
        """(sequences, tokens, width), for sequences of one length."""
        output = self._encoder.forward_batch([list(tokens) for tokens in sequences])
        return np.array(output.last_hidden_state)

    def log_chances(self, states: Array, rows: Array, tokens: Array) -> Array:
        """Of each token, at the place whose state is in its row."""
        hidden = _gelu(states @ self._dense[0].T + self._dense[1])
        hidden -= hidden.mean(axis=1, keepdims=True)
        hidden /= np.sqrt(np.square(hidden).mean(axis=1, keepdims=True) + self._epsilon)
        logits = (hidden * self._norm[0] + self._norm[1]) @ self._vocabulary.T
        logits += self._bias
        logits -= logits.max(axis=1, keepdims=True)
        chosen = logits[rows, tokens]
        log_chances: Array = chosen - np.log(np.exp(logits, out=logits).sum(axis=1))[rows]
        return log_chances


def _gelu(x: Array) -> Array:
    """By Hendrycks and Gimpel's approximation, since NumPy has no error function."""
    result: Array = 0.5 * x * (1 + np.tanh(math.sqrt(2 / math.pi) * (x + 0.044715 * x * x * x)))
    return result
