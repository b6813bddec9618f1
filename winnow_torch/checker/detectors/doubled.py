"""A word twice in a row: not three times, and not before its own capital, as in "user User"."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from winnow_torch.checker.candidate import Candidate
from winnow_torch.checker.passage import Passage
from winnow_torch.model.model import Model

KINDS = {"doubled": "A word written twice"}
EVIDENCE = ("doubling rate", "* is doubled")


def detect(passage: Passage, model: Model, leeway: float) -> Iterator[Candidate]:
    if not (table := model.any_word):
        return
    numbers, vocabulary = passage.numbers, table.vocabulary
    for first in np.flatnonzero((numbers[:-1] == numbers[1:]) & ~passage.capitals[1:]).tolist():
        word = passage.word(first)
        entry = vocabulary.index.get(word)
        is_run = word in (passage.word(first - 1), passage.word(first + 2))
        if entry and word[0].isalpha() and (len(word) > 1 or word == "a") and not is_run:
            rate = math.log((table.doubled[entry] + 0.5) / (vocabulary.counts[entry] + 500))
            explain = partial(tuple, [(f"{word} is seldom written twice", round(-rate, 2))])
            evidence = {"doubling rate": rate, f"{word} is doubled": 1.0}
            yield Candidate(first, first + 1, "", "doubled", "doubled", evidence, explain)
