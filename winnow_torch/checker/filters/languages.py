"""Sentences that are not in the model's language. Each word votes, and so do the neighbours."""

from weakref import WeakKeyDictionary

import numpy as np

from winnow_torch.checker.candidate import Candidate
from winnow_torch.checker.document import Document
from winnow_torch.checker.passage import Passage
from winnow_torch.model.languages import UNKNOWN_VOTE, own_and_foreign, votes_of
from winnow_torch.model.model import Model
from winnow_torch.model.speller import Speller
from winnow_torch.storage import Array

_CONTEXT = 60  # tokens on each side of the sentence, whose votes count within ...
_SWAY = (-4.0, 1.5)
_BENEFIT = 2.0  # of the doubt
_PLAIN_MISSPELLING = 0.7  # its vote
_SEEN: WeakKeyDictionary[Document, Array] = WeakKeyDictionary()


def is_foreign(document: Document, candidate: Candidate, model: Model) -> bool:
    if foreign_tokens(document, model)[candidate.first]:
        return True
    tag = document.language_at(candidate.first)
    return bool(tag) and tag not in own_and_foreign(model)[0]


def foreign_share(document: Document, model: Model) -> float:
    """Of its tokens: those that are left alone for their language."""
    is_left_alone = foreign_tokens(document, model).copy()
    own = own_and_foreign(model)[0]
    for start, end, code in document.language_tags:  # an inner one comes after the one around it
        tokens = slice(document.layout.token_at(start), document.layout.token_at(end))
        is_left_alone[tokens] = foreign_tokens(document, model)[tokens] if code in own else True
    is_word = document.tokens > 0
    return float(is_left_alone[is_word].mean()) if is_word.any() else 0.0


def foreign_tokens(document: Document, model: Model) -> Array:
    if document not in _SEEN:
        passage = document.passage
        votes = votes_of(passage.words, model)
        is_foreign = _are_outvoted(passage, votes)
        if model.speller and is_foreign.any():
            is_foreign &= ~_are_badly_spelled(passage, votes, is_foreign, model.speller)
        _SEEN[document] = is_foreign
    return _SEEN[document]


def _are_outvoted(passage: Passage, votes: Array) -> Array:
    """By token, from each word's vote."""
    is_name = passage.capitals & np.append(False, passage.tokens[:-1] > 0)
    totals = np.append(0, np.where(is_name, 0, votes[passage.numbers]).cumsum())
    stops = np.flatnonzero(passage.tokens == 0) + 1
    starts = np.append(0, stops[:-1])
    own = totals[stops] - totals[starts]
    wide = totals.take(stops + _CONTEXT, mode="clip") - totals.take(starts - _CONTEXT, mode="clip")
    scores = (own + (wide - own).clip(*_SWAY) + _BENEFIT).round(6)
    return np.repeat(scores < 0, stops - starts)


def _are_badly_spelled(
    passage: Passage, votes: Array, is_foreign: Array, speller: Speller
) -> Array:
    """By token: would its sentence pass, if plain misspellings counted as English words?

    Related languages are full of words that look like that. So a sentence gets this benefit only
    if it has no accent and none of their common words.
    """
    sentences = np.cumsum(passage.tokens == 0) - (passage.tokens == 0)
    by_token = votes[passage.numbers]
    has_foreign_word = np.bincount(sentences, by_token < UNKNOWN_VOTE)[sentences] > 0
    is_doubtful = is_foreign & ~has_foreign_word
    numbers = np.unique(passage.numbers[is_doubtful & (by_token == UNKNOWN_VOTE)])
    numbers = numbers[speller.are_odd([passage.words[n] for n in numbers.tolist()])[0]]
    is_plain = speller.are_plain_misspellings([passage.words[n] for n in numbers.tolist()])
    forgiving = votes.copy()
    forgiving[numbers[is_plain]] = _PLAIN_MISSPELLING
    passes: Array = is_doubtful & ~_are_outvoted(passage, forgiving)
    return passes
