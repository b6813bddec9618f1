import doctest
import pickle
import sys
import warnings
from functools import partial

import numpy as np
import pytest
import torch
from scipy import sparse
from sklearn.datasets import load_breast_cancer, load_digits
from sklearn.exceptions import NotFittedError
from sklearn.feature_extraction.text import CountVectorizer, HashingVectorizer
from sklearn.feature_selection import SelectFromModel
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, StratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

from tests.support import ROOT, run, toy_text
from winnow_torch import WinnowClassifier, WinnowError
from winnow_torch.classifier import estimator
from winnow_torch.storage import load_arrays, save_arrays


def littlestone(seed, examples=5000, features=2000):
    x = np.random.default_rng(seed).random((examples, features)) < 0.13
    return x, x[:, :5].any(axis=1)


def colours(examples=600):
    generator = np.random.default_rng(0)
    labels = generator.integers(4, size=examples)
    x = generator.random((examples, 40)) < 0.1
    x[:, :4] = np.eye(4, dtype=bool)[labels]
    return x.astype(np.float32), np.array(["red", "green", "blue", "grey"])[labels]


@parametrize_with_checks([WinnowClassifier(passes=2, steps_per_pass=4)])
def test_scikit_learns_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize(("seed", "names"), [(0, [0, 1]), (1, ["none", "any"])])
def test_littlestones_problem_is_learned_whichever_class_comes_first(seed, names):
    x, y = littlestone(seed)
    y = np.array(names)[y.astype(int)]
    assert WinnowClassifier().fit(x[:3000], y[:3000]).score(x[3000:], y[3000:]) >= 0.99


@pytest.mark.parametrize("batch", [100, 3000])
def test_partial_fit_learns_it_in_one_pass(batch):
    x, y = littlestone(2)
    learner = WinnowClassifier()
    for start in range(0, 3000, batch):
        learner.partial_fit(x[start : start + batch], y[start : start + batch], [False, True])
    assert learner.score(x[3000:], y[3000:]) >= 0.97
    with pytest.raises(ValueError, match="not in classes"):
        learner.partial_fit(x[:1], [7])


@pytest.mark.filterwarnings("ignore:Sparse CSR")
@pytest.mark.parametrize(
    "convert",
    [
        sparse.csc_matrix,
        lambda x: 7 * x - (x == 0),
        lambda x: torch.tensor(x, dtype=torch.bfloat16, requires_grad=True),
        lambda x: torch.tensor(x).to_sparse(),
        lambda x: torch.tensor(x).to_sparse_csr(),
    ],
)
def test_every_kind_of_input_gives_the_same_probabilities(convert):
    x, y = colours(200)
    expected = WinnowClassifier(passes=2).fit(x, y).predict_proba(x)
    learner = WinnowClassifier(passes=2, device="cpu").fit(convert(x), y)
    assert np.allclose(learner.predict_proba(convert(x)), expected, atol=1e-4)
    assert learner.score(convert(x), y) == 1


def test_probabilities_follow_the_noise_in_the_labels():
    x, y = littlestone(3, 6000, 20)
    noisy = y ^ (np.random.default_rng(0).random(len(y)) < 0.2)
    learners = [WinnowClassifier(random_state=n).fit(x[:4000], noisy[:4000]) for n in range(8)]
    sureness = np.mean([one.predict_proba(x[4000:]).max(axis=1) for one in learners])
    accuracy = np.mean([one.score(x[4000:], noisy[4000:]) for one in learners])
    assert sureness == pytest.approx(accuracy, abs=0.06)


def test_it_classifies_text_in_a_grid_search():
    texts = toy_text(300).splitlines()
    pipeline = make_pipeline(CountVectorizer(), WinnowClassifier(passes=3, steps_per_pass=16))
    search = GridSearchCV(pipeline, {"winnowclassifier__alpha": [1.2, 1.5]}, cv=2)
    assert search.fit(texts, ["peace" in text for text in texts]).best_score_ > 0.95


def test_a_saved_one_predicts_and_goes_on_learning_alike(tmp_path):
    x, y = colours()
    learner = WinnowClassifier(alpha=1.3).fit(x[:400], y[:400])
    learner.save(tmp_path / "m")
    loaded = WinnowClassifier.load(tmp_path / "m")
    assert loaded.get_params() == learner.get_params()
    for one in (learner, loaded):
        one.partial_fit(x[400:], y[400:])
    assert np.array_equal(loaded.decision_function(x), learner.decision_function(x))
    with pytest.raises(WinnowError, match="not a WinnowClassifier"):
        WinnowClassifier.load(ROOT / "tests" / "data" / "format-1.safetensors")


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_classifier_still_predicts(version):
    """Never regenerate these files: they stand for those that users have stored."""
    x, y = colours()
    stored = WinnowClassifier.load(ROOT / f"tests/data/classifier-format-{version}.safetensors")
    assert stored.predict(x).tolist() == y.tolist()


