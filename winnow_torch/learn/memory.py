"""Getting data onto a device, and cutting work into pieces that fit there."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import torch
from torch import Tensor

from winnow_torch.storage import Array

_CACHE_LINE = 64  # bytes
_SHARE = 0.25  # of the free memory, for one piece of work


def on_device(array: Array, device: torch.device) -> Tensor:
    """CUDA takes its copy of the array at once, so the host need not wait for earlier work."""
    return torch.from_numpy(array).to(device, non_blocking=device.type == "cuda")


def on_host(*tensors: Tensor) -> list[Array]:
    """Several tensors of one device, for one wait."""
    if tensors[0].is_cpu:
        return [tensor.numpy() for tensor in tensors]
    flat = [tensor.flatten().clone(memory_format=torch.contiguous_format) for tensor in tensors]
    joined = torch.cat([tensor.view(torch.uint8) for tensor in flat]).cpu()
    parts = joined.split([tensor.nbytes for tensor in flat])
    return [
        part.clone().view(tensor.dtype).view(tensor.shape).numpy()
        for part, tensor in zip(parts, tensors, strict=True)
    ]


def large_zeros(like: Tensor, *shape: int) -> Tensor:
    """Zeros that are quick to read at random: on the CPU, in huge pages and from a line's start."""
    if not like.is_cpu:
        return like.new_zeros(shape)
    size = math.prod(shape)
    array = np.zeros(size + _CACHE_LINE, like[:0].numpy().dtype)  # NumPy asks for huge pages
    start = -array.ctypes.data % _CACHE_LINE // array.itemsize
    return torch.from_numpy(array[start : start + size].reshape(shape))


def piece_size(device: torch.device, bytes_each: int, on_cpu: int) -> int:
    """How many items to work on at a time. No result may depend on it.

    An accelerator is quickest with as many as its free memory holds. That is rounded to a power
    of two, so that it seldom changes. The CPU gains nothing from more than `on_cpu`.
    """
    if device.type == "cpu":
        return on_cpu
    fitting = int(_SHARE * free_bytes(device) / bytes_each)
    return 1 << max(fitting.bit_length() - 1, 0)


def free_bytes(device: torch.device) -> int:
    """With what PyTorch holds in reserve."""
    if device.type == "mps":
        return torch.mps.recommended_max_memory() - torch.mps.current_allocated_memory()
    reserve = torch.cuda.memory_reserved(device) - torch.cuda.memory_allocated(device)
    return torch.cuda.mem_get_info(device)[0] + reserve


def runs(sizes: Sequence[int], most: int) -> Iterator[slice]:
    """Cut items into runs whose sizes sum to at most `most`. A larger item is a run by itself."""
    start = total = 0
    for number, size in enumerate(sizes):
        if number > start and total + size > most:
            yield slice(start, number)
            start, total = number, 0
        total += size
    yield slice(start, len(sizes))
