"""Choosing where tensors live."""

from collections.abc import Callable

import torch

from winnow_torch.errors import WinnowError, require


def choose_device(name: str) -> torch.device:
    present: dict[str, Callable[[], bool]]
    present = {"cuda": torch.cuda.is_available, "mps": _mps_works, "cpu": lambda: True}
    if name == "auto":
        return torch.device(next(kind for kind in present if present[kind]()))
    require(name in present, "device", name, "auto, cpu, cuda or mps")
    if not present[name]():
        raise WinnowError(
            f"device={name}: PyTorch {torch.__version__} finds no such device here that it can "
            "train on; use device=cpu"
        )
    return torch.device(name)


def describe_device(device: torch.device) -> str:
    if device.type == "cuda":
        return f"cuda ({torch.cuda.get_device_name(device)})"
    return f"cpu ({torch.get_num_threads()} threads)" if device.type == "cpu" else device.type


def _mps_works() -> bool:
    """Older releases of PyTorch have MPS, but no kernel there for our one sparse product."""
    if not torch.backends.mps.is_available():
        return False
    try:
        rows = torch.zeros(1, 1, dtype=torch.int32, device="mps")
        torch.nn.functional.embedding_bag(rows, torch.zeros(1, 1, device="mps"), mode="sum")
    except RuntimeError:
        return False
    return True
