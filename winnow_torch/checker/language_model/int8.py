"""Linear layers that multiply bytes, with results that do not depend on the rest of the batch."""

import warnings

import torch
from torch import Tensor, nn

_SMOOTHING = 0.6  # the share of an input's size, as a power, that is moved into its weights


@torch.inference_mode()
def to_int8(model: nn.Module, sample: Tensor) -> None:
    """In place, where PyTorch has the kernels. `sample` shows which inputs of a layer are large."""
    if "fbgemm" not in torch.backends.quantized.supported_engines:
        return
    sizes: dict[nn.Module, Tensor] = {}

    def measure(layer: nn.Module, inputs: tuple[Tensor, ...]) -> None:
        sizes[layer] = inputs[0].flatten(0, -2).abs().amax(dim=0)

    for layer in model.modules():
        if isinstance(layer, nn.Linear):
            layer.register_forward_pre_hook(measure)
    model(sample)
    for parent in list(model.modules()):
        for name, child in parent.named_children():
            if child in sizes and isinstance(child, nn.Linear):
                with warnings.catch_warnings(action="ignore"):  # that these kernels will move
                    setattr(parent, name, _Int8Linear(child, sizes.pop(child)))


class _Int8Linear(nn.Module):
    """PyTorch's kernel takes one scale for a whole batch, so every row is made to span 0 to 1.

    A few inputs of a transformer are far larger than the rest, and are scaled down first.
    """

    def __init__(self, linear: nn.Linear, sizes: Tensor) -> None:
        super().__init__()
        self._shrink = (sizes / sizes.quantile(0.9)).clamp(min=1) ** -_SMOOTHING
        weight = linear.weight / self._shrink
        scales = weight.abs().amax(dim=1).clamp(min=1e-8) / 127
        zeros = torch.zeros(len(scales), dtype=torch.long)
        rounded = torch.quantize_per_channel(weight, scales.double(), zeros, 0, torch.qint8)
        self._packed = torch.ops.quantized.linear_prepack(rounded, None)
        self._sums, self._bias = rounded.dequantize().sum(dim=1), linear.bias

    def forward(self, x: Tensor) -> Tensor:
        x = x * self._shrink
        lowest = x.amin(dim=-1, keepdim=True)
        span = x.sub_(lowest).amax(dim=-1, keepdim=True).clamp_(min=1e-8)
        y: Tensor = torch.ops.quantized.linear_dynamic(x.div_(span), self._packed, True)
        y.mul_(span).addcmul_(lowest, self._sums)
        return y if self._bias is None else y.add_(self._bias)
