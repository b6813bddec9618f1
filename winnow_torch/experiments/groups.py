"""A group of confusion sets, from their cases to the four systems' answers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from winnow_torch.experiments.reporting.explanations import Explainer, Strongest
from winnow_torch.experiments.results import Outcome
from winnow_torch.experiments.stages import Stage, Store
from winnow_torch.learn.bayes import Baseline, Bayes
from winnow_torch.learn.examples import Examples, Learner
from winnow_torch.learn.features.contexts import Contexts
from winnow_torch.learn.features.space import FeatureSpace, learn_features
from winnow_torch.learn.memory import on_host
from winnow_torch.learn.winnow import Winnow

Features = tuple[FeatureSpace, Examples]


class Test(NamedTuple):
    examples: Examples
    benchmarks: list[Outcome]  # with no condition yet


class Group:
    """Some lanes of a training, with all that does not depend on how Winnow learns."""

    def __init__(
        self,
        cases: Stage[Contexts],
        tests: Mapping[str, Stage[Contexts]],
        lanes: slice,
        pruning: str,
        fused: bool,
        store: Store,
    ) -> None:
        self._lanes, self._cases, self._test_cases = lanes, cases, tests
        features = store.shared(Stage(_features, cases, lanes, pruning, fused))
        systems = Stage(_benchmarks, features)
        self._space, self.examples = features.value
        self._tests = {
            condition: store.shared(Stage(_test, features, systems, test, lanes)).value
            for condition, test in tests.items()
        }
        self.tests = {condition: test.examples for condition, test in self._tests.items()}

    def results(self, winnow: Winnow) -> tuple[list[Outcome], Strongest]:
        """Every system's answers, and what a trained Winnow has learned."""
        explainer, outcomes = Explainer(winnow, self._space), []
        for condition, (test, benchmarks) in self._tests.items():
            ours = outcome_of("winnow", winnow, winnow.scores, test)
            contexts = self._test_cases[condition].value.of_lanes(self._lanes)
            ours = replace(ours, deciding=explainer.deciding_features(ours, contexts, test))
            outcomes += [replace(outcome, condition=condition) for outcome in (*benchmarks, ours)]
        contexts, first = self._cases.value.of_lanes(self._lanes), self._lanes.start
        strongest = explainer.strongest_features(contexts, self.examples)
        return outcomes, {(first + lane, label): x for (lane, label), x in strongest.items()}


def _features(cases: Stage[Contexts], lanes: slice, pruning: str, fused: bool) -> Features:
    return learn_features(cases.value.of_lanes(lanes), pruning, fused)


def _benchmarks(features: Stage[Features]) -> dict[str, Learner]:
    baseline, bayes, (_, examples) = Baseline(), Bayes(), features.value
    baseline.fit(examples)
    bayes.fit(examples)
    return {"baseline": baseline, "naive_bayes": bayes.naive(), "bayes": bayes}


def _test(
    features: Stage[Features],
    systems: Stage[dict[str, Learner]],
    cases: Stage[Contexts],
    lanes: slice,
) -> Test:
    space, _ = features.value
    test = space.encode(cases.value.of_lanes(lanes))
    return Test(test, [outcome_of(name, x, x.scores, test) for name, x in systems.value.items()])


def outcome_of(
    system: str, learner: Learner, score: Callable[[Examples], Tensor], test: Examples
) -> Outcome:
    scores = score(test)
    best, second = scores.topk(2, dim=1).values.T
    margins = (best - second).nan_to_num(nan=0.0, posinf=torch.inf)
    features, lanes, answers, predicted, leads = on_host(
        learner.feature_counts(), test.lanes, test.labels, scores.argmax(dim=1), margins
    )
    return Outcome(system, features, lanes, answers, predicted, leads)


def joined(parts: Sequence[Outcome]) -> Outcome:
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
        deciding=deciding,
    )
