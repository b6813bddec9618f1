"""What can be shown of CUDA and MPS without either: which kernels are called, and the waits."""

import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
import torch
import torchgen
import yaml

from tests.accelerator import simulated_cuda
from tests.learn.test_winnow import ALL, BATCHED, FAST, ONLINE, STRONG, fitted
from tests.support import examples_of, stream, table_settings
from winnow_torch import Clouds, WinnowError
from winnow_torch.learn import batches, devices
from winnow_torch.training.table.cloud import Pairs, SharedCloud
from winnow_torch.training.table.distributed import Processes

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


def table_step(learner):
    generator = torch.Generator().manual_seed(0)
    slots = torch.randint(256, (40, 2, 6), dtype=torch.int, generator=generator)
    pairs = Pairs(slots, torch.zeros(40), torch.rand(40, generator=generator))
    pairs = Pairs(*(part.to("cuda") for part in pairs))
    table = SharedCloud(table_settings(bits=8, learner=learner), torch.device("cuda"))
    return lambda: (table.step(pairs, 1.0), table.winners(table.table), table.thin())


def test_every_operator_has_a_kernel_and_only_the_word_classes_use_float64(experiment, toy):
    refined = ("recipe.merge_blocks=true", "recipe.drop_below=0.01", "recipe.pruning=chi_square")
    with simulated_cuda() as device:
        experiment(*toy[:3], "recipe=strong", "recipe.passes=2", "cap=100", *refined)
        experiment(*toy, "experiment=sup_unsup", "recipe=fast", "recipe.passes=2")
        Clouds(3, 2, balanced=True).to("cuda").update(
            torch.eye(3).to("cuda"), torch.zeros(3).to("cuda").int()
        )
        table_step("winnow")(), table_step("logistic")()
    assert len(device.operators) > 100
    assert [name for name in device.operators if not has_kernel(name, "CUDA")] == []
    # On MPS, the word classes' axes are found on the host.
    assert device.in_float64 == {"_main_axes"}
    if torch.__version__ >= "2.13":
        assert {x for x in device.operators if not has_kernel(x, "MPS")} <= {"_linalg_eigh"}


def test_the_table_of_kernels_would_have_caught_csr_tensors():
    assert has_kernel("crow_indices", "CUDA", torch.sparse_csr)
    assert not has_kernel("crow_indices", "MPS", torch.sparse_csr)
    assert not has_kernel("mkldnn_linear", "MPS")


@pytest.mark.parametrize("recipe", [ONLINE, BATCHED, STRONG, FAST])
def test_a_step_on_an_accelerator_takes_few_operators_and_never_waits(recipe):
    totals = []
    with simulated_cuda() as device:

        def count(*_):
            totals.append((device.operators.total(), device.waits.total()))

        twice = replace(recipe, passes=max(recipe.passes, 3))
        fitted(twice, examples_of(stream(0, 100), stream(1, 50), device="cuda"), observe=count)
    operators, waits = torch.tensor(totals).diff(dim=0).T
    assert operators.median() <= 25
    assert (waits > 0).sum() < twice.passes  # only as a pass begins, to prepare its batches


def test_a_step_of_the_shared_table_waits_twice():
    with simulated_cuda() as device:
        step = table_step("winnow")
        device.waits.clear()
        step()
    assert device.waits.total() - device.waits["upload"] == 2


@ALL
def test_selecting_and_masking_give_the_same_weights(monkeypatch, recipe):
    examples, states = examples_of(stream(0, 300), stream(1, 100, words=3)), []
    monkeypatch.setattr(batches, "_BLOCK", 7)
    for few_entries in (0, 10**9):
        monkeypatch.setattr(batches, "_FEW_ENTRIES", few_entries)
        states.append(fitted(recipe, examples).clouds.state_dict())
    torch.testing.assert_close(*states, rtol=0, atol=0)


@pytest.mark.parametrize("recipe", [STRONG, FAST])
def test_an_accelerator_learns_what_the_cpu_does(accelerator, recipe):
    streams = (stream(0, 211), stream(1, 149, words=3))
    here, there = (fitted(recipe, examples_of(*streams, device=x)) for x in ("cpu", accelerator))
    torch.testing.assert_close(there.clouds.weights.cpu(), here.clouds.weights, rtol=1e-3, atol=0)


@pytest.mark.parametrize(
    "options", [["experiment=sup_unsup"], ["recipe=strong", "recipe.passes=2"]]
)
def test_a_run_gives_the_same_answers_with_any_amount_of_free_memory(experiment, toy, options):
    overrides = [*toy[: 3 if "recipe=strong" in options else 4], "train_fraction=0.2", *options]
    answers, operators = [], []
    for free_bytes in (8 << 30, 1 << 18 if len(options) == 1 else 1 << 23):
        with simulated_cuda(free_bytes) as device:
            answers.append((experiment(*overrides) / "cases.csv").read_bytes())
        operators.append(device.operators.total())
    assert (
        answers[0]
        == answers[1]
        == (experiment(*overrides, "device=cpu") / "cases.csv").read_bytes()
    )
    assert operators[0] < operators[1]


def test_the_default_run_seldom_waits(paper_corpora, experiment):
    with simulated_cuda() as device:
        experiment()
    assert 10 < device.waits.total() <= 200


def test_the_simulated_device_refuses_what_a_real_one_would():
    with simulated_cuda() as device:
        there = torch.ones(2).to("cuda")
        with pytest.raises(RuntimeError, match="both the device and the host"):
            there + torch.ones(2)
        with pytest.raises((RuntimeError, TypeError)):
            there.numpy()
        there.tolist(), there[there > 0], bool(there[0])
    assert device.waits == {"upload": 1, "download": 1, "index": 1, "_local_scalar_dense": 1}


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
