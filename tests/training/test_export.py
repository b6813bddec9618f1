from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from winnow_torch.learn.calibration import calibrate
from winnow_torch.training.export import collapse, tune


def test_calibration_recovers_the_true_log_odds():
    generator = np.random.default_rng(0)
    scores = generator.normal(size=(20_000, 3))
    labels = (4 * scores + [1, 0, -1] + generator.gumbel(size=scores.shape)).argmax(axis=1)
    scale, bias = calibrate(scores, labels)
    assert [scale, *bias] == pytest.approx([4, 1, 0, -1], abs=0.12)


def test_a_direction_keeps_its_budget_or_is_off():
    weights = np.array([[1.0, 0], [0, 1.0], [0, 1e-4]])
    model = collapse(("a", "b"), np.array([1, 2, 3], np.uint32), weights, np.ones(3), 0.01)
    assert model.keys.tolist() == [1, 2]
    model = replace(model, slip_rates=np.full((2, 2), 0.1))
    # Three clean "a"s look just like "b", and no "b" looks like "a".
    keys = np.array([[1]] * 500 + [[2]] * 503)
    labels = np.array([0] * 503 + [1] * 500)
    extractor = SimpleNamespace(keys=lambda windows: windows)
    for allowed, is_on in ((3, True), (2, False)):
        tuned, (a_to_b, b_to_a) = tune(model, extractor, keys, labels, allowed)
        assert np.isfinite(tuned.thresholds[0, 1]) == is_on
        assert a_to_b.false_alarms <= allowed
        assert b_to_a.recall == pytest.approx(500 / 503)
