"""What can be shown of CUDA and MPS without either: which kernels are called, and the waits."""

import re
from collections import Counter
from functools import cache
from pathlib import Path

import pytest
import torch
import torchgen
import yaml
from torch.overrides import TorchFunctionMode
from torch.utils._python_dispatch import TorchDispatchMode
from torch.utils._pytree import tree_leaves

from tests.learn.test_winnow import BATCHED, FAST, ONLINE, REFINED, STRONG, fitted
from tests.support import examples_of, stream, table_settings
from winnow_torch import WinnowError
from winnow_torch.learn import devices
from winnow_torch.learn.bayes import Baseline, Bayes, NaiveBayes
from winnow_torch.training.table.cloud import Pairs, SharedCloud
from winnow_torch.training.table.distributed import Processes

SIZED_BY_DATA = {"nonzero", "masked_select", "bincount", "unique_consecutive", "_unique2"}
EVERYWHERE = {"CompositeImplicitAutograd", "CompositeExplicitAutograd"}
EVERYWHERE.add("CompositeExplicitAutogradNonFunctional")


@cache
def kernel_table():
    path = Path(torchgen.__file__).parent / "packaged/ATen/native/native_functions.yaml"
    entries = yaml.load(path.read_text("utf-8"), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    return {entry["func"].partition("(")[0]: entry for entry in entries}


def has_kernel(name, device, layout=torch.strided):
    entry = kernel_table()[name]
    if layout == torch.strided and "structured_delegate" in entry:
        entry = kernel_table()[entry["structured_delegate"]]
    listed = {key for keys in entry.get("dispatch", EVERYWHERE) for key in re.split(", *", keys)}
    if "ufunc_inner_loop" in entry:
        listed |= {"CPU", "CUDA"}
    prefix = {torch.strided: "", torch.sparse_coo: "Sparse", torch.sparse_csr: "SparseCsr"}[layout]
    return prefix + device in listed or (not prefix and bool(listed & EVERYWHERE))


class Recorder(TorchDispatchMode):
    """Records each operator, and counts the calls at which the host would wait for a device."""

    def __init__(self):
        super().__init__()
        self.operators, self.dtypes, self.waits = set(), set(), Counter()

    def __torch_dispatch__(self, operator, types, args=(), kwargs=None):
        result = operator(*args, **(kwargs or {}))
        name = operator.name().removeprefix("aten::")
        tensors = [x for x in tree_leaves((args, kwargs, result)) if isinstance(x, torch.Tensor)]
        self.operators |= {(name, tensor.layout) for tensor in tensors}
        self.dtypes |= {tensor.dtype for tensor in tensors}
        base = name.partition(".")[0]
        masks = base in ("index", "index_put", "index_put_") and any(
            index is not None and index.dtype == torch.bool for index in args[1]
        )
        unsized = base == "repeat_interleave" and (kwargs or {}).get("output_size") is None
        if base in SIZED_BY_DATA or base == "_local_scalar_dense" or masks or unsized:
            self.waits[base] += 1
        return result


class Transfers(TorchFunctionMode):
    """On the CPU these reach no operator, but on a device they wait."""

    def __init__(self, waits):
        super().__init__()
        self.waits = waits

    def __torch_function__(self, function, types, args=(), kwargs=None):
        if function.__name__ in ("tolist", "cpu"):
            self.waits[function.__name__] += 1
        return function(*args, **(kwargs or {}))


def table_step(learner):
    generator = torch.Generator().manual_seed(0)
    slots = torch.randint(256, (40, 2, 6), dtype=torch.int, generator=generator)
    pairs = Pairs(slots, torch.zeros(40), torch.rand(40, generator=generator))
    table = SharedCloud(table_settings(bits=8, learner=learner), torch.device("cpu"))
    return lambda: (table.step(pairs, 1.0), table.winners(table.table), table.thin())


@pytest.fixture(scope="module")
def recorded():
    examples = examples_of(stream(0, 200), stream(1, 100, words=3))
    capped = examples.__class__(**{**vars(examples), "counts": examples.counts * 3})
    claims = torch.ones_like(examples.x.columns)
    steps = [table_step("winnow"), table_step("logistic")]
    with Recorder() as recorder:
        for recipe in (ONLINE, BATCHED, STRONG, REFINED, FAST):
            winnow = fitted(recipe, capped)
            winnow.scores(examples), winnow.word_weights(), winnow.feature_counts()
        winnow.scores_while_learning(examples)
        for learner in (Baseline(), NaiveBayes(), Bayes()):
            learner.fit(examples)
            learner.scores(examples.__class__(**{**vars(examples), "claims": claims}))
        for step in steps:
            step()
    return recorder


@pytest.mark.parametrize("device", ["CPU", "CUDA", "MPS"])
def test_every_operator_of_training_and_scoring_has_a_kernel(recorded, device):
    if device == "MPS" and torch.__version__ < "2.10":
        pytest.skip("device=auto passes over MPS in these versions")
    assert len(recorded.operators) > 40
    assert [op for op in recorded.operators if not has_kernel(op[0], device, op[1])] == []


def test_the_table_of_kernels_would_have_caught_csr_tensors():
    assert has_kernel("crow_indices", "CUDA", torch.sparse_csr)
    assert not has_kernel("crow_indices", "MPS", torch.sparse_csr)
    assert not has_kernel("mkldnn_linear", "MPS")


def test_nothing_is_computed_in_float64(recorded):
    assert torch.float32 in recorded.dtypes
    assert not recorded.dtypes & {torch.float64, torch.complex128}


@pytest.mark.parametrize("recipe", [ONLINE, BATCHED, STRONG, FAST])
def test_a_training_step_waits_for_the_device_twice(recipe):
    examples, totals = examples_of(stream(0, 200), stream(1, 100)), []
    with Recorder() as recorder, Transfers(recorder.waits):
        fitted(recipe, examples, observe=lambda *_: totals.append(recorder.waits.total()))
    waits = torch.tensor(totals).diff()
    assert waits.median() == 2
    assert (waits > 2).sum() < recipe.passes  # a new pass finds out which examples are due


def test_a_step_of_the_shared_table_waits_twice():
    step = table_step("winnow")
    with Recorder() as recorder, Transfers(recorder.waits):
        step()
    assert recorder.waits.total() == 2


def test_auto_chooses_only_what_will_work(monkeypatch):
    monkeypatch.setattr(devices, "_mps_works", lambda: True)
    monkeypatch.setattr(torch.cuda, "is_available", lambda: False)
    assert devices.choose_device("auto").type == "cpu"
    with pytest.raises(WinnowError, match="torchrun"):
        devices.choose_device("mps", processes=2)
    monkeypatch.setattr(torch.cuda, "is_available", lambda: True)
    monkeypatch.setattr(torch.cuda, "device_count", lambda: 1)
    choices = [devices.choose_device("auto", *more).type for more in ((), (2,), (0, True))]
    assert choices == ["cuda", "cpu", "cpu"]


@pytest.mark.parametrize(
    ("message", "kind"),
    [("CUDA out of memory", RuntimeError), ("Connection closed by peer", WinnowError)],
)
def test_an_error_among_processes_shows_its_real_cause(monkeypatch, message, kind):
    def fail(*_):
        raise RuntimeError(message)

    monkeypatch.setattr(torch.distributed, "broadcast", fail)
    with pytest.raises(kind, match=message):
        Processes(torch.device("cpu"), size=2).share([torch.zeros(1)])
