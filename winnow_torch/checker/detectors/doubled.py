"""A word twice in a row: not three times, and not before its own capital, as in "user User"."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from winnow_torch.checker.candidate import Candidate
from winnow_torch.checker.detectors.articles import fitting_article
from winnow_torch.checker.passage import Passage
from winnow_torch.model.any_word import AnyWordModel
from winnow_torch.model.model import Model
from winnow_torch.model.vocabulary import Vocabulary

KINDS = {"doubled": "A word written twice"}
EVIDENCE = ("doubling rate", "* is doubled", "cannot stand twice", "fit of one alone")

# Words that cannot end a phrase. Any other may end one and start the next: "log in in time".
_NEVER_TWICE = frozenset({"a", "an", "the", "my", "your", "its", "our", "their", "and", "or", "if"})


def detect(passage: Passage, model: Model) -> Iterator[Candidate]:
    if not (table := model.any_word):
        return
    numbers, vocabulary = passage.numbers, table.vocabulary
    places = np.flatnonzero((numbers[:-1] == numbers[1:]) & ~passage.capitals[1:]).tolist()
    places = [first for first in places if _is_doubled(passage, vocabulary, first)]
    for first, fit in zip(places, _fits(passage, table, places), strict=True):
        word = passage.word(first)
        entry = vocabulary.index[word]
        rate = math.log((table.doubled[entry] + 0.5) / (vocabulary.counts[entry] + 500))
        evidence = {
            "doubling rate": rate,
            f"{word} is doubled": 1.0,
            "cannot stand twice": word in _NEVER_TWICE,
            "fit of one alone": fit,
        }
        explain = partial(tuple, [(f'"{word}" is seldom written twice', round(-rate, 2))])
        one = Candidate(first, first + 1, "", "doubled", "doubled", evidence, explain)
        one.may_be_safe = word in _NEVER_TWICE
        article = fitting_article(vocabulary, passage.word(first + 2))
        if word in ("a", "an") and article not in ("", word):
            one.stop, one.meant = first + 2, article
        yield one


def _is_doubled(passage: Passage, vocabulary: Vocabulary, first: int) -> bool:
    word = passage.word(first)
    if not (word[:1].isalpha() and word in vocabulary.index and (len(word) > 1 or word == "a")):
        return False
    return word not in (passage.word(first - 1), passage.word(first + 2))


def _fits(passage: Passage, table: AnyWordModel, places: list[int]) -> list[float]:
    """How well each word would fit between the neighbours of its pair."""
    if not places:
        return []
    text, firsts = passage.as_entries(table.vocabulary), np.array(places)
    contexts = table.joiner.contexts(text, firsts, firsts + 2)
    fits: list[float] = table.weights(contexts, text.entries[firsts]).sum(axis=1).tolist()
    return fits
