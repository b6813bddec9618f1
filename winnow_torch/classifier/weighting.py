"""Sample and class weights, and the order in which `fit` learns from weighted rows."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from sklearn.utils.class_weight import compute_class_weight

from winnow_torch.classifier.inputs import as_array
from winnow_torch.learn.memory import on_device
from winnow_torch.learn.sparse import SparseRows, running_total
from winnow_torch.storage import Array
from winnow_torch.text.hashing import draws, scramble

_MOST_COPIES = 8  # of an example, for each kind of weight


class Weighted(NamedTuple):
    x: SparseRows
    labels: Array
    weights: Array

    def take(self, rows: Array) -> "Weighted":
        if np.array_equal(rows, np.arange(len(self.x))):
            return self
        x = self.x.take(on_device(rows, self.x.columns.device))
        return Weighted(x, self.labels[rows], self.weights[rows])


def sample_weights(sample_weight: Any, rows: int) -> Array:
    if sample_weight is None:
        return np.ones(rows)
    given = _checked(as_array(sample_weight), "sample_weight")
    if given.shape not in ((), (rows,)):
        raise ValueError(f"sample_weight must be {rows} numbers, not of shape {given.shape}")
    return np.ones(rows) * given


def class_weights(class_weight: Any, y: Array, classes: Array, by_sample: Array) -> Array:
    """For each row, the weight of its class. "balanced" gives all classes the same sum."""
    labels = classes.searchsorted(y)
    if class_weight is None:
        return np.ones(len(y))
    if class_weight == "balanced":
        sums = np.bincount(labels, by_sample)
        shares = sums.sum() / np.count_nonzero(sums)
        by_class: Array = np.divide(shares, sums, out=np.zeros_like(sums), where=sums > 0)
    else:
        if isinstance(class_weight, Mapping):
            _checked(list(class_weight.values()), "class_weight")
        by_class = compute_class_weight(class_weight, classes=classes, y=y)
    return by_class.take(labels)


def _checked(weights: Any, name: str) -> Array:
    try:
        values = np.asarray(weights, float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold numbers") from error
    if len(wrong := values[~np.isfinite(values) | (values < 0)]):
        raise ValueError(f"{name} must be finite and not negative, but it holds {wrong[0]}")
    return values


def as_copies(weights: Array) -> Array:
    """Small whole weights count repeated rows, as scikit-learn asks. Others give one copy."""
    are_counts = not (weights % 1).any() and weights.max() <= _MOST_COPIES
    return weights if are_counts else np.ones(len(weights))


def shuffled(data: Weighted, copies: Array, features: Array, seed: int) -> tuple[Weighted, Array]:
    """So many copies of each row in a random order, with weights around 1, and a draw for each.

    The order depends on the rows' content alone, so repeating a row and counting it are the same.
    `features` are the user's numbers for the columns from 1 on.
    """
    x = data.x
    by_column = on_device(scramble(np.append(0, features)).view(np.int64), x.columns.device)
    sums = running_total(by_column.index_select(0, x.columns)).index_select(0, x.offsets).diff()
    labelled = scramble(sums.cpu().numpy() + data.labels)
    hashes, firsts, groups = np.unique(labelled, return_index=True, return_inverse=True)
    copies = np.bincount(groups, copies).astype(np.int64)
    owners = np.repeat(np.arange(len(hashes)), copies)
    numbers = np.arange(len(owners)) - (copies.cumsum() - copies)[owners]
    own = hashes[owners] + numbers.astype(np.uint64)
    order = np.argsort(draws(own, seed))
    shares = np.bincount(groups, data.weights / data.weights.max())[owners] / copies[owners]
    ordered = data.take(firsts[owners[order]])._replace(weights=(shares / shares.mean())[order])
    return ordered, draws(own, "late", seed)[order]


def rounded(values: Array, chances: Array) -> Array:
    """Up or down at random, so that they are right on average."""
    whole: Array = np.floor(values.round(9) + chances).astype(np.int64)
    return whole