@pytest.mark.parametrize(
    "release", ["8ab6452", "1b530a2", "1b530a2-balanced", "cf7f462", "cf7f462-balanced"]
)
def test_a_pickle_of_a_release_gives_its_logits_and_goes_on_learning(release):
    """Each release wrote its own, after `fit` on 200 colours. Never regenerate them."""
    x, y = colours()
    stored = pickle.loads((ROOT / f"tests/data/classifier-{release}.pickle").read_bytes())
    learner = stored["classifier"]
    np.testing.assert_allclose(learner.decision_function(x[-20:]), stored["logits"], atol=1e-4)
    assert learner.partial_fit(x[200:400], y[200:400]).score(x[400:], y[400:]) == 1


def test_a_pickle_holds_no_tensor_and_loads_without_its_gpu():
    x, y = colours()
    learner = WinnowClassifier(device="cpu").fit(x[:200], y[:200]).set_params(alpha=0)
    data = pickle.dumps(learner)
    assert b"torch._utils" not in data and b"winnow_torch.learn" not in data
    state = learner.__getstate__()
    state["_saved"] = (*state["_saved"][:2], "cuda:99")
    (copy := WinnowClassifier()).__setstate__(state)
    assert np.array_equal(copy.decision_function(x), learner.decision_function(x))
    for each in (copy, learner):
        each.set_params(alpha=1.3).partial_fit(x[200:], y[200:])
    assert np.array_equal(copy.decision_function(x), learner.decision_function(x))


def test_importing_the_package_loads_no_torch():
    program = "import sys; from winnow_torch import *; print('torch' in sys.modules)"
    assert run([sys.executable, "-c", program]).stdout == "False\n"


def test_the_docstrings_example_holds():
    assert doctest.testmod(estimator)[:2] == (0, 1)


def test_saved_weights_of_the_wrong_shape_are_refused(tmp_path):
    path = tmp_path / "classifier.safetensors"
    WinnowClassifier().fit(np.eye(4), [0, 1, 0, 1]).save(path)
    arrays, header = load_arrays(path)
    assert arrays["weights"].shape == (5, 10)
    save_arrays(tmp_path / "cut", arrays | {"weights": arrays["weights"][:1]}, header)
    with pytest.raises(WinnowError, match="'weights' is missing or has the wrong shape"):
        WinnowClassifier.load(tmp_path / "cut")


def test_losing_most_of_the_input_is_warned_of_with_the_remedy():
    with pytest.warns(UserWarning, match="KBinsDiscretizer"):
        WinnowClassifier(passes=1).fit(*load_breast_cancer(return_X_y=True))
    texts = toy_text(50).splitlines()
    y = ["peace" in text for text in texts]
    with pytest.warns(UserWarning, match="alternate_sign=False"):
        WinnowClassifier().partial_fit(HashingVectorizer().transform(texts), y, [False, True])
    with warnings.catch_warnings(action="error"):
        WinnowClassifier(passes=1).fit(HashingVectorizer(alternate_sign=False).transform(texts), y)
        WinnowClassifier(passes=1).fit(*load_digits(return_X_y=True))


def test_balanced_weights_learn_pixels_as_logistic_regression_does():
    x, y = load_digits(return_X_y=True)
    learners = (WinnowClassifier(balanced=True), LogisticRegression())
    folds = StratifiedKFold(4, shuffle=True, random_state=1)
    ours, theirs = (cross_val_score(one, x > 7, y, cv=folds).mean() for one in learners)
    assert ours > theirs - 0.02


@pytest.mark.parametrize("balanced", [False, True])
@pytest.mark.parametrize("classes", [2, 4])
def test_the_coefficients_give_the_logits_and_select_the_features(balanced, classes):
    x, y = colours()
    x, y = (part[np.isin(y, ["red", "green", "blue", "grey"][:classes])] for part in (x, y))
    selector = SelectFromModel(WinnowClassifier(balanced=balanced), max_features=classes).fit(x, y)
    learner = selector.estimator_
    linear = (x @ learner.coef_.T + learner.intercept_).squeeze()
    np.testing.assert_allclose(linear, learner.decision_function(x), atol=1e-3)
    assert selector.get_support(indices=True).tolist() == list(range(classes))
    np.testing.assert_allclose(np.exp(learner.predict_log_proba(x)), learner.predict_proba(x))


