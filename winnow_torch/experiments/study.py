"""What every experiment is made of: train the four systems on a text, and test them on others."""

import logging
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from winnow_torch.corpora.cache import digest
from winnow_torch.experiments.groups import Group, Training, joined, outcome_of
from winnow_torch.experiments.reporting.board import Board
from winnow_torch.experiments.reporting.progress import Progress
from winnow_torch.experiments.reporting.training_curves import TrainingCurves
from winnow_torch.experiments.results import Outcome
from winnow_torch.experiments.settings import Settings
from winnow_torch.experiments.splits import Splits
from winnow_torch.experiments.tested import readable_cases
from winnow_torch.features.lexicon import Lexicon
from winnow_torch.features.tag_dictionary import tag_dictionary
from winnow_torch.features.templates import parse_templates, reach_of
from winnow_torch.learn.checkpoints import Checkpoints
from winnow_torch.learn.devices import choose_device
from winnow_torch.learn.examples import Examples
from winnow_torch.learn.features.contexts import Contexts
from winnow_torch.learn.features.word_classes import word_classes
from winnow_torch.learn.memory import piece_size, runs
from winnow_torch.learn.winnow import Winnow
from winnow_torch.storage import Array
from winnow_torch.text.cases import collect_cases
from winnow_torch.text.corpus import Corpus
from winnow_torch.text.hashing import find

log = logging.getLogger(__name__)

_GROUP_CASES = 300_000  # on the CPU
_CELL_BYTES = 16  # that one column of one case needs in training, with its share of the weights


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
        settings, kept, parts = self.settings, [], []
        cases = self._contexts(text, lexicon, settings.seed, settings.cap)
        tested = {name: self._contexts(test, lexicon) for name, test in tests.items()}
        training = Training(cases, tested, pruning or settings.recipe.pruning, bool(settings.fused))
        log.info("%s: training on %d cases", ", ".join(tests), sum(cases.sizes))
        plan, checkpoints = self._plan(cases)
        curves = TrainingCurves(self.board, settings.sets, corruption)
        with closing(Progress(cases.sizes)) as progress:
            for lanes in plan:
                group = Group(training, lanes)
                observers = (progress.observer(lanes), curves.observer(lanes, group.tests))
                winnow = Winnow(settings.recipe, checkpoints, observers, training.fused)
                outcomes, strongest = group.results(winnow, corruption)
                parts.append(outcomes)
                self.strongest |= strongest
                if keep:
                    kept.append((winnow, group.tests))
                del group, winnow  # before the next group needs their memory
        readable = {name: readable_cases(test, settings.sets) for name, test in tests.items()}
        outcomes = [joined(x, readable[x[0].condition]) for x in zip(*parts, strict=True)]
        curves.draw_bayes([outcome for outcome in outcomes if outcome.system == "bayes"])
        return Trained(kept, outcomes)

    def _contexts(
        self, text: Corpus, lexicon: Lexicon, seed: int | None = None, cap: int | None = None
    ) -> Contexts:
        cases = collect_cases(text, self.settings.sets, reach_of(self.templates), seed, cap)
        return Contexts.of(cases, self.templates, lexicon, self.device)

    def _plan(self, cases: Contexts) -> tuple[list[slice], Checkpoints]:
        """Sets are trained in groups that fit the memory. Checkpoints hold for one such plan."""
        columns = max(len(cases.extractor.columns), 1)
        fitting = piece_size(self.device, _CELL_BYTES * columns, _GROUP_CASES)
        plan = list(runs(cases.sizes, min(fitting, (2**31 - 1) // columns)))
        work = digest(self.settings.recipe, self.settings.seed, cases.cases.counts)
        return plan, self._checkpoints.for_plan(work, digest(plan))

    def learn_incrementally(self, trained: Trained) -> Outcome:
        return joined(
            [
                outcome_of(
                    "incremental", None, "winnow", winnow, winnow.scores_while_learning, test
                )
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
        classes = word_classes(text, choose_device(settings.device), settings.recipe.class_passes)
    if not any(template.uses("tag") for template in templates):
        return Lexicon(classes=classes)
    brown = settings.library.tagged_brown()
    if brown is None:
        log.warning("Brown is not installed, so there is no tag dictionary: using no tags")
        return Lexicon(classes=classes)
    uses = brown.uses[find(tested, brown.fingerprints) < 0]
    return Lexicon(tag_dictionary(brown.words, uses), brown.tags, classes)
