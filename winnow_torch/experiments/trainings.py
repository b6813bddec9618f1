"""One training of the four systems, with their answers in each test."""

import logging
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from winnow_torch.corpora.cache import digest
from winnow_torch.experiments.groups import Group, joined, outcome_of
from winnow_torch.experiments.reporting.explanations import Strongest
from winnow_torch.experiments.reporting.progress import Progress
from winnow_torch.experiments.reporting.training_curves import TrainingCurves
from winnow_torch.experiments.results import Curves, Outcome
from winnow_torch.experiments.stages import Stage, Store
from winnow_torch.learn.checkpoints import Checkpoints
from winnow_torch.learn.features.contexts import Contexts
from winnow_torch.learn.memory import piece_size, runs
from winnow_torch.learn.settings import WinnowSettings
from winnow_torch.learn.winnow import Winnow
from winnow_torch.runs.packing import digest_of

log = logging.getLogger(__name__)

_GROUP_CASES = 300_000  # on the CPU
_CELL_BYTES = 16  # that one column of one case needs in training, with its share of the weights


@dataclass(frozen=True)
class Training:
    cases: Stage[Contexts]
    tests: Mapping[str, Stage[Contexts]]  # by condition
    pruning: str
    winnow: WinnowSettings
    fused: bool
    incremental: bool  # whether Winnow then goes on to learn from its one test
    store: Store = field(compare=False)
    checkpoints: Checkpoints = field(compare=False)
    show: Callable[[Mapping[str, Curves]], None] = field(compare=False)  # while it takes long


class Trained(NamedTuple):
    outcomes: list[Outcome]
    strongest: Strongest
    curves: dict[str, Curves]  # by condition


def train(training: Training) -> Trained:
    cases, parts, strongest = training.cases.value, [], Strongest()
    log.info("%s: training on %d cases", ", ".join(training.tests), sum(cases.sizes))
    plan = _plan(cases)
    checkpoints = training.checkpoints.for_plan(digest_of(training), digest(plan))
    curves = TrainingCurves(cases.cases.sets, training.show)
    with closing(Progress(cases.sizes)) as progress:
        for lanes in plan:
            group = Group(
                training.cases,
                training.tests,
                lanes,
                training.pruning,
                training.fused,
                training.store,
            )
            observers = (progress.observer(lanes), curves.observer(lanes, group.tests))
            winnow = Winnow(training.winnow, checkpoints, observers, training.fused)
            winnow.fit(group.examples)
            outcomes, own_strongest = group.results(winnow)
            if training.incremental:
                outcomes.append(_learn_incrementally(winnow, group))
            parts.append(outcomes)
            strongest |= own_strongest
            del group, winnow  # before the next group needs their memory
    return Trained(list(map(joined, zip(*parts, strict=True))), strongest, curves.by_condition)


def _learn_incrementally(winnow: Winnow, group: Group) -> Outcome:
    [test] = group.tests.values()
    outcome = outcome_of("winnow", winnow, winnow.scores_while_learning, test)
    return replace(outcome, condition="incremental")


def _plan(cases: Contexts) -> list[slice]:
    """Sets are trained in groups that fit the memory. Checkpoints hold for one such plan."""
    columns = max(len(cases.extractor.columns), 1)
    fitting = piece_size(cases.device, _CELL_BYTES * columns, _GROUP_CASES)
    return list(runs(cases.sizes, min(fitting, (2**31 - 1) // columns)))
