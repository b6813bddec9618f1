"""One finding for one error.

An error makes the words around it look wrong too, and may have several fixes. So the strongest
candidate of a neighbourhood is applied first. The others stand only if they still look wrong in the
mended sentence. If not, they were its rivals, and take their share of its probability.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from winnow_torch.checker.candidate import Candidate
from winnow_torch.checker.passage import Passage

_NEAR = 5  # tokens, up to which two candidates may have one cause
_CONTEXT = 24  # tokens read again on either side of a fix
_SETTLED = -1  # as the origin of a word that is not questioned again


class Fix(NamedTuple):
    candidate: Candidate
    doubt: float  # log(1 + its rivals' odds), which comes off its own log-odds
    is_contingent: bool  # it looks wrong only once a neighbour is mended


class Resolution:
    """The state of one passage between the rounds of the pipeline's loop."""

    def __init__(self, passage: Passage, candidates: list[Candidate]) -> None:
        self.candidates = candidates  # those that are still open
        self._passage = passage
        self._at_first = {one.change for one in candidates}
        self._fixes: list[Fix] = []
        self._applied: dict[int, Candidate] = {}  # by each token that it replaces
        self._newest: list[Candidate] = []
        self._origins: list[list[int]] = []  # of the words of each mended sentence

    @property
    def fixes(self) -> list[Fix]:
        return sorted(self._fixes, key=lambda fix: fix.candidate.first)

    def mend(self, reportable: Iterable[Candidate]) -> list[Passage]:
        """Apply those with no stronger one near. Gives their sentences as they now read."""
        leaders: dict[int, Candidate] = {}
        for one in sorted(reportable, key=lambda one: (-one.odds, one.change)):
            if leaders.keys().isdisjoint(self._passage.sentence_around(one.first, _NEAR)):
                leaders[one.first] = one
                self._applied |= dict.fromkeys(range(one.first, one.stop), one)
        self._newest, self._origins = list(leaders.values()), []
        return [self._mended_sentence(one) for one in self._newest]

    def placed(self, found: Sequence[list[Candidate]]) -> list[Candidate]:
        """What was found in the mended sentences, at its places in the passage."""
        by_change = {}
        for origins, candidates in zip(self._origins, found, strict=True):
            for one in candidates:
                places = origins[one.first : one.stop]
                is_unbroken = places[-1] - places[0] < len(places)
                if _SETTLED not in places and is_unbroken:
                    moved = replace(one, first=places[0], stop=places[-1] + 1)
                    by_change[moved.change] = moved
        return list(by_change.values())

    def settle(self, after: list[Candidate]) -> None:
        """`after` still look wrong beside the newest fixes. The rest were their rivals."""
        lasting = {one.change: one.odds for one in after}
        vanished = defaultdict(list)
        for one in self.candidates:
            if lasting.get(one.change, -math.inf) < min(one.odds - 1, 0):
                vanished[one.first].append(one)
        for fix in self._newest:
            near = self._passage.sentence_around(fix.first, _NEAR)
            rivals = [one.odds for place in near for one in vanished[place] if one is not fix]
            doubt = float(np.logaddexp.reduce([0, *rivals]))
            self._fixes.append(Fix(fix, doubt, fix.change not in self._at_first))
        self.candidates = after

    def _mended_sentence(self, centre: Candidate) -> Passage:
        passage, words, origins = self._passage, list[tuple[str, bool]](), list[int]()
        for index in passage.sentence_around(centre.first, _CONTEXT):
            has_capital = passage.capitals.item(index)
            if fix := self._applied.get(index):
                new_words = fix.meant.split() if index == fix.first else []
                words += [(word, has_capital and not n) for n, word in enumerate(new_words)]
                origins += [_SETTLED] * len(new_words)
            else:
                is_open = abs(index - centre.first) <= _NEAR and not self._follows_deletion(index)
                words.append((passage.word(index), has_capital))
                origins.append(index if is_open else _SETTLED)
        self._origins.append(origins)
        return Passage.of_sentence(tuple(words))

    def _follows_deletion(self, index: int) -> bool:
        """The finding of a deletion takes in the next word, so no other can have it."""
        return index - 1 in self._applied and not self._applied[index - 1].meant
