"""What every experiment is made of: from settings to the stages of a training and its tests."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import torch

from winnow_torch.experiments.lexicons import lexicon_for
from winnow_torch.experiments.reporting.explanations import Strongest
from winnow_torch.experiments.results import Curves, Outcome, TestCases, title_of
from winnow_torch.experiments.splits import Division, nominal_words, repeated_share, split
from winnow_torch.experiments.stages import Stage, Store
from winnow_torch.experiments.tested import readable_cases
from winnow_torch.experiments.trainings import Training, train
from winnow_torch.features.lexicon import Lexicon
from winnow_torch.features.templates import parse_templates, reach_of
from winnow_torch.learn.checkpoints import Checkpoints
from winnow_torch.learn.devices import choose_device
from winnow_torch.learn.features.contexts import Contexts
from winnow_torch.runs.board import Board
from winnow_torch.runs.settings import Settings
from winnow_torch.text.cases import Cases, collect_cases
from winnow_torch.text.corpus import Corpus

log = logging.getLogger(__name__)


class Test(NamedTuple):
    cases: Stage[Cases]
    readable: Stage[TestCases]


class Study:
    """`board` gets the curves of a training while it lasts, if that is long."""

    def __init__(
        self, settings: Settings, store: Store, board: Board, checkpoints: Checkpoints
    ) -> None:
        self.settings, self._store = settings, store
        self._board, self._checkpoints = board, checkpoints
        self._reach = reach_of(parse_templates(settings.recipe.templates))
        self.splits = store.shared(Stage(split, Division.of(settings))).value
        self.within, self.across = map(self._test, (self.splits.within, self.splits.across))
        self.strongest = Strongest()  # of the last training
        self.curves: dict[tuple[str, float | None], Curves] = {}  # by condition and corruption
        if settings.tests_across and not self.across.readable.value.cells:
            cure = "Name another test_corpus, or set it to null."
            log.warning("%s has no test case of these sets. %s", settings.test_corpus, cure)

    def lexicon(self, text: Corpus) -> Stage[Lexicon]:
        return lexicon_for(self.settings, text, self.splits.tested, self._store)

    def train(
        self,
        text: Corpus,
        lexicon: Stage[Lexicon],
        tests: Mapping[str, Test],
        pruning: str | None = None,
        corruption: float | None = None,
        incremental: bool = False,
    ) -> list[Outcome]:
        """`tests` are by condition. `corruption` is the level in `text`, if it has any."""
        settings = self.settings
        cases = Stage(collect_cases, text, settings.sets, self._reach, settings.seed, settings.cap)
        training = Training(
            self._contexts(self._store.shared(cases), lexicon),
            {condition: self._contexts(test.cases, lexicon) for condition, test in tests.items()},
            pruning or settings.recipe.pruning,
            settings.recipe.for_winnow(),
            bool(settings.fused),
            incremental,
            self._store,
            self._checkpoints,
            partial(self._show, corruption),
        )
        outcomes, self.strongest, curves = self._store.shared(Stage(train, training)).value
        self.curves |= {(condition, corruption): own for condition, own in curves.items()}
        first = next(iter(tests.values()))  # on which it learns incrementally
        return [
            replace(x, corruption=corruption, cases=tests.get(x.condition, first).readable.value)
            for x in outcomes
        ]

    def sizes(self, sources: list[tuple[float, Corpus]]) -> dict[int, float]:
        """Each of `text_fractions`, by its round number of words."""
        words = self._store.shared(Stage(nominal_words, sources)).value
        shares = sorted(self.settings.text_fractions or [1])
        return {int(float(f"{share * words:.2g}")): share for share in shares}

    def repeated_share(self) -> float:
        stage = Stage(repeated_share, self.splits.train, self.splits.tested)
        return self._store.shared(stage).value

    def _test(self, text: Corpus) -> Test:
        sets, shared = self.settings.sets, self._store.shared
        cases = shared(Stage(collect_cases, text, sets, self._reach))
        return Test(cases, shared(Stage(readable_cases, text, sets)))

    def _contexts(self, cases: Stage[Cases], lexicon: Stage[Lexicon]) -> Stage[Contexts]:
        device = choose_device(self.settings.device)
        return Stage(_contexts, cases, self.settings.recipe.templates, lexicon, device)

    def _show(self, corruption: float | None, curves: Mapping[str, Curves]) -> None:
        for condition, own in curves.items():
            self._board.draw(f"winnow {title_of(condition, corruption)}", own)


def _contexts(
    cases: Stage[Cases], templates: list[str], lexicon: Stage[Lexicon], device: torch.device
) -> Contexts:
    return Contexts.of(cases.value, parse_templates(templates), lexicon.value, device)
