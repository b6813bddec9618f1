"""What every experiment is made of: train the four systems on a text, and test them on others."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor
from tqdm import tqdm

from winnow_torch.experiments.reporting.board import Board
from winnow_torch.experiments.reporting.strongest import strongest_features
from winnow_torch.experiments.results import Outcome
from winnow_torch.experiments.settings import Settings
from winnow_torch.experiments.splits import Splits
from winnow_torch.features.lexicon import Lexicon
from winnow_torch.features.space import learn_features
from winnow_torch.features.tag_dictionary import tag_dictionary
from winnow_torch.features.templates import parse_templates, reach_of
from winnow_torch.features.word_classes import word_classes
from winnow_torch.learn.bayes import Baseline, Bayes
from winnow_torch.learn.checkpoints import Checkpoints
from winnow_torch.learn.devices import choose_device
from winnow_torch.learn.examples import Examples, Learner
from winnow_torch.learn.winnow import Winnow
from winnow_torch.storage import Array
from winnow_torch.text.cases import collect_cases
from winnow_torch.text.corpus import Corpus
from winnow_torch.text.hashing import find

log = logging.getLogger(__name__)


@dataclass
class Trained:
    winnow: Winnow
    tests: dict[str, Examples]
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
    ) -> Trained:
        """`tests` are by condition. `corruption` is the level in `text`, if it has any."""
        settings, reach = self.settings, reach_of(self.templates)
        cases = collect_cases(text, settings.sets, reach, settings.seed, settings.cap)
        log.info("%s: training on %d cases", ", ".join(tests), sum(map(len, cases.labels)))
        pruning = pruning or settings.recipe.pruning
        space, encoded = learn_features(cases, self.templates, lexicon, pruning)
        examples = Examples.on(self.device, encoded)
        by_condition = {
            name: Examples.on(self.device, space.encode(collect_cases(test, settings.sets, reach)))
            for name, test in tests.items()
        }

        with tqdm(total=100, desc="Winnow", unit="%", leave=False, disable=None) as progress:
            curves = self.board.training_curves(by_condition, corruption)

            def observe(winnow: Winnow, done: float) -> None:
                progress.update(int(100 * done) - progress.n)
                curves(winnow, done)

            winnow = Winnow(settings.recipe, self._checkpoints, observe)
            winnow.fit(examples)
        self.strongest = strongest_features(winnow, space, cases)

        baseline, bayes = Baseline(), Bayes()
        baseline.fit(examples)
        bayes.fit(examples)
        naive = bayes.naive()
        systems: dict[str, Learner]
        systems = {"baseline": baseline, "naive_bayes": naive, "bayes": bayes, "winnow": winnow}
        outcomes = [
            _outcome(condition, corruption, name, learner, learner.scores, test)
            for condition, test in by_condition.items()
            for name, learner in systems.items()
        ]
        return Trained(winnow, by_condition, outcomes)

    def learn_incrementally(self, trained: Trained) -> Outcome:
        [test] = trained.tests.values()
        winnow = trained.winnow
        return _outcome("incremental", None, "winnow", winnow, winnow.scores_while_learning, test)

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


def _outcome(
    condition: str,
    corruption: float | None,
    system: str,
    learner: Learner,
    score: Callable[[Examples], Tensor],
    test: Examples,
) -> Outcome:
    right = torch.eq(score(test).argmax(dim=1), test.labels)
    features, lanes = learner.feature_counts().cpu().numpy(), test.lanes.cpu().numpy()
    return Outcome(condition, corruption, system, features, lanes, right.cpu().numpy())
