"""From a user's matrix and weights to examples whose features are on or off."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import torch
from scipy import sparse
from sklearn.utils.class_weight import compute_class_weight

from winnow_torch.storage import Array
from winnow_torch.text.hashing import draws, scramble

_MOST_COPIES = 8  # of an example


class Weighted(NamedTuple):
    x: Any
    labels: Array
    weights: Array

    def take(self, rows: Array | slice) -> "Weighted":
        return Weighted(self.x[rows], self.labels[rows], self.weights[rows])


def on_host(value: Any) -> Any:
    """A tensor as an array or a SciPy matrix. Anything else stays as it is."""
    if not isinstance(value, torch.Tensor):
        return value
    value = value.detach().cpu()
    value = value.float() if value.dtype in (torch.bfloat16, torch.float16) else value
    if value.layout == torch.strided:
        return value.numpy()
    coo = value.to_sparse_coo().coalesce()
    return sparse.coo_array((coo.values().numpy(), tuple(coo.indices().numpy())), tuple(coo.shape))


def binary(x: Any, threshold: float) -> Any:
    """With one more feature that is always on, so that no example is empty."""
    if sparse.issparse(x):
        if threshold < 0:
            raise ValueError(f"binarize must be at least 0 for sparse input, not {threshold}")
        x = x.copy()  # comparing would sort the caller's matrix in place
    on = sparse.csr_array(x > threshold)
    columns = np.insert(on.indices, on.indptr[1:], x.shape[1])
    arrays = (np.ones(len(columns), bool), columns, on.indptr + np.arange(len(on.indptr)))
    return sparse.csr_array(arrays, (x.shape[0], x.shape[1] + 1))


def what_is_lost(x: Any, on: Any, threshold: float) -> str | None:
    """A warning, if binarising `x` to `on` throws most of it away."""
    if sparse.issparse(x) and (x.data < 0).sum() > max(0.2 * x.nnz, 1):
        return (
            f"{(x.data < 0).mean():.0%} of X's stored values are negative, and count as off. "
            "With a HashingVectorizer or a FeatureHasher, set alternate_sign=False."
        )
    if x.shape[0] < 10 or (sparse.issparse(x) and x.nnz < 0.3 * x.shape[0] * x.shape[1]):
        return None
    head = x[:1000].toarray() if sparse.issparse(x) else x[:1000]
    shares = on[:1000, :-1].mean(axis=0)
    is_graded = (np.diff(np.sort(head.astype(float), axis=0), axis=0) > 0).sum(axis=0) > 1
    lost, varying = is_graded & (abs(shares - 0.5) > 0.45), (head != head[0]).any(axis=0)
    is_filled = (head != 0).mean(axis=0) > 0.5  # a rare count loses little by being only on
    if 2 * (lost & is_filled).sum() <= varying.sum():
        return None
    return (
        f"{(lost & is_filled).sum()} of X's {x.shape[1]} features have their values on one side of "
        f"binarize={threshold:g}, so they tell nothing. Bin them first, as KBinsDiscretizer does, "
        "or set binarize."
    )


def weights_of(y: Array, classes: Array, sample_weight: Any, class_weight: Any) -> Array:
    weights = np.ones(len(y))
    if sample_weight is not None:
        given = _checked(on_host(sample_weight), "sample_weight")
        if given.shape not in ((), y.shape):
            raise ValueError(f"sample_weight must be {len(y)} numbers, not of shape {given.shape}")
        weights *= given
    if isinstance(class_weight, Mapping):
        _checked(list(class_weight.values()), "class_weight")
    if class_weight is not None:
        by_class = compute_class_weight(class_weight, classes=classes, y=y)
        weights *= by_class[classes.searchsorted(y)]
    return weights


def _checked(weights: Any, name: str) -> Array:
    try:
        values = np.asarray(weights, float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold numbers") from error
    if len(wrong := values[~np.isfinite(values) | (values < 0)]):
        raise ValueError(f"{name} must be finite and not negative, but it holds {wrong[0]}")
    return values


def shuffled(x: Any, labels: Array, weights: Array, seed: int) -> tuple[Array, Array, Array]:
    """Rows in a random order, their weights around 1, and a draw for each.

    Small whole weights count repeated rows, as scikit-learn asks. The order depends on the rows'
    content alone, so that both give the same result.
    """
    are_counts = not (weights % 1).any() and weights.max() <= _MOST_COPIES
    sums = np.add.reduceat(scramble(x.indices), x.indptr[:-1])
    labelled = scramble(sums + labels.astype(np.uint64))
    hashes, firsts, groups = np.unique(labelled, return_index=True, return_inverse=True)
    copies = np.bincount(groups, weights if are_counts else weights > 0).astype(np.int64)
    owners = np.repeat(np.arange(len(hashes)), copies)
    numbers = np.arange(len(owners)) - (copies.cumsum() - copies)[owners]
    own = hashes[owners] + numbers.astype(np.uint64)
    order = np.argsort(draws(own, seed))
    shares = np.bincount(groups, weights / weights.max())[owners] / copies[owners]
    return firsts[owners[order]], (shares / shares.mean())[order], draws(own, "late", seed)[order]


def rounded(values: Array, chances: Array) -> Array:
    """Up or down at random, so that they are right on average."""
    whole: Array = np.floor(values.round(9) + chances).astype(np.int64)
    return whole
