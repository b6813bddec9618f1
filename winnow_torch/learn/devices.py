"""Choosing where tensors live."""

from importlib.util import find_spec

import torch

from winnow_torch.errors import ArgumentError, require


def choose_device(name: str, processes: int = 0, fused: bool | None = False) -> torch.device:
    """`processes` are those of this machine that train together under torchrun.

    "auto" never takes MPS. PyTorch keeps a compiled graph there for each new shape, which every
    step of ours has, and its `index_copy_` has scanned every index for every element.
    """
    has_cuda = torch.cuda.is_available() and torch.cuda.device_count() >= processes
    if name == "auto":
        return torch.device("cuda" if has_cuda and not fused else "cpu")
    require(name in ("cpu", "cuda", "mps"), "device", name, "auto, cpu, cuda or mps")
    if name == "mps" and processes:
        raise ArgumentError("device=mps cannot be shared by torchrun's processes; use device=cpu")
    if name == "cuda" and torch.cuda.is_available() and not has_cuda:
        raise ArgumentError(
            f"device=cuda needs a GPU for each of {processes} processes; start fewer"
        )
    if not (name == "cpu" or (has_cuda if name == "cuda" else _mps_works())):
        raise ArgumentError(
            f"device={name}: PyTorch {torch.__version__} finds no such device here that it can "
            "train on; use device=cpu"
        )
    return torch.device(name)


def use_fused(fused: bool | None, device: torch.device) -> bool:
    """As for PyTorch's optimizers, None takes the kernels wherever they can run."""
    has_numba = find_spec("numba") is not None
    if fused and device.type != "cpu":
        raise ArgumentError(
            f"fused=true runs on the CPU only, not on {device.type}; use device=cpu"
        )
    if fused and not has_numba:
        raise ArgumentError("fused=true needs the extra 'fused': pip install numba")
    return has_numba and device.type == "cpu" if fused is None else fused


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
