"""What the table is trained from: texts with their shares, a vocabulary, and rivals with rates."""

import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fnmatch import fnmatch
from itertools import permutations
from pathlib import Path

import numpy as np

from winnow_torch.corpora import nltk_corpora, nltk_data
from winnow_torch.corpora.library import CORPUS_NAMES
from winnow_torch.corpora.plain_text import files_under
from winnow_torch.learn.devices import choose_device
from winnow_torch.learn.features.word_classes import word_classes
from winnow_torch.model.any_word import AnyWordModel, Directions
from winnow_torch.model.vocabulary import Vocabulary
from winnow_torch.model.word_files import word_groups
from winnow_torch.storage import Array
from winnow_torch.text.confusion_sets import ConfusionSet
from winnow_torch.text.corpus import Corpus, Shard
from winnow_torch.text.hashing import draws, find
from winnow_torch.training.by_ear import Pronunciations
from winnow_torch.training.projects import CAREFUL, EVERYDAY, Project
from winnow_torch.training.settings import AnyWordSettings, TrainingSettings
from winnow_torch.training.slip_rates import SlipRates, floors
from winnow_torch.training.vocabulary_building import WordsAndRivals, build_vocabulary

log = logging.getLogger(__name__)

_LEAST_ENGLISH = 0.05  # share of the tokens, for its commonest words; prose has about 0.3
_LEAST_EVERYDAY_SLIPS = 3  # for a pair that no rule finds, since some of those marks are doubtful

Texts = list[tuple[Corpus, float]]


def training_texts(settings: TrainingSettings, any_word: AnyWordSettings, left_out: Array) -> Texts:
    """Each sentence once, and none whose fingerprint is `left_out`."""
    seen = left_out

    def is_new(shard: Shard) -> Array:
        nonlocal seen
        distinct, firsts = np.unique(shard.fingerprints, return_index=True)
        fresh = find(seen, distinct) < 0
        seen = np.sort(np.append(seen, distinct[fresh]), kind="stable")
        return np.bincount(firsts[fresh], minlength=len(shard.fingerprints)) > 0

    texts = []
    for source in filter(None, (settings.train_corpus, settings.extra_corpus)):
        groups: dict[float, list[Path]] = {}
        for file in [] if source in CORPUS_NAMES else files_under(Path(source).expanduser()):
            shares = (x for pattern, x in any_word.shares.items() if fnmatch(file.name, pattern))
            groups.setdefault(next(shares, 1.0), []).append(file)
        for share, files in sorted(groups.items(), reverse=True) or [(1.0, [])]:
            texts.append((settings.library.corpus(source, files).select(is_new), share))
    return texts


def words_and_rivals(
    settings: TrainingSettings, any_word: AnyWordSettings, texts: Texts, projects: Sequence[Project]
) -> WordsAndRivals:
    """From as much of each text as one pass reads."""
    sample = Corpus()
    for corpus, share in texts:
        sample += corpus.select(lambda s, share=share: draws(s.fingerprints, "vocabulary") < share)  # type: ignore[misc]
    sounds = pronunciations(settings)
    listed = [pair for project in projects if project.sort == CAREFUL for pair in project.slips]
    everyday = sum((project.slips for project in projects if project.sort == EVERYDAY), Counter())
    listed += [pair for pair, count in everyday.items() if count >= _LEAST_EVERYDAY_SLIPS]
    listed += [(a, b) for members in settings.all_sets for a in members for b in members]
    log.info("Finding word classes and rivals")
    classes = word_classes(sample, choose_device(settings.device), passes=2)
    return build_vocabulary(sample, classes, sounds, listed, any_word.small_words)


def pronunciations(settings: TrainingSettings) -> Pronunciations:
    return nltk_corpora.pronunciations(nltk_data.obtain("cmudict", settings.nltk_url))


def warn_unless_english(vocabulary: Vocabulary) -> None:
    index, counts = vocabulary.index, vocabulary.counts
    shares = {
        code: sum(counts[index[word]] for word in words if word in index) / vocabulary.total
        for code, words in word_groups("languages").items()
    }
    if shares["en"] < max(_LEAST_ENGLISH, *shares.values()):
        log.warning(
            "The text does not look like English, whose endings, sounds and keys "
            "experiment=any_word assumes. experiment=checker works for any language."
        )


def with_real_rates(
    found: WordsAndRivals, projects: Sequence[Project], sets: Sequence[ConfusionSet]
) -> Directions:
    directions = Directions.of(found.rivals, found.vocabulary)
    log_rates, index = (
        SlipRates(projects, found.vocabulary, directions).log_rates(),
        found.vocabulary.index,
    )
    for members in sets:
        least = np.log(floors(members, found.vocabulary))
        for (i, written), (j, meant) in permutations(enumerate(members), 2):
            if (written, meant) in found.rivals:
                direction = directions.find(index[written], index[meant])
                log_rates[direction] = max(log_rates[direction], least[i, j])
    return replace(directions, log_rates=log_rates)


def with_borrowed_rates(found: WordsAndRivals, lender: AnyWordModel) -> Directions:
    """A direction that the other model lacks gets the median of its relation there."""
    directions, entries = Directions.of(found.rivals, found.vocabulary), found.vocabulary.entries
    theirs = lender.directions
    pairs = zip(directions.written.tolist(), directions.meant.tolist(), strict=True)
    places = np.array([lender.direction(entries[a], entries[b]) for a, b in pairs], int)
    log_rates = theirs.log_rates[places]
    for relation in np.unique(directions.relations):
        alike = theirs.log_rates[theirs.relations == relation]
        log_rates[(places < 0) & (directions.relations == relation)] = np.median(alike)
    return replace(directions, log_rates=log_rates)
