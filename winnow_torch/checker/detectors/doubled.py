"""A word twice in a row: not three times, and not before its own capital, as in "user User"."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from winnow_torch.checker.candidate import Candidate, rows_of
from winnow_torch.checker.detectors.articles import fitting_article
from winnow_torch.checker.passage import Passage
from winnow_torch.model.any_word import AnyWordModel
from winnow_torch.model.model import Model
from winnow_torch.model.vocabulary import Vocabulary
from winnow_torch.storage import Array

KINDS = {"doubled": "A word written twice"}
EVIDENCE = (
    *("doubling rate", "* is doubled", "cannot stand twice"),
    *("fit of one alone", "fit at a sentence's end", "fit at a sentence's start"),
)

# Words that cannot end a phrase. Any other may end one and start the next: "log in in time".
_NEVER_TWICE = frozenset({"a", "an", "the", "my", "your", "its", "our", "their", "and", "or", "if"})


def detect(passage: Passage, model: Model) -> Iterator[Candidate]:
    if not (table := model.any_word):
        return
    numbers, vocabulary = passage.numbers, table.vocabulary
    places = np.flatnonzero((numbers[:-1] == numbers[1:]) & ~passage.capitals[1:]).tolist()
    places = [first for first in places if _is_doubled(passage, vocabulary, first)]
    if not places:
        return
    for first, fits in zip(places, rows_of(_fits(passage, table, places)), strict=True):
        word = passage.word(first)
        entry = vocabulary.index[word]
        rate = math.log((table.doubled[entry] + 0.5) / (vocabulary.counts[entry] + 500))
        evidence = {
            "doubling rate": rate,
            f"{word} is doubled": 1.0,
            "cannot stand twice": word in _NEVER_TWICE,
            **fits,
        }
        explain = partial(tuple, [(f'"{word}" is seldom written twice', round(-rate, 2))])
        candidate = Candidate(first, first + 1, "", "doubled", "doubled", evidence, explain)
        if (kept := _kept(passage, vocabulary, first)) != word:
            candidate.stop, candidate.meant = first + 2, kept
        yield candidate


def _is_doubled(passage: Passage, vocabulary: Vocabulary, first: int) -> bool:
    word = passage.word(first)
    if not (word[:1].isalpha() and word in vocabulary.index and (len(word) > 1 or word == "a")):
        return False
    return word not in (passage.word(first - 1), passage.word(first + 2))


def _kept(passage: Passage, vocabulary: Vocabulary, first: int) -> str:
    """The one word that stands for the pair. An article must fit the word after it."""
    word = passage.word(first)
    if word not in ("a", "an"):
        return word
    return fitting_article(vocabulary, passage.word(first + 2)) or word


def _fits(passage: Passage, table: AnyWordModel, places: list[int]) -> dict[str, Array]:
    """Both are right if the first could end a clause, and the second start one."""
    text, firsts = passage.as_entries(table.vocabulary), np.array(places)
    kept = table.vocabulary.numbers([_kept(passage, table.vocabulary, first) for first in places])
    edges = np.append(-1, np.flatnonzero(passage.tokens == 0))
    next_edge = edges.searchsorted(firsts)
    last_mark = np.maximum(edges[next_edge] - 1, firsts + 2)
    spans = {
        "fit of one alone": (firsts, firsts + 2),
        "fit at a sentence's end": (firsts, last_mark),
        "fit at a sentence's start": (edges[next_edge - 1] + 1, firsts + 2),
    }
    return {
        name: table.weights(table.joiner.contexts(text, *span), kept).sum(axis=1)
        for name, span in spans.items()
    }
