"""The kernels equal the tensor path with one example at a time, and the rules in plain Python."""

import sys
from dataclasses import replace

import numpy as np
import pytest
import torch

from tests import reference
from tests.learn.test_winnow import FAST, ONLINE, REFINED, fitted
from tests.support import accuracy_of, examples_of, run, stream, table_settings
from winnow_torch import WinnowError
from winnow_torch.learn import devices
from winnow_torch.learn.checkpoints import Checkpoints
from winnow_torch.training.table.cloud import Pairs, SharedCloud

pytest.importorskip("numba")

STREAMS = [stream(0, 211), stream(1, 149, words=3)]
CPU = torch.device("cpu")


def test_the_kernel_is_the_papers_rule():
    clouds = fitted(ONLINE, examples_of(*STREAMS), fused=True).clouds
    for lane, words in enumerate((2, 3)):
        weights, mistakes, votes = reference.train(STREAMS[lane], words, ONLINE)
        dense = [[[node.get(f, 0) for node in cloud] for cloud in weights] for f in range(60)]
        np.testing.assert_allclose(
            clouds.weights.reshape(2, 60, 3, 5)[lane, :, :words], dense, 1e-4
        )
        assert clouds.mistakes[lane, :words].tolist() == mistakes
        np.testing.assert_allclose(clouds.votes()[lane, :words], votes, rtol=1e-4)


@pytest.mark.parametrize(
    "changes",
    [
        {"margin": 0.2, "passes": 3, "resting": 0.05},
        {"link_all": True, "passes": 2, "betas": [0.8]},
        {"betas": [0.5, 0.55, 0.6, 0.7, 0.8, 0.85, 0.9]},
    ],
)
def test_the_kernel_equals_the_online_tensor_path(changes):
    recipe, examples = replace(ONLINE, **changes), examples_of(*STREAMS)
    plain, fused = (fitted(recipe, examples, fused=flag).clouds for flag in (False, True))
    torch.testing.assert_close(fused.state_dict(), plain.state_dict(), rtol=1e-4, atol=0)
    torch.testing.assert_close(fused.votes(), plain.votes())


@pytest.mark.parametrize("recipe", [FAST, REFINED])
def test_any_number_of_threads_gives_the_same_weights(monkeypatch, recipe):
    examples, results = examples_of(*(stream(seed, 400) for seed in range(5))), []
    for threads in (1, 4):
        monkeypatch.setattr(torch, "get_num_threads", lambda threads=threads: threads)
        results.append(fitted(recipe, examples, fused=True))
    assert torch.equal(results[0].clouds.weights, results[1].clouds.weights)
    assert accuracy_of(results[0], examples) > 0.85


def test_a_stopped_run_resumes_to_the_same_weights(tmp_path):
    def stop(_, done):
        if done > 0.5:
            raise KeyboardInterrupt

    examples, checkpoints, steps = examples_of(*STREAMS), Checkpoints(tmp_path, 0), []
    with pytest.raises(KeyboardInterrupt):
        fitted(FAST, examples, checkpoints=checkpoints, observe=stop, fused=True)
    options = {"checkpoints": checkpoints, "observe": lambda _, done: steps.append(done)}
    resumed = fitted(FAST, examples, fused=True, **options)
    assert steps[0] > 0.5
    assert torch.equal(resumed.clouds.weights, fitted(FAST, examples, fused=True).clouds.weights)


@pytest.mark.parametrize("fused", [False, True])
@pytest.mark.parametrize("alphas", [[1.3], [1.2, 1.3, 1.45]])
@pytest.mark.parametrize("learner", ["winnow", "logistic"])
def test_the_table_takes_adagrads_steps_on_a_logistic_loss(learner, alphas, fused):
    settings, generator = (
        table_settings(learner=learner, alphas=alphas, bits=8),
        np.random.default_rng(0),
    )
    slots = np.array([generator.permutation(256)[:10].reshape(2, 5) for _ in range(300)], np.int32)
    slots[::3, 1, 0] = slots[::3, 0, 0]
    offsets, chances = generator.normal(1, 2, 300), generator.random(300)
    pairs = Pairs(torch.from_numpy(slots), *(torch.tensor(x).float() for x in (offsets, chances)))
    cloud, size = SharedCloud(settings, CPU, fused), 100 if fused else 1
    for at in range(0, 300, size):
        cloud.step(Pairs(*(part[at : at + size] for part in pairs)), pace=0.8)
    weights, mistakes = reference.train_table(
        zip(slots.tolist(), offsets, chances, strict=True), settings, 0.8
    )
    dense = [[member.get(slot, 0) for member in weights] for slot in range(256)]
    np.testing.assert_allclose(cloud.table[:, :-1], dense, atol=2e-5)
    assert cloud.mistakes.tolist() == mistakes


def test_without_numba_the_setting_says_what_to_install(monkeypatch):
    monkeypatch.setattr(devices, "find_spec", lambda _: None)
    assert not devices.use_fused(None, CPU)
    with pytest.raises(WinnowError, match="pip install numba"):
        devices.use_fused(True, CPU)


def test_the_kernels_load_where_no_folder_can_hold_their_cache():
    program = (
        "from numba.core import caching;"
        "caching._CacheLocator.ensure_cache_path = lambda self: open('/no/such/folder', 'w');"
        "from winnow_torch.learn.fused import clouds; from winnow_torch.training.table import fused"
    )
    result = run([sys.executable, "-c", program])
    assert result.returncode == 0, result.stderr
