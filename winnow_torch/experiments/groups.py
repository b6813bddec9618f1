"""A group of confusion sets, from their cases to the four systems' answers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import torch
from torch import Tensor

from winnow_torch.experiments.reporting.explanations import Explainer, Strongest
from winnow_torch.experiments.results import Outcome, TestCase
from winnow_torch.learn.bayes import Baseline, Bayes
from winnow_torch.learn.examples import Examples, Learner
from winnow_torch.learn.features.contexts import Contexts
from winnow_torch.learn.features.space import learn_features
from winnow_torch.learn.memory import on_host
from winnow_torch.learn.winnow import Winnow


@dataclass(frozen=True)
class Training:
    """What all groups share."""

    cases: Contexts
    tests: Mapping[str, Contexts]  # by condition
    pruning: str
    fused: bool


class Group:
    """Some lanes of a training, with their features."""

    def __init__(self, training: Training, lanes: slice) -> None:
        self._first_lane, self._cases = lanes.start, training.cases.of_lanes(lanes)
        self._test_cases = {name: test.of_lanes(lanes) for name, test in training.tests.items()}
        self._space, self._examples = learn_features(self._cases, training.pruning, training.fused)
        self.tests = {name: self._space.encode(test) for name, test in self._test_cases.items()}

    def results(self, winnow: Winnow, corruption: float | None) -> tuple[list[Outcome], Strongest]:
        """Train and test every system, and explain what Winnow has learned."""
        winnow.fit(self._examples)
        explainer, systems = Explainer(winnow, self._space), _benchmarks(self._examples)
        outcomes = []
        for condition, test in self.tests.items():
            for name, system in systems.items():
                outcomes.append(
                    outcome_of(condition, corruption, name, system, system.scores, test)
                )
            ours = outcome_of(condition, corruption, "winnow", winnow, winnow.scores, test)
            deciding = explainer.deciding_features(ours, self._test_cases[condition], test)
            outcomes.append(replace(ours, deciding=deciding))
        strongest = explainer.strongest_features(self._cases, self._examples)
        first = self._first_lane
        return outcomes, {(first + lane, label): x for (lane, label), x in strongest.items()}


def _benchmarks(examples: Examples) -> dict[str, Learner]:
    baseline, bayes = Baseline(), Bayes()
    baseline.fit(examples)
    bayes.fit(examples)
    return {"baseline": baseline, "naive_bayes": bayes.naive(), "bayes": bayes}


def outcome_of(
    condition: str,
    corruption: float | None,
    system: str,
    learner: Learner,
    score: Callable[[Examples], Tensor],
    test: Examples,
) -> Outcome:
    scores = score(test)
    best, second = scores.topk(2, dim=1).values.T
    margins = (best - second).nan_to_num(nan=0.0, posinf=torch.inf)
    features, lanes, answers, predicted, leads = on_host(
        learner.feature_counts(), test.lanes, test.labels, scores.argmax(dim=1), margins
    )
    return Outcome(condition, corruption, system, features, lanes, answers, predicted, leads)


def joined(parts: Sequence[Outcome], cases: Sequence[TestCase]) -> Outcome:
    """Those of the groups of sets, as one."""
    lanes, deciding, lanes_before, cases_before = [], dict[int, list[str]](), 0, 0
    for part in parts:
        lanes.append(part.lanes + lanes_before)
        deciding |= {case + cases_before: wordings for case, wordings in part.deciding.items()}
        lanes_before += len(part.features)
        cases_before += len(part.lanes)
    return replace(
        parts[0],
        features=np.concatenate([part.features for part in parts]),
        lanes=np.concatenate(lanes),
        answers=np.concatenate([part.answers for part in parts]),
        predicted=np.concatenate([part.predicted for part in parts]),
        margins=np.concatenate([part.margins for part in parts]),
        cases=cases,
        deciding=deciding,
    )
