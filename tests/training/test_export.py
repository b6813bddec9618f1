from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from tests.support import read_rows
from winnow_torch import Checker
from winnow_torch.learn.calibration import calibrate
from winnow_torch.training.export import collapse, tune, words_to_show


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
        tuned, (a_to_b, b_to_a) = tune(model, extractor, keys, labels, allowed, 1_000_000)
        assert np.isfinite(tuned.thresholds[0, 1]) == is_on
        assert a_to_b.false_alarms <= allowed
        assert b_to_a.recall == pytest.approx(500 / 503)


@pytest.mark.parametrize(("false_alarms", "bound"), [(0, 3.0), (1, 4.74), (10, 16.96)])
def test_the_words_needed_follow_poissons_upper_bound(false_alarms, bound):
    assert words_to_show(2, false_alarms) == pytest.approx(bound / 2e-6, rel=0.005)


def test_a_checker_calls_its_fixes_safe_only_if_its_text_can_show_that(
    experiment, toy, capsys, tmp_path
):
    (tmp_path / "rates").write_text("then -> than: 0.3")

    def trained(*overrides):
        folder = experiment("experiment=checker", toy[0], toy[2], *overrides)
        checker = Checker(folder / "model.safetensors")
        [finding] = checker.check("old cats say more dogs then cats by the tree.")
        rows = read_rows(folder / "directions.csv")
        [row] = [x for x in rows if (x["written"], x["suggestion"]) == ("then", "than")]
        assert finding.confidence > 0.99
        return finding.safe, row["safe"], row["more_words"]

    rates = f"checker.slip_rates_file={tmp_path}/rates"
    assert trained(rates) == (False, "no", "10000000")
    assert "at least 10,000,000 more words" in capsys.readouterr().out
    assert trained(rates, "checker.false_alarms_per_million=5000") == (True, "yes", "")
