"""A trained model: for each confusion set, a table of weights that sum to calibrated log-odds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations

import numpy as np

from winnow_torch.errors import WinnowError
from winnow_torch.features.extraction import Extractor
from winnow_torch.features.lexicon import CLASS_COLUMNS, Lexicon, WordTable
from winnow_torch.features.templates import Template, parse_templates
from winnow_torch.model.any_word import AnyWordModel
from winnow_torch.model.judge import UNFITTED, Judge, SecondJudge
from winnow_torch.model.rivals import transpositions
from winnow_torch.model.speller import Speller
from winnow_torch.model.word_list import WordList
from winnow_torch.storage import Array
from winnow_torch.text.confusion_sets import ConfusionSet
from winnow_torch.text.hashing import find, hash_words

UNKNOWN_BITS = 24


@dataclass(frozen=True)
class SetModel:
    """One set's clouds, collapsed. Square arrays are indexed [written word, suggested word]."""

    members: ConfusionSet
    keys: Array  # (features,) sorted
    weights: Array  # (features, members - 1) int8: each later member's lead over the first
    scale: float  # log-odds for one unit of weight
    bias: Array  # (members,)
    slip_rates: Array  # how often a writer who means the suggested word writes the other
    thresholds: Array  # on the log-odds of an error; infinite where a direction is off
    is_style: bool = False
    unproven: frozenset[tuple[int, int]] = frozenset()  # directions whose fixes are never safe
    leeway: float = 0.0  # log-odds below the judge's threshold, from which its fixes are reported

    @cached_property
    def first_words(self) -> frozenset[str]:
        return frozenset(member.split()[0] for member in self.members)

    def kind_of(self, written: str, meant: str) -> str:
        """A set holds words that are taken for each other, most of them by their sound."""
        if self.is_style:
            return "style"
        if written.count(" ") != meant.count(" "):
            return "space"
        return "slip" if meant in transpositions(written) else "homophone"

    def feature_weights(self, keys: Array) -> Array:
        """(cases, columns, members) what each feature adds to each word's logit."""
        places = find(self.keys, keys)
        weights = np.zeros((*keys.shape, len(self.members)), np.float32)
        weights[places >= 0, 1:] = self.weights[places[places >= 0]]
        return weights * self.scale

    def logits(self, keys: Array) -> Array:
        """(cases, members), from the context alone."""
        logits: Array = self.feature_weights(keys).sum(axis=1) + self.bias
        return logits

    def error_odds(self, logits: Array, written: Array) -> Array:
        """(cases, members): the log-odds that each word, not the written one, was meant."""
        is_same = np.eye(len(self.members), dtype=bool)
        joint = logits + np.log(np.where(is_same, 1, self.slip_rates))[written]
        others = np.where(is_same, -np.inf, joint[:, None, :])
        odds: Array = joint - np.logaddexp.reduce(others, axis=2)
        odds[np.arange(len(written)), written] = -np.inf
        return odds


@dataclass(frozen=True, eq=False)
class Model:
    templates: Sequence[str]
    classes: WordTable
    sets: Sequence[SetModel]
    any_word: AnyWordModel | None = None
    judge: Judge = UNFITTED
    second_judge: SecondJudge | None = None
    speller: Speller | None = None

    @property
    def word_list(self) -> WordList | None:
        return self.speller.words if self.speller else None

    @cached_property
    def _parsed(self) -> list[Template]:
        return parse_templates(self.templates)

    def extractor(self, words: list[str]) -> Extractor:
        return Extractor(self._parsed, Lexicon(classes=self.classes), words)

    def rarity(self, words: Sequence[str]) -> Array:
        """-log2 of each word's share of the training text."""
        places = find(self.classes.hashes, hash_words(words))
        bits = self.classes.values[places, CLASS_COLUMNS.index("rarity")]
        return np.where(places < 0, UNKNOWN_BITS, bits).astype(np.int64)

    @cached_property
    def set_pairs(self) -> dict[tuple[str, str], SetModel]:
        """The set of each (written, meant) that lies within one."""
        return {pair: cloud for cloud in self.sets for pair in permutations(cloud.members, 2)}


def merge(parts: Sequence[Model]) -> Model:
    """Join models of different sets that were trained on the same text with the same recipe."""
    first = parts[0]
    sets = sorted((cloud for part in parts for cloud in part.sets), key=lambda cloud: cloud.members)
    if len({cloud.members for cloud in sets}) < len(sets):
        raise WinnowError("cannot merge models that share a confusion set")
    for part in parts:
        same_classes = np.array_equal(part.classes.values, first.classes.values)
        if not same_classes or list(part.templates) != list(first.templates):
            raise WinnowError("cannot merge models whose templates or word classes differ")
    return Model(first.templates, first.classes, sets)
