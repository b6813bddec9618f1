import math

import numpy as np
import pytest
import torch

from winnow_torch.checker.thresholds import LONGEST_SHOT
from winnow_torch.training.judge_fitting import (
    Labels,
    Row,
    fit_scorers,
    loss,
    threshold_for,
)
from winnow_torch.training.nets import NETS


def test_the_loss_equals_a_value_worked_out_by_hand():
    # A marked place with two candidates, whose chances are 1/2 and 1/4; and a clean place with
    # one, whose chance is 1/5 and which a review refuted. Three errors are marked for each other.
    odds = torch.tensor([2, 1, 0.25]).log()[:, None].expand(3, NETS)
    flags = torch.tensor([[True, False, False], [False, False, False], [False, False, True]])
    labels = Labels(torch.tensor([0, 0, 1]), *flags, torch.ones(2))
    marked, clean = 1.5 / (1 + 1.5 + 0.75), 1 / (1 + 0.6) * (1 - 0.2)
    found = loss(odds, torch.full((3, NETS), math.log(3)), labels)
    assert float(found) / NETS == pytest.approx(-math.log(marked * clean), abs=1e-4)


def test_fitting_recovers_the_chances_in_text_whose_errors_are_unmarked():
    generator, rows = np.random.default_rng(0), []
    for is_marked in [True] * 12_000 + [False] * 4000:  # the marked come from thrice the text
        sign = generator.normal()
        is_error = generator.random() < 1 / (1 + math.exp(2 - 2 * sign))
        verdict = bool(is_error) if not is_marked and generator.random() < 0.2 else None
        if is_error or not is_marked:
            rows.append(Row("rivals", {"sign": sign}, len(rows), is_marked, verdict))
    odds = fit_scorers(rows)["rivals"].odds([{"sign": sign} for sign in (0.0, 1.0, 1.5)])
    assert odds == pytest.approx([-2, 0, 1], abs=0.4)


@pytest.mark.parametrize("per_slip", [5, 50])
def test_made_up_errors_set_the_odds_by_the_rate_at_which_they_were_made(per_slip):
    marks = [True] * 300 + [False] * 3000
    rows = [
        Row("clouds", {"sign": 1.0}, place, is_marked, log_c=math.log(per_slip))
        for place, is_marked in enumerate(marks)
    ]
    [odds] = fit_scorers(rows)["clouds"].odds([{"sign": 1.0}])
    chance = 300 / per_slip / 3000
    assert odds == pytest.approx(math.log(chance / (1 - chance)), abs=0.1)


@pytest.mark.parametrize(
    ("false_alarms", "findings", "threshold"),
    [(0.5, math.inf, 1.01), (1.2, math.inf, 0.01), (9, 1, 2.01), (9, 9, LONGEST_SHOT + 0.01)],
)
def test_a_threshold_is_the_lowest_that_keeps_both_budgets(false_alarms, findings, threshold):
    odds, doubts = np.array([1.0, 3.0, 0.0, 2.0]), np.array([1.0, 0.0, 0.5, 0.1])
    assert threshold_for(odds, doubts, false_alarms, findings) == pytest.approx(threshold)
