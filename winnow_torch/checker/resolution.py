"""One finding for one error.

An error makes the words around it look wrong too, and may have several fixes. So the strongest
candidate of a neighbourhood is applied first. The others stand only if they still look wrong in the
mended sentence. If not, they were its rivals, and take their share of its probability.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from winnow_torch.checker.candidate import Candidate
from winnow_torch.checker.passage import Passage, Sentence

_NEAR = 5  # tokens, up to which two candidates may have one cause
_CONTEXT = 24  # tokens read again on either side of a fix
_ROUNDS = 3

Detect = Callable[[list[Passage]], list[list[Candidate]]]


class Fix(NamedTuple):
    candidate: Candidate
    doubt: float  # log(1 + its rivals' odds), which comes off its own log-odds
    is_contingent: bool  # it looks wrong only once a neighbour is mended


def resolve(
    passage: Passage,
    candidates: list[Candidate],
    margin: Callable[[Candidate], float],
    detect: Detect,
    judge: Callable[[list[Candidate]], list[Candidate]],
) -> list[Fix]:
    """In the order of the text. A candidate is reported if its `margin` is not negative."""
    at_first = {_change(one) for one in candidates}
    fixes: list[Candidate] = []
    rivals: dict[int, list[Candidate]] = {}
    for _ in range(_ROUNDS):
        if not (new := _leaders(passage, [one for one in candidates if margin(one) >= 0])):
            break
        fixes = sorted([*fixes, *new], key=lambda one: one.first)
        after = judge(_after_mending(passage, fixes, new, detect))
        lasting, by_place = {_change(one): one.odds for one in after}, defaultdict(list)
        for one in candidates:
            if lasting.get(_change(one), -math.inf) < min(one.odds - 1, 0):
                by_place[one.first].append(one)
        for fix in new:
            near = passage.sentence_around(fix.first, _NEAR)
            rivals[fix.first] = [one for at in near for one in by_place[at] if one is not fix]
        candidates = after
    return [
        Fix(
            fix,
            float(np.logaddexp.reduce([0, *(one.odds for one in rivals[fix.first])])),
            _change(fix) not in at_first,
        )
        for fix in fixes
    ]


def _change(one: Candidate) -> tuple[int, int, str]:
    return one.first, one.stop, one.meant


def _leaders(passage: Passage, candidates: Sequence[Candidate]) -> list[Candidate]:
    """Those with no stronger one near."""
    leaders: dict[int, Candidate] = {}
    for one in sorted(candidates, key=lambda one: (-one.odds, _change(one))):
        if leaders.keys().isdisjoint(passage.sentence_around(one.first, _NEAR)):
            leaders[one.first] = one
    return list(leaders.values())


def _after_mending(
    passage: Passage, fixes: list[Candidate], new: list[Candidate], detect: Detect
) -> list[Candidate]:
    """The candidates near the new fixes, with all fixes in place. No fix is questioned again."""
    firsts = [fix.first for fix in fixes]
    sentences, origins = zip(*(_mended(passage, fixes, firsts, one) for one in new), strict=True)
    found = [
        replace(one, first=places[one.first], stop=places[one.stop - 1] + 1)
        for places, some in zip(
            origins, detect(list(map(Passage.of_sentence, sentences))), strict=True
        )
        for one in some
        if min(own := places[one.first : one.stop]) >= 0 and own[-1] - own[0] < len(own)
    ]
    return list({_change(one): one for one in found}.values())


def _mended(
    passage: Passage, fixes: list[Candidate], firsts: list[int], centre: Candidate
) -> tuple[Sentence, list[int]]:
    """The sentence, and each of its words' place in the passage, or -1 if it may not change."""
    words: list[tuple[str, bool]] = []
    origins: list[int] = []
    for index in passage.sentence_around(centre.first, _CONTEXT):
        fix = fixes[max(bisect_left(firsts, index + 1) - 1, 0)]
        is_fixed = fix.first <= index < fix.stop
        is_taken = is_fixed or (index == fix.stop and not fix.meant)  # a deletion's finding has it
        new = fix.meant.split() * (index == fix.first) if is_fixed else [passage.word(index)]
        words += [(word, not n and passage.capitals.item(index)) for n, word in enumerate(new)]
        origins += [-1 if is_taken or abs(index - centre.first) > _NEAR else index] * len(new)
    return tuple(words), origins
