"""A stand-in for a GPU, which shows what a run would ask of one. It says nothing of speed.

Inside `simulated_cuda`, tensors can be put on "cuda". The CPU computes them, but as on a real
device they mix with no tensor of the host, and NumPy cannot read them.
"""

import traceback
from collections import Counter
from contextlib import ExitStack, contextmanager
from unittest import mock

import torch
from torch.overrides import TorchFunctionMode
from torch.utils._python_dispatch import TorchDispatchMode
from torch.utils._pytree import tree_leaves, tree_map

CUDA = torch.device("cuda")
_INSIDE = torch.device("meta")  # what PyTorch's core takes the device for
# The host needs these results, or their sizes, before it can go on.
_WAITING = {
    *("_local_scalar_dense", "equal", "nonzero", "masked_select", "bincount"),
    *("unique_consecutive", "_unique2", "_linalg_eigh"),
}


class _OnDevice(torch.Tensor):
    __torch_function__ = torch._C._disabled_torch_function_impl

    @staticmethod
    def __new__(cls, held):
        layout = {"strides": held.stride(), "storage_offset": held.storage_offset()}
        self = cls._make_wrapper_subclass(
            cls, held.shape, **layout, dtype=held.dtype, device=_INSIDE
        )
        self.held = held
        return self

    @classmethod
    def __torch_dispatch__(cls, operator, types, args=(), kwargs=None):
        raise RuntimeError("the simulated device is used outside of simulated_cuda")

    def tolist(self):
        return self.cpu().tolist()

    def __repr__(self):
        return f"on the simulated device: {self.held}"


class Device(TorchDispatchMode):
    """Counts the operators that it is sent, views included, and the times that the host waits."""

    def __init__(self):
        super().__init__()
        self.operators, self.waits = Counter(), Counter()
        self.downloaded = 0  # numbers
        self.in_float64 = set()  # the functions that compute in it

    def __torch_dispatch__(self, operator, types, args=(), kwargs=None):
        kwargs = dict(kwargs or {})
        name = operator.name().removeprefix("aten::")
        base = name.partition(".")[0]
        tensors = [x for x in tree_leaves((args, kwargs)) if isinstance(x, torch.Tensor)]
        reads_device = any(isinstance(x, _OnDevice) for x in tensors)
        target = kwargs.get("device")
        gives_device = reads_device if target is None else target.type == _INSIDE.type
        if not (reads_device or gives_device):
            return operator(*args, **kwargs)

        reads_host = any(not isinstance(x, _OnDevice) and x.dim() for x in tensors)
        if base in ("_to_copy", "copy_"):
            downloads = not gives_device or (base == "copy_" and type(args[0]) is torch.Tensor)
            self.downloaded += args[0].numel() if downloads else 0
            if downloads or (reads_host and not kwargs.get("non_blocking")):
                self.waits["download" if downloads else "upload"] += 1
        elif reads_device and reads_host:
            raise RuntimeError(f"{name} got tensors of both the device and the host")
        elif _waits(base, args, kwargs):
            self.waits[base] += 1
        self.operators[name] += 1

        if target is not None:
            kwargs["device"] = torch.device("cpu")
        given = {id(getattr(x, "held", x)): x for x in tensors}
        args, kwargs = tree_map(lambda x: x.held if isinstance(x, _OnDevice) else x, (args, kwargs))

        def placed(result):
            if not isinstance(result, torch.Tensor):
                return result
            if result.dtype == torch.float64:
                self.in_float64.update(_caller())
            if id(result) in given:
                return given[id(result)]
            return _OnDevice(result) if gives_device else result

        return tree_map(placed, operator(*args, **kwargs))


def _caller():
    """The innermost function of the package that is running, if there is one."""
    for frame, _ in traceback.walk_stack(None):
        if frame.f_globals["__name__"].startswith("winnow_torch."):
            return [frame.f_code.co_name]
    return []


def _waits(base, args, kwargs):
    if base in ("index", "index_put", "index_put_"):
        return any(index is not None and index.dtype == torch.bool for index in args[1])
    return base in _WAITING or (base == "repeat_interleave" and kwargs.get("output_size") is None)


class _Naming(TorchFunctionMode):
    """To Python code, the device is called cuda."""

    def __torch_function__(self, function, types, args=(), kwargs=None):
        if getattr(function, "__self__", None) is torch.Tensor.is_meta:
            return False
        args = list(map(_renamed, args))
        kwargs = {name: _renamed(value) for name, value in (kwargs or {}).items()}
        if function is torch.tensor and kwargs.get("device") == _INSIDE:  # no operator sees these
            return function(*args, **kwargs | {"device": "cpu"}).to(_INSIDE)
        if function is torch.Tensor.new_tensor and isinstance(args[0], _OnDevice):
            return torch.tensor(args[1], dtype=args[0].dtype).to(_INSIDE)
        result = function(*args, **kwargs)
        return CUDA if isinstance(result, torch.device) and result.type == _INSIDE.type else result


def _renamed(value):
    is_cuda = isinstance(value, str | torch.device) and str(value).partition(":")[0] == "cuda"
    return _INSIDE if is_cuda else value


@contextmanager
def simulated_cuda(free_bytes=8 << 30):
    answers = {"is_available": True, "device_count": 1, "get_device_name": "simulated"}
    answers |= {"mem_get_info": (free_bytes, 0), "memory_reserved": 0, "memory_allocated": 0}
    with ExitStack() as stack:
        for name, answer in answers.items():
            stack.enter_context(mock.patch.object(torch.cuda, name, return_value=answer))
        stack.enter_context(mock.patch.object(torch.cuda, "_lazy_init"))
        stack.enter_context(_Naming())
        yield stack.enter_context(Device())
