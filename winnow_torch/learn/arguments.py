"""From the tensors that users pass to what the clouds read, with a clear error for a wrong one."""

import torch
from torch import Tensor

from winnow_torch.errors import ArgumentError
from winnow_torch.learn.sparse import SparseRows


def checked_features(x: Tensor | SparseRows, features: int, device: torch.device) -> SparseRows:
    if isinstance(x, SparseRows):
        return x
    _check_place("x", x, device)
    if x.dim() != 2 or x.shape[1] != features:
        raise ArgumentError(f"x must have the shape (examples, {features}), not {tuple(x.shape)}")
    return features_above(x, 0)


def checked_labels(y: Tensor, examples: int, classes: int, device: torch.device) -> Tensor:
    _check_place("y", y, device)
    if y.shape != (examples,):
        raise ArgumentError(
            f"y must have the shape ({examples},), a label for each row of x, not {tuple(y.shape)}"
        )
    if y.is_floating_point() or y.is_complex():
        raise ArgumentError(f"y must hold the classes' numbers as integers, not as {y.dtype}")
    labels = y.long()
    if len(wrong := labels[(labels < 0) | (labels >= classes)]):
        raise ArgumentError(f"y must hold labels from 0 to {classes - 1}, not {int(wrong[0])}")
    return labels


def features_above(x: Tensor, threshold: float) -> SparseRows:
    """The places of the values above a threshold, in a matrix of any layout, on its device."""
    x = x.detach()
    if x.layout != torch.strided and x.dense_dim():
        x = x.to_dense()
    if x.layout == torch.strided:
        _check_numbers(x)
        rows, columns = (x > threshold).nonzero().unbind(dim=1)
        offsets = torch.searchsorted(rows.contiguous(), _up_to(len(x), x.device))
        return SparseRows.of(offsets, columns, x.shape[1])

    if x.layout == torch.sparse_csr:
        offsets, columns = x.crow_indices(), x.col_indices()
    else:
        x = x.to_sparse_coo().coalesce()
        rows, columns = x.indices()
        offsets = torch.searchsorted(rows, _up_to(len(x), x.device))
    stored, is_on = SparseRows.of(offsets, columns, x.shape[1]), x.values() > threshold
    if is_on.all():
        return stored
    _check_numbers(x.values())
    return stored.only_entries(is_on)


def _check_place(name: str, value: object, device: torch.device) -> None:
    if not isinstance(value, Tensor):
        raise ArgumentError(f"{name} must be a torch.Tensor, not a {type(value).__name__}")
    if value.device != device:
        raise ArgumentError(
            f"{name} is on {value.device}, but the model is on {device}: move one with .to()"
        )


def _check_numbers(values: Tensor) -> None:
    if values.is_floating_point() and values.isnan().any():
        raise ArgumentError("x holds NaN, which is neither on nor off")


def _up_to(last: int, device: torch.device) -> Tensor:
    return torch.arange(last + 1, device=device)
