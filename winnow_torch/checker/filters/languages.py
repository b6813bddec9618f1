"""Sentences that are not in the model's language. Each word votes, and so do the neighbours."""

from weakref import WeakKeyDictionary

import numpy as np

from winnow_torch.checker.candidate import Candidate
from winnow_torch.checker.document import Document
from winnow_torch.model.languages import own_and_foreign, votes_of
from winnow_torch.model.model import Model
from winnow_torch.storage import Array

_CONTEXT = 60  # tokens on each side of the sentence, whose votes count within ...
_SWAY = (-4.0, 1.5)
_BENEFIT = 2.0  # of the doubt
_SEEN: WeakKeyDictionary[Document, Array] = WeakKeyDictionary()


def is_foreign(document: Document, one: Candidate, model: Model) -> bool:
    if foreign_tokens(document, model)[one.first]:
        return True
    tag = document.language_at(document.span(one.first, one.stop)[0])
    return bool(tag) and tag not in own_and_foreign(model)[0]


def is_all_foreign(document: Document, model: Model) -> bool:
    foreign = foreign_tokens(document, model)[document.tokens > 0]
    return len(foreign) > 0 and bool(foreign.mean() > 0.9)


def foreign_tokens(document: Document, model: Model) -> Array:
    if document not in _SEEN:
        passage = document.passage
        votes = votes_of(passage.words, model)[passage.numbers]
        is_name = passage.capitals & np.append(False, passage.tokens[:-1] > 0)
        totals = np.append(0, np.where(is_name, 0, votes).cumsum())
        stops = np.flatnonzero(passage.tokens == 0) + 1
        starts = np.append(0, stops[:-1])
        own = totals[stops] - totals[starts]
        wide = totals.take(stops + _CONTEXT, mode="clip") - totals.take(
            starts - _CONTEXT, mode="clip"
        )
        scores = (own + (wide - own).clip(*_SWAY) + _BENEFIT).round(6)
        _SEEN[document] = np.repeat(scores < 0, stops - starts)
    return _SEEN[document]
