"""Dividing the corpora by sentence into what is trained on, adapted to and tested on."""

from functools import cached_property

import numpy as np

from winnow_torch.experiments.settings import Settings
from winnow_torch.storage import Array
from winnow_torch.text.corpus import Corpus, Shard
from winnow_torch.text.hashing import draws, find

_TEST_START = 0.6  # the paper tests on 40% of the WSJ; adapting to less leaves those cases alone


class Splits:
    """Every sentence draws a number from the seed, and each part is a range of such numbers.

    With `validation`, the same division is made inside the parts that are not tested on.
    """

    def __init__(self, settings: Settings, uses_test_corpus: bool) -> None:
        self._settings = settings
        library = settings.library
        self._source = library.corpus(settings.train_corpus)
        self._target = library.corpus(settings.test_corpus) if uses_test_corpus else Corpus()
        self._extra = library.corpus(settings.extra_corpus) if settings.extra_corpus else Corpus()
        self._trained_on = {shard.identity for shard in self._source} if uses_test_corpus else set()
        self._test_start = max(settings.adapt_fraction, _TEST_START)

    @cached_property
    def train(self) -> Corpus:
        """The training part, and the extra text less any sentence that is tested on.

        The training part is then repeated, since it is more like the test than the extra text is.
        """
        settings, fraction = self._settings, self._settings.train_fraction
        own = self._source.select(lambda shard: self._places(shard, fraction) < fraction)
        if settings.extra_corpus:
            own = sum([own] * settings.recipe.repeats, Corpus())
        return own + self._extra.select(lambda shard: find(self.tested, shard.fingerprints) < 0)

    @cached_property
    def within(self) -> Corpus:
        fraction = self._settings.train_fraction
        return self._source.select(lambda shard: self._tail(shard, fraction))

    @cached_property
    def adapt(self) -> Corpus:
        fraction = self._settings.adapt_fraction
        return self._target.select(lambda s: self._places(s, self._start(s)) < fraction)

    @cached_property
    def across(self) -> Corpus:
        return self._target.select(lambda shard: self._tail(shard, self._start(shard)))

    @cached_property
    def tested(self) -> Array:
        """The sorted fingerprints of all test sentences."""
        return np.unique((self.within + self.across).fingerprints())

    def sample(self, share: float) -> Corpus:
        """A share of the training text. Smaller shares lie inside larger ones."""
        seed = self._settings.seed
        return self.train.select(lambda s: draws(s.fingerprints, "sample", seed) < share)

    def nominal_words(self) -> float:
        """The size of the training text, as expected before the seed is known."""
        share = self._settings.train_fraction ** (2 if self._settings.validation else 1)
        return share * self._source.count_words() + self._extra.count_words()

    def _start(self, shard: Shard) -> float:
        """Where testing starts in a shard of the test corpus, which may be trained on as well."""
        shared = shard.identity in self._trained_on
        return max(self._test_start, self._settings.train_fraction if shared else 0)

    def _tail(self, shard: Shard, start: float) -> Array:
        places = self._places(shard, start)
        return (places >= start) & (places < 1)

    def _places(self, shard: Shard, test_start: float) -> Array:
        sentences = np.arange(len(shard.fingerprints))
        places = draws(sentences, "split", self._settings.seed, shard.identity)
        if self._settings.validation and shard.identity in self._trained_on:
            test_start = self._settings.train_fraction
        return places / test_start if self._settings.validation else places
