"""What every experiment is made of: train the four systems on a text, and test them on others."""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import torch
from torch import Tensor
from tqdm import tqdm

from winnow_torch.experiments.reporting.board import Board
from winnow_torch.experiments.reporting.explanations import Weights
from winnow_torch.experiments.reporting.training_curves import Observer, TrainingCurves
from winnow_torch.experiments.results import Outcome, TestCase
from winnow_torch.experiments.settings import Settings
from winnow_torch.experiments.splits import Splits
from winnow_torch.experiments.tested import readable_cases
from winnow_torch.features.lexicon import Lexicon
from winnow_torch.features.tag_dictionary import tag_dictionary
from winnow_torch.features.templates import parse_templates, reach_of
from winnow_torch.learn.bayes import Baseline, Bayes
from winnow_torch.learn.checkpoints import Checkpoints
from winnow_torch.learn.devices import choose_device
from winnow_torch.learn.examples import Examples, Learner
from winnow_torch.learn.features.space import learn_features
from winnow_torch.learn.features.word_classes import word_classes
from winnow_torch.learn.winnow import Winnow
from winnow_torch.storage import Array
from winnow_torch.text.cases import Cases, collect_cases
from winnow_torch.text.corpus import Corpus
from winnow_torch.text.hashing import find

log = logging.getLogger(__name__)


_BAR = "{l_bar}{bar}| {remaining}"
_GROUP_CASES = 300_000  # sets are trained in groups of about this size, which bounds memory


@dataclass
class Trained:
    groups: list[tuple[Winnow, dict[str, Examples]]]  # each with its tests, if they are kept
    outcomes: list[Outcome]


class Study:
    def __init__(self, settings: Settings, board: Board, checkpoints: Checkpoints) -> None:
        self.settings, self._checkpoints = settings, checkpoints
        self.device = choose_device(settings.device)
        self.splits = Splits(settings, settings.experiment != "pruned_vs_unpruned")
        self.templates = parse_templates(settings.recipe.templates)
        self.board = board
        self.strongest: dict[tuple[int, int], list[str]] = {}  # of the last training

    def lexicon(self, text: Corpus) -> Lexicon:
        return lexicon_for(self.settings, text, self.splits.tested)

    def train(
        self,
        text: Corpus,
        lexicon: Lexicon,
        tests: Mapping[str, Corpus],
        pruning: str | None = None,
        corruption: float | None = None,
        keep: bool = False,
    ) -> Trained:
        """`tests` are by condition. `corruption` is the level in `text`, if it has any."""
        settings, reach = self.settings, reach_of(self.templates)
        cases = collect_cases(text, settings.sets, reach, settings.seed, settings.cap)
        tested = {name: collect_cases(test, settings.sets, reach) for name, test in tests.items()}
        sizes = list(map(len, cases.labels))
        log.info("%s: training on %d cases", ", ".join(tests), sum(sizes))
        curves, groups, parts = TrainingCurves(self.board, corruption), [], []
        with tqdm(
            total=sum(sizes), desc="Winnow", bar_format=_BAR, leave=False, disable=None
        ) as bar:
            for lanes in _runs(sizes):
                own = {name: some.of_lanes(lanes) for name, some in tested.items()}
                space, encoded = learn_features(
                    cases.of_lanes(lanes),
                    self.templates,
                    lexicon,
                    pruning or settings.recipe.pruning,
                    bool(settings.fused),
                )
                by_condition = {
                    name: Examples.on(self.device, space.encode(x)) for name, x in own.items()
                }
                record = curves.observer(
                    settings.sets[lanes], by_condition, lanes.stop == len(sizes)
                )

                def observe(
                    winnow: Winnow, done: float, lanes: slice = lanes, record: Observer = record
                ) -> None:
                    bar.update(int(sum(sizes[: lanes.start]) + done * sum(sizes[lanes])) - bar.n)
                    record(winnow, done)

                winnow = Winnow(settings.recipe, self._checkpoints, observe, bool(settings.fused))
                part = _compared(
                    winnow, Examples.on(self.device, encoded), by_condition, corruption
                )
                weights = Weights(winnow, space)
                parts.append([_explained(one, weights, own[one.condition]) for one in part])
                strongest = weights.strongest_features(cases.of_lanes(lanes))
                self.strongest |= {(lanes.start + i, j): x for (i, j), x in strongest.items()}
                groups += [(winnow, by_condition)] * keep
                del winnow, weights, space, encoded
        readable = {name: readable_cases(test, settings.sets) for name, test in tests.items()}
        outcomes = [_joined(x, readable[x[0].condition]) for x in zip(*parts, strict=True)]
        curves.draw_bayes(settings.sets, [one for one in outcomes if one.system == "bayes"])
        return Trained(groups, outcomes)

    def learn_incrementally(self, trained: Trained) -> Outcome:
        return _joined(
            [
                _outcome("incremental", None, "winnow", winnow, winnow.scores_while_learning, test)
                for winnow, tests in trained.groups
                for test in tests.values()
            ],
            trained.outcomes[0].cases,
        )

    def repeated_share(self) -> float:
        """The share of test sentences whose words also make up a training sentence."""
        tested = self.splits.tested
        repeated = np.zeros(len(tested) + 1, bool)
        for shard in self.splits.train:
            repeated[find(tested, shard.fingerprints)] = True
        return float(repeated[:-1].sum() / max(len(tested), 1))


def lexicon_for(settings: Settings, text: Corpus, tested: Array) -> Lexicon:
    """Tags and word classes as far as the templates use them, from no test sentence."""
    templates = parse_templates(settings.recipe.templates)
    classes = None
    if any(template.needs_classes for template in templates):
        log.info("Inducing word classes")
        classes = word_classes(text, settings.recipe.class_passes)
    if not any(template.uses("tag") for template in templates):
        return Lexicon(classes=classes)
    brown = settings.library.tagged_brown()
    if brown is None:
        log.warning("Brown is not installed, so there is no tag dictionary: using no tags")
        return Lexicon(classes=classes)
    uses = brown.uses[find(tested, brown.fingerprints) < 0]
    return Lexicon(tag_dictionary(brown.words, uses), brown.tags, classes)


def _runs(sizes: Sequence[int]) -> Iterator[slice]:
    start = 0
    for stop in range(1, len(sizes) + 1):
        if stop == len(sizes) or sum(sizes[start : stop + 1]) > _GROUP_CASES:
            yield slice(start, stop)
            start = stop


def _compared(
    winnow: Winnow, examples: Examples, tests: Mapping[str, Examples], corruption: float | None
) -> list[Outcome]:
    baseline, bayes = Baseline(), Bayes()
    for learner in (winnow, baseline, bayes):
        learner.fit(examples)
    systems: dict[str, Learner]
    systems = {"baseline": baseline, "naive_bayes": bayes.naive(), "bayes": bayes, "winnow": winnow}
    return [
        _outcome(condition, corruption, name, learner, learner.scores, test)
        for condition, test in tests.items()
        for name, learner in systems.items()
    ]


def _explained(outcome: Outcome, weights: Weights, cases: Cases) -> Outcome:
    if outcome.system != "winnow":
        return outcome
    return replace(outcome, deciding=weights.deciding_features(outcome, cases))


def _joined(parts: Sequence[Outcome], cases: Sequence[TestCase]) -> Outcome:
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


def _outcome(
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
    tensors = (learner.feature_counts(), test.lanes, test.labels, scores.argmax(dim=1), margins)
    features, lanes, answers, predicted, leads = (tensor.cpu().numpy() for tensor in tensors)
    return Outcome(condition, corruption, system, features, lanes, answers, predicted, leads)
