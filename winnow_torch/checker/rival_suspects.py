"""The any-word model's suspects: the best rival of a word, and three kinds that go by rule."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np

from winnow_torch.checker.passage import Passage, Suspect
from winnow_torch.checker.rival_scan import RivalScan
from winnow_torch.features.english import sounds
from winnow_torch.features.rivals import RELATIONS
from winnow_torch.features.vocabulary import ROLES
from winnow_torch.model.any_word import AnyWordModel

RAW_FLOOR = -4.0  # below these odds, nothing that the judge knows lifts a candidate to a finding

_KINDS = list(RELATIONS.values())
_DISPUTE = 1.5  # in log-odds
_ARTICLE_ODDS = 1.5  # for a word whose sound is guessed; more as it was met after articles
_LEAST_AFTER_ARTICLE = 1e-3  # share of a word's uses: in "a is" and "a or b", a is a name
_DOUBLING_RATE = 6e-4  # a word whose doubles are rarer than this is doubled by mistake
_BEFORE_A_VERB = [ROLES.index(role) for role in ("infinitive", "modal", "pronoun")]
_VERB_ODDS = 2.0
_LEAST_VERB_LEAD = -2.0  # under this, the one word is a verb itself, as "begin" is

Filter = Callable[[str, str, str], bool]  # is this (written, meant, kind) wanted?


def rival_suspects(
    scan: RivalScan,
    model: AnyWordModel,
    leeway: float,
    is_wanted: Filter,
    kinds: Mapping[tuple[str, str], str],
) -> Iterator[Suspect]:
    """A pair in `kinds` has that kind, whatever its relation. Style is left to the clouds."""
    threshold = model.judge.threshold - leeway
    contested = set()  # articles that are more likely another word altogether, as "an" for "and"
    for found in scan.candidates(RAW_FLOOR - max(leeway, 0)):
        relations = model.directions.relations[found.directions]
        odds = model.judge.odds(scan.inputs(found), relations)
        rows = np.flatnonzero(odds >= threshold - _DISPUTE)
        rows = rows[np.lexsort((-odds[rows], found.starts[rows]))]
        for first, group in itertools.groupby(rows.tolist(), lambda row: int(found.starts[row])):  # noqa: B023
            options = [
                (row, *pair, kind)
                for row in group
                for pair in [model.words_of(found.directions[row])]
                if (kind := kinds.get(pair, _KINDS[relations[row]])) != "style"
                and is_wanted(*pair, kind)
            ]
            if not options or options[0][3] == "article" or odds[options[0][0]] < threshold:
                continue
            row, written, meant, kind = options[0]
            stop, lead = int(found.ends[row]), float(odds[row])
            explain = partial(scan.reasons, first, stop, found.leads[row].copy())
            is_disputed = len(options) > 1 and bool(odds[options[1][0]] > lead - _DISPUTE)
            contested.add(first)
            yield Suspect(
                first, stop, meant, kind, lead, threshold, explain, (written, meant), is_disputed
            )
    others = itertools.chain(
        (one for one in _articles(scan.passage, model, threshold) if one.first not in contested),
        _doubles(scan.passage, model, threshold),
        _joined_verbs(scan, model, threshold),
    )
    for one in others:
        if one.odds >= threshold and is_wanted(scan.passage.word(one.first), one.meant, one.kind):
            yield one


def _articles(passage: Passage, model: AnyWordModel, threshold: float) -> Iterator[Suspect]:
    vocabulary, words = model.vocabulary, passage.tokens >> 1
    for written, meant, wrong in (("a", "an", sounds.VOWEL), ("an", "a", sounds.CONSONANT)):
        if written not in passage.words:
            continue
        places = np.flatnonzero(words == passage.words.index(written))
        following = words[places + 1]
        for number in np.unique(following).tolist():
            word = passage.words[number]
            if not word[:1].isalnum() or vocabulary.first_sound(word) != wrong:
                continue
            entry = vocabulary.index.get(word)
            if (
                entry
                and model.after_article[entry] < _LEAST_AFTER_ARTICLE * vocabulary.counts[entry]
            ):
                continue
            part = vocabulary.index.get(word.partition("-")[0])
            odds = _ARTICLE_ODDS + 0.35 * math.log1p(model.after_article[entry or part or 0])
            odds = round(odds if entry or part else _ARTICLE_ODDS, 2)
            sound = "a vowel's" if wrong == sounds.VOWEL else "a consonant's"
            explain = partial(tuple, [(f"{word} starts with {sound} sound", odds)])
            for first in places[following == number].tolist():
                yield Suspect(
                    first, first + 1, meant, "article", odds, threshold, explain, ("a", "an")
                )


def _doubles(passage: Passage, model: AnyWordModel, threshold: float) -> Iterator[Suspect]:
    """Not three in a row, and not a word before its own capital, as in "the user User"."""
    tokens, vocabulary = passage.tokens, model.vocabulary
    for first in np.flatnonzero((tokens[:-1] & ~1 == tokens[1:]) & (tokens[1:] > 0)).tolist():
        word = passage.word(first)
        entry = vocabulary.index.get(word)
        is_run = word in (passage.word(first - 1), passage.word(first + 2))
        if entry and word[0].isalpha() and (len(word) > 1 or word == "a") and not is_run:
            rate = (model.doubled[entry] + 0.5) / (vocabulary.counts[entry] + 500)
            odds = min(math.log(_DOUBLING_RATE / rate), 3.5)
            if odds > 0:
                explain = partial(tuple, [(f"{word} is seldom written twice", round(odds, 2))])
                yield Suspect(first, first + 2, word, "doubled", odds, threshold, explain)


def _joined_verbs(scan: RivalScan, model: AnyWordModel, threshold: float) -> Iterator[Suspect]:
    """As in "to setup the", which edited text has so often that the table is too mild about it."""
    vocabulary, entries = model.vocabulary, scan.entries
    places = np.flatnonzero(vocabulary.phrasal_verbs[entries])
    before, after = (vocabulary.trait("role")[entries[places + step]] for step in (-1, 1))
    places = places[np.isin(before, _BEFORE_A_VERB) & (after == ROLES.index("determiner"))]
    pairs = [
        (vocabulary.entries[entry], vocabulary.entries[vocabulary.phrasal_verbs[entry]])
        for entry in entries[places]
    ]
    leads = scan.leads(places, places + 1, pairs) if pairs else ()
    for first, pair, lead in zip(places.tolist(), pairs, leads, strict=True):
        if lead > _LEAST_VERB_LEAD:
            explain = partial(tuple, [(f"as a verb, {pair[1]} is two words", _VERB_ODDS)])
            yield Suspect(first, first + 1, pair[1], "space", _VERB_ODDS, threshold, explain, pair)
