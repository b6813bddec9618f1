"""Dividing the corpora by sentence into what is trained on, adapted to and tested on."""

from dataclasses import dataclass

import numpy as np

from winnow_torch.corpora.library import Library
from winnow_torch.runs.settings import Settings
from winnow_torch.storage import Array
from winnow_torch.text.corpus import Corpus, Shard
from winnow_torch.text.hashing import draws, find

_TEST_START = 0.6  # the paper tests on 40% of the WSJ; adapting to less leaves those cases alone


@dataclass(frozen=True)
class Splits:
    train: Corpus
    within: Corpus
    adapt: Corpus
    across: Corpus
    tested: Array  # the sorted fingerprints of all test sentences
    train_sources: list[tuple[float, Corpus]]  # whole corpora, with the share that is expected
    adapt_sources: list[tuple[float, Corpus]]

    @classmethod
    def of(cls, settings: Settings) -> "Splits":
        return split(Division.of(settings))


@dataclass(frozen=True)
class Division:
    """The settings that the splits depend on."""

    library: Library
    train_corpus: str
    test_corpus: str | None
    extra_corpus: str | None
    adapt_corpus: str | None
    seed: int
    train_fraction: float
    adapt_fraction: float
    validation: bool
    repeats: int

    @classmethod
    def of(cls, settings: Settings) -> "Division":
        return cls(
            settings.library,
            settings.train_corpus,
            settings.test_corpus if settings.tests_across else None,
            settings.extra_corpus,
            settings.adapt_corpus,
            settings.seed,
            settings.train_fraction,
            settings.adapt_fraction,
            settings.validation,
            settings.recipe.repeats if settings.extra_corpus else 1,
        )


def split(division: Division) -> Splits:
    """Extra text and other text to adapt to are used whole, less any sentence that is tested on.

    Beside extra text the training part is repeated, since it is more like the test.
    """
    names = (
        division.train_corpus,
        division.test_corpus,
        division.extra_corpus,
        division.adapt_corpus,
    )
    source, target, extra, other = (division.library.corpus(x) if x else Corpus() for x in names)
    ranges = _Ranges(division, source if division.test_corpus else Corpus())
    within, across = source.select(ranges.is_within), target.select(ranges.is_across)
    tested = np.unique((within + across).fingerprints())

    def is_untested(shard: Shard) -> Array:
        return find(tested, shard.fingerprints) < 0

    own = source.select(ranges.is_trained_on)
    train = sum([own] * division.repeats, Corpus()) + extra.select(is_untested)
    train_share = division.train_fraction ** (2 if division.validation else 1)
    if division.adapt_corpus:
        adapt, adapt_source = other.select(is_untested), (1.0, other)
    else:
        share = division.adapt_fraction * (ranges.test_start if division.validation else 1)
        adapt, adapt_source = target.select(ranges.is_adapted_to), (share, target)
    sources = [(train_share, source), (1.0, extra)]
    return Splits(train, within, adapt, across, tested, sources, [adapt_source])


def sample(text: Corpus, share: float, seed: int) -> Corpus:
    """Smaller shares lie inside larger ones."""
    return text.select(lambda shard: draws(shard.fingerprints, "sample", seed) < share)


def nominal_words(sources: list[tuple[float, Corpus]]) -> float:
    """The size of a text, as expected before the seed is known."""
    return sum(share * corpus.count_words() for share, corpus in sources)


def repeated_share(text: Corpus, tested: Array) -> float:
    """The share of test sentences whose words also make up a sentence of the text."""
    repeated = np.zeros(len(tested) + 1, bool)
    for shard in text:
        repeated[find(tested, shard.fingerprints)] = True
    return float(repeated[:-1].sum() / max(len(tested), 1))


class _Ranges:
    """Every sentence draws a number from the seed, and each part is a range of such numbers.

    With `validation`, the same division is made inside the parts that are not tested on.
    """

    def __init__(self, division: Division, trained_on: Corpus) -> None:
        self._division, self._trained_on = division, {shard.identity for shard in trained_on}
        self.test_start = max(division.adapt_fraction, _TEST_START)

    def is_trained_on(self, shard: Shard) -> Array:
        return self._places(shard, self._division.train_fraction) < self._division.train_fraction

    def is_within(self, shard: Shard) -> Array:
        return self._tail(shard, self._division.train_fraction)

    def is_adapted_to(self, shard: Shard) -> Array:
        return self._places(shard, self._start(shard)) < self._division.adapt_fraction

    def is_across(self, shard: Shard) -> Array:
        return self._tail(shard, self._start(shard))

    def _start(self, shard: Shard) -> float:
        """Where testing starts in a shard of the test corpus, which may be trained on as well."""
        shared = shard.identity in self._trained_on
        return max(self.test_start, self._division.train_fraction if shared else 0)

    def _tail(self, shard: Shard, start: float) -> Array:
        places = self._places(shard, start)
        return (places >= start) & (places < 1)

    def _places(self, shard: Shard, test_start: float) -> Array:
        division, sentences = self._division, np.arange(len(shard.fingerprints))
        places = draws(sentences, "split", division.seed, shard.identity)
        if division.validation and shard.identity in self._trained_on:
            test_start = division.train_fraction
        return places / test_start if division.validation else places
