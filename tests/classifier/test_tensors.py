"""Tensors as the classifier's input, and what its weights mean."""

import numpy as np
import pytest
import torch
from scipy import sparse

from tests.accelerator import simulated_cuda
from tests.classifier.test_estimator import colours
from winnow_torch import WinnowClassifier

QUICK = {"passes": 2, "steps_per_pass": 8}


def numbered(examples):
    x, names = colours(examples)
    return x, np.unique(names, return_inverse=True)[1]


def learned(method, x, y, weights=None, **parameters):
    learner = WinnowClassifier(**QUICK | parameters)
    if method == "fit":
        return learner.fit(x, y, weights)
    return learner.partial_fit(x, y, np.arange(4), weights)


@pytest.mark.parametrize("balanced", [False, True])
@pytest.mark.parametrize("method", ["fit", "partial_fit"])
def test_tensors_on_an_accelerator_are_learned_there(accelerator, tmp_path, method, balanced):
    arrays = (*numbered(400), np.random.default_rng(0).uniform(0.5, 2, 400).astype(np.float32))
    x, y, weights = (torch.from_numpy(array).to(accelerator) for array in arrays)
    learner = learned(method, x, y, weights, balanced=balanced)
    assert learner.clouds_.weights.device == x.device
    assert learner.partial_fit(x[:1], y[:1]).score(x, y, weights) > 0.98
    learner.save(tmp_path / "saved")
    loaded = WinnowClassifier.load(tmp_path / "saved", "cpu")
    np.testing.assert_allclose(loaded.predict_proba(arrays[0]), learner.predict_proba(x), atol=1e-4)


def test_a_tensors_features_never_go_to_the_host():
    x, y = numbered(300)
    wide = np.hstack([x, np.random.default_rng(0).random((300, 2000)) < 0.2])
    with simulated_cuda() as device:
        there = torch.from_numpy(wide).to("cuda")
        WinnowClassifier(**QUICK).fit(there, y).predict(there)
    assert 0 < device.downloaded < np.count_nonzero(wide) / 10


def test_auto_leaves_a_tensor_on_the_cpu_and_takes_an_array_to_the_gpu():
    x, y = numbered(50)
    with simulated_cuda():
        inputs = (torch.from_numpy(x), x, sparse.csr_array(x))
        places = [learned("fit", given, y).clouds_.weights.device.type for given in inputs]
    assert places == ["cpu", "cuda", "cuda"]


@pytest.mark.parametrize("wrong", [torch.ones(4), torch.ones(0, 2), torch.eye(4) / 0])
def test_a_wrong_tensor_is_refused_as_an_array_is(wrong):
    with pytest.raises(ValueError, match="X must"):
        WinnowClassifier().fit(wrong, [0, 1, 0, 1])
    with pytest.raises(ValueError, match="3 features, but"):
        WinnowClassifier().fit(torch.eye(4), [0, 1, 0, 1]).predict(torch.eye(3))


@pytest.mark.parametrize("class_weight", [None, "balanced", {0: 4}, {1: 0.3}])
def test_whole_sample_weights_are_repeated_rows_beside_any_class_weight(class_weight):
    x, y = numbered(300)
    times = np.random.default_rng(0).integers(4, size=300) * (1 + (y == 2))
    weighted = learned("fit", x, y, times, class_weight=class_weight)
    repeated = learned("fit", x.repeat(times, 0), y.repeat(times), class_weight=class_weight)
    np.testing.assert_allclose(weighted.coef_, repeated.coef_, atol=1e-5)


def test_balanced_undoes_sample_weights_that_only_favour_a_class():
    x, y = numbered(300)
    plain = learned("fit", x, y, class_weight="balanced")
    favoured = learned("fit", x, y, np.where(y == 0, 50.5, 0.5), class_weight="balanced")
    np.testing.assert_allclose(favoured.coef_, plain.coef_, atol=1e-4)


@pytest.mark.parametrize(
    ("method", "class_weight"), [("fit", None), ("fit", "balanced"), ("partial_fit", None)]
)
def test_rows_of_weight_zero_change_nothing(method, class_weight):
    x, y = numbered(200)
    x[:, -5:], weights = 0, np.random.default_rng(0).uniform(0.5, 2, 200)
    alone = learned(method, x, y, weights, class_weight=class_weight)
    # They have features of their own, and for `fit` a class of their own too.
    more_x, more_y = np.ones((30, 40), np.float32), np.arange(30) % (5 if method == "fit" else 4)
    arrays = (np.vstack([more_x, x]), np.append(more_y, y), np.append(np.zeros(30), weights))
    beside = learned(method, *arrays, class_weight=class_weight)
    assert np.array_equal(beside.predict_proba(arrays[0]), alone.predict_proba(arrays[0]))


def test_a_first_batch_of_weight_zero_changes_nothing():
    x, y = numbered(100)
    learner = learned("partial_fit", np.ones_like(x), y, np.zeros(100)).partial_fit(x, y)
    assert np.array_equal(learner.coef_, learned("partial_fit", x, y).coef_)
