"""From a user's matrix to features that are on or off. A tensor stays on its device."""

import warnings
from typing import Any

import numpy as np
import torch
from scipy import sparse
from torch import Tensor

from winnow_torch.learn.arguments import features_above
from winnow_torch.learn.sparse import SparseRows
from winnow_torch.storage import Array

# What torch can compare. scikit-learn turns any other type into the first.
DTYPES = [np.float64, np.float32, np.int64, np.int32, np.uint8, np.bool]
_HEAD = 1000  # rows that show what kind of values a feature has


def as_array(value: Any) -> Any:
    """Labels or weights that came as a tensor. Anything else stays as it is."""
    if not isinstance(value, Tensor):
        return value
    value = value.detach().cpu()
    return (value.float() if value.dtype in (torch.bfloat16, torch.float16) else value).numpy()


def as_tensor(x: Any) -> Tensor:
    """An array or a CSR matrix that scikit-learn has checked."""
    if not sparse.issparse(x):
        return _shared(x)
    if not x.has_canonical_format:
        x = x.copy()  # the caller's matrix must not be sorted
        x.sum_duplicates()
    offsets, columns, values = map(_shared, (x.indptr, x.indices, x.data))
    with warnings.catch_warnings(action="ignore"):  # that the layout is in beta
        return torch.sparse_csr_tensor(offsets, columns, values, x.shape, device="cpu")


def _shared(array: Array) -> Tensor:
    return torch.from_numpy(np.require(array, requirements=["C", "W"]))


def checked(x: Tensor) -> Tensor:
    """What scikit-learn asks of an array. Gives it dense, in CSR or in coalesced COO."""
    if x.dim() != 2 or 0 in x.shape:
        raise ValueError(f"X must be a matrix with rows and columns, not of shape {tuple(x.shape)}")
    x = x.detach()
    if x.layout not in (torch.strided, torch.sparse_csr):
        x = x.to_sparse_coo().coalesce()
    values = x if x.layout == torch.strided else x.values()
    if values.is_complex() or not values.isfinite().all():
        raise ValueError("X must hold real numbers, and no NaN or infinity")
    return x


def binary(x: Tensor, threshold: float) -> SparseRows:
    """With one more feature that is always on, so that no example is empty."""
    if x.layout != torch.strided and threshold < 0:
        raise ValueError(f"binarize must be at least 0 for sparse input, not {threshold}")
    on = features_above(x, threshold)
    columns = on.columns.new_full((len(on.columns) + len(on),), on.width)
    places = torch.arange(len(on.columns), device=x.device) + on.owners()
    offsets = on.offsets + torch.arange(len(on) + 1, device=x.device)
    return SparseRows.of(offsets, columns.scatter_(0, places, on.columns), on.width + 1)


def what_is_lost(x: Tensor, threshold: float) -> str | None:
    """A warning, if binarising `x` throws most of it away."""
    if x.layout != torch.strided:
        stored, negative = x.values().numel(), int((x.values() < 0).sum())
        if negative > max(0.2 * stored, 1):
            return (
                f"{negative / stored:.0%} of X's stored values are negative, and count as off. "
                "With a HashingVectorizer or a FeatureHasher, set alternate_sign=False."
            )
        if stored < 0.3 * x.numel():
            return None
    if len(x) < 10:
        return None
    head = x.to_dense()[:_HEAD].float()
    changes = (head.sort(dim=0).values.diff(dim=0) > 0).sum(dim=0)
    is_one_sided = ((head > threshold).float().mean(dim=0) - 0.5).abs() > 0.45
    is_filled = (head != 0).float().mean(dim=0) > 0.5  # a rare count loses little by being only on
    lost = int(((changes > 1) & is_one_sided & is_filled).sum())
    if 2 * lost <= int((changes > 0).sum()):
        return None
    return (
        f"{lost} of X's {x.shape[1]} features have their values on one side of "
        f"binarize={threshold:g}, so they tell nothing. Bin them first, as KBinsDiscretizer does, "
        "or set binarize."
    )
