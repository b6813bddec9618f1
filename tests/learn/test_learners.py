"""The contract that every learner keeps, and Bayes's arithmetic."""

import math
from dataclasses import replace

import pytest
import torch

from tests.support import accuracy_of, stream
from winnow_torch import WinnowError
from winnow_torch.learn.bayes import Baseline, Bayes, NaiveBayes
from winnow_torch.learn.devices import choose_device
from winnow_torch.learn.settings import WinnowSettings
from winnow_torch.learn.winnow import Winnow

MAKERS = {
    "baseline": Baseline,
    "naive_bayes": NaiveBayes,
    "bayes": Bayes,
    "winnow": lambda: Winnow(WinnowSettings(passes=3, steps_per_pass=20)),
}


@pytest.fixture(params=MAKERS)
def fit(request):
    def fitted(examples):
        learner = MAKERS[request.param]()
        learner.fit(examples)
        return learner

    fitted.name = request.param
    return fitted


def test_a_clear_cue_is_learned(fit, examples_on):
    learner = fit(examples_on(stream(0, 600, noise=0), stream(1, 600, words=3, noise=0)))
    accuracy = accuracy_of(
        learner, examples_on(stream(2, 300, noise=0), stream(3, 300, 3, noise=0))
    )
    assert accuracy < 0.5 if fit.name == "baseline" else accuracy > 0.97


def test_labels_unrelated_to_the_context_score_at_chance(fit, examples_on):
    learner = fit(examples_on(stream(0, 2000, noise=1)))
    assert accuracy_of(learner, examples_on(stream(1, 4000, noise=1))) == pytest.approx(
        0.5, abs=0.03
    )


def test_scores_are_repeatable_and_do_not_read_labels(fit, examples_on):
    train, test = examples_on(stream(0, 300)), examples_on(stream(1, 100))
    assert torch.equal(fit(train).scores(test), fit(train).scores(replace(test, labels=None)))


def test_without_evidence_the_commonest_word_wins_and_an_empty_lane_does_no_harm(fit, examples_on):
    learner = fit(examples_on([([0], 0)] + [([1], 1)] * 3, []))
    assert learner.scores(examples_on([([], 0)], [([5], 0)])).argmax(dim=1).tolist() == [1, 0]


# Of 6 cases of the first word and 4 of the second, feature 0 is in 6 and 0, feature 1 in 3 and 2,
# and feature 2 in 0 and 2. Chi-square is 10, 0 and 3.75.
BY_HAND = [([0, 1], 0)] * 3 + [([0], 0)] * 3 + [([1], 1)] * 2 + [([2], 1)] * 2
P0, P2 = 0.0015654, 0.0528075
LIKELIHOODS = [(1 - P0 + P0 * 0.6, P0 * 0.6), (0.5, 0.5), (P2 * 0.2, (1 - P2) * 0.5 + P2 * 0.2)]


@pytest.mark.parametrize(
    ("maker", "claims", "used"),
    [
        (NaiveBayes, [1, 1, 1], [0, 1, 2]),
        (Bayes, [1, 2, 4], [0, 1, 2]),
        (Bayes, [1, 2, 1], [0, 1]),  # strengths are 7/8, 4/7 and 3/4
        (Bayes, [1, 2, 2], [0, 2]),
        (Bayes, [1, 2, 3], [0, 1]),  # a dropped feature blocks no other
    ],
)
def test_bayes_equals_values_worked_out_by_hand(maker, claims, used, examples_on):
    learner = maker()
    learner.fit(examples_on(BY_HAND, features=3, words=2))
    case = examples_on([([0, 1, 2], 0)], features=3, words=2)
    scores = learner.scores(
        replace(case, claims=torch.tensor(claims, dtype=torch.int).to(case.device))
    )
    expected = [
        p * math.prod(LIKELIHOODS[f][word] for f in used) for word, p in enumerate([0.6, 0.4])
    ]
    assert scores.exp()[0].tolist() == pytest.approx(expected, rel=1e-4)


def test_an_absent_device_is_named(monkeypatch):
    monkeypatch.setattr(torch.cuda, "is_available", lambda: False)
    with pytest.raises(WinnowError, match="device=cuda"):
        choose_device("cuda")


def test_mps_is_used_only_if_it_is_asked_for_and_can_multiply(monkeypatch):
    def no_kernel(*arguments, **options):
        raise NotImplementedError("aten::_embedding_bag")

    monkeypatch.setattr(torch.cuda, "is_available", lambda: False)
    monkeypatch.setattr(torch.backends.mps, "is_available", lambda: True)
    monkeypatch.setattr(torch, "zeros", lambda *shape, **options: None)
    monkeypatch.setattr(torch.nn.functional, "embedding_bag", lambda *_, **options: None)
    assert [choose_device(name).type for name in ("auto", "mps")] == ["cpu", "mps"]
    monkeypatch.setattr(torch.nn.functional, "embedding_bag", no_kernel)
    with pytest.raises(WinnowError, match="use device=cpu"):
        choose_device("mps")