def test_a_heavier_class_is_predicted_more_often():
    x, y = littlestone(4, 3000, 20)
    y ^= np.random.default_rng(0).random(len(y)) < 0.3
    plain, heavy = (WinnowClassifier(class_weight=w).fit(x, y) for w in (None, {True: 5.0}))
    online = WinnowClassifier().partial_fit(x, y, [False, True], sample_weight=1 + 4 * y)
    assert min(heavy.predict(x).mean(), online.predict(x).mean()) > plain.predict(x).mean() + 0.2


@pytest.mark.parametrize("scale", [1 / 600, 1e9, 1e300])
def test_only_the_ratios_of_weights_count(scale):
    x, y = colours()
    weights = np.random.default_rng(0).uniform(0.5, 1.5, len(y))
    for learn in (
        WinnowClassifier.fit,
        partial(WinnowClassifier.partial_fit, classes=np.unique(y)),
    ):
        usual, scaled = (
            learn(WinnowClassifier(), x, y, sample_weight=weights * n) for n in (1, scale)
        )
        assert scaled.score(x, y) > 0.95 and int(scaled.clouds_.seen) == int(usual.clouds_.seen)
        np.testing.assert_allclose(scaled.coef_, usual.coef_, atol=1e-3)


@pytest.mark.parametrize("fused", [False, None])
def test_light_rows_teach_little_and_none_is_lost(fused):
    x, y = colours(1200)
    is_noise = np.arange(len(y)) % 3 > 0
    noisy = np.where(is_noise, np.roll(np.unique(y), 1)[np.unique(y).searchsorted(y)], y)
    learner = WinnowClassifier(fused=fused)
    learner.partial_fit(x, noisy, np.unique(y), sample_weight=np.where(is_noise, 1e-6, 1))
    assert learner.score(x, y) > 0.9 and int(learner.clouds_.seen) == len(y)


@pytest.mark.parametrize("weight", [-1, np.nan, np.inf, "heavy"])
def test_a_bad_class_weight_is_named(weight):
    with pytest.raises(ValueError, match="class_weight must"):
        WinnowClassifier(class_weight={0: weight}).fit(np.eye(2), [0, 1])


def test_features_that_were_never_met_take_no_room():
    texts = toy_text(150).splitlines()
    x = HashingVectorizer(alternate_sign=False).transform(texts)
    learner = WinnowClassifier(passes=1).fit(x, np.arange(150) % 15)
    assert len(data := pickle.dumps(learner)) < 1e6
    assert np.array_equal(pickle.loads(data).decision_function(x), learner.decision_function(x))


@pytest.mark.parametrize("balanced", [False, True])
def test_one_row_at_a_time_is_learned_with_or_without_the_kernel(balanced):
    pytest.importorskip("numba")
    x, y = colours(300)
    by_row = WinnowClassifier(balanced=balanced)
    for row in range(300):
        by_row.partial_fit(x[[row]], y[[row]], np.unique(y))
    assert by_row.score(x, y) > 0.95
    plain, fused = (
        WinnowClassifier(balanced=balanced, steps_per_pass=None, passes=1, fused=flag).fit(x, y)
        for flag in (False, True)
    )
    np.testing.assert_allclose(fused.coef_, plain.coef_, atol=1e-3)


def test_changed_parameters_take_effect_or_are_refused_and_the_file_still_loads(tmp_path):
    x, y = colours()
    first, second = (WinnowClassifier().partial_fit(x[:50], y[:50], np.unique(y)) for _ in "12")
    second.set_params(alpha=2.0, margin=0.8)
    for one in (first, second):
        one.partial_fit(x[50:], y[50:])
    assert not np.allclose(first.coef_, second.coef_)
    with pytest.raises(ValueError, match="number of betas"):
        first.set_params(betas=(0.8, 0.9)).partial_fit(x, y)
    first.save(tmp_path / "m")
    assert np.array_equal(WinnowClassifier.load(tmp_path / "m").coef_, first.coef_)


@pytest.mark.parametrize("device", ["tpu", "cpu:x", 7])
def test_a_bad_device_is_a_value_error_and_leaves_it_unfitted(device):
    learner = WinnowClassifier().fit(np.eye(2), [0, 1])
    with pytest.raises(ValueError, match="device"):
        learner.set_params(device=device).fit(np.eye(2), [0, 1])
    with pytest.raises(NotFittedError):
        learner.predict(np.eye(2))
