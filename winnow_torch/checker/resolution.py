"""One finding for one error.

An error makes the words around it look wrong too, and may have several fixes. So the strongest
candidate of a neighbourhood is applied first. The others stand only if they still look wrong in the
mended sentence. If not, they were its competitors, and take their share of its probability.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from winnow_torch.checker.candidate import Candidate
from winnow_torch.checker.passage import Passage

_NEAR = 5  # tokens, up to which two candidates may have one cause
_BESIDE = 2  # tokens, within which no weaker candidate goes ahead of one that must wait
_CONTEXT = 24  # tokens read again on either side of a fix
_SETTLED = -1  # as the origin of a word that is not questioned again


class Fix(NamedTuple):
    candidate: Candidate
    competitors: list[Candidate]
    is_contingent: bool  # it looks wrong only once a neighbour is mended

    @property
    def doubt(self) -> float:
        """log(1 + its competitors' odds), which comes off its own log-odds."""
        return math.log1p(
            sum(math.exp(min(competitor.odds, 50)) for competitor in self.competitors)
        )


class Resolution:
    """The state of one passage between the rounds of the pipeline's loop."""

    def __init__(self, passage: Passage, candidates: list[Candidate]) -> None:
        self.candidates = candidates  # those that are still open
        self.fixes: list[Fix] = []
        self._passage = passage
        self._at_first = {candidate.change for candidate in candidates}
        self._applied: dict[int, Candidate] = {}  # by each token that it replaces
        self._newest: list[Candidate] = []
        self._origins: list[list[int]] = []  # of the words of each mended sentence

    def mend(self, reportable: Iterable[Candidate]) -> list[Passage]:
        """Apply those with no stronger one near. Gives the sentences to read again."""
        self._newest, self._origins = self._leaders(reportable), []
        for candidate in self._newest:
            self._applied |= dict.fromkeys(range(candidate.first, candidate.stop), candidate)
        return [self._mended(context, near) for context, near in self._stretches()]

    def placed(self, found: Sequence[list[Candidate]]) -> list[Candidate]:
        """What was found in the mended sentences, at its places in the passage."""
        by_change = {}
        for origins, candidates in zip(self._origins, found, strict=True):
            for candidate in candidates:
                places = origins[candidate.first : candidate.stop]
                is_unbroken = places[-1] - places[0] < len(places)
                if _SETTLED not in places and is_unbroken:
                    moved = candidate.moved(places[0] - candidate.first)
                    by_change[moved.change] = moved
        return list(by_change.values())

    def settle(self, after: list[Candidate]) -> None:
        """`after` still look wrong beside the newest fixes. The rest were their competitors."""
        misspelt = [
            candidate
            for candidate in self.candidates
            if candidate.misspelling and self._is_open(candidate)
        ]
        after = [*misspelt, *(candidate for candidate in after if not candidate.misspelling)]
        lasting = {candidate.change: candidate.odds for candidate in after}
        vanished = _by_place(
            candidate
            for candidate in self.candidates
            if lasting.get(candidate.change, -math.inf) < min(candidate.odds - 1, 0)
        )
        for fix in self._newest:
            # A misspelling is wrong whatever the words around it are.
            places = () if fix.misspelling else self._passage.sentence_around(fix.first, _NEAR)
            competitors = [
                candidate
                for place in places
                for candidate in vanished.get(place, ())
                if candidate is not fix
            ]
            self.fixes.append(Fix(fix, competitors, fix.change not in self._at_first))
        read_again = {place for origins in self._origins for place in origins}
        untouched = [
            candidate
            for candidate in self.candidates
            if not candidate.misspelling
            and candidate.first not in read_again
            and self._is_open(candidate)
        ]
        self.candidates = untouched + after

    def add_unmended(self, candidates: Iterable[Candidate]) -> None:
        """Make fixes of weaker ones. Nothing is read again, so no other fix is affected."""
        by_place = _by_place(self.candidates)
        for fix in self._leaders(filter(self._is_open, candidates)):
            competitors = [
                x for x in by_place[fix.first] if x.change != fix.change and not fix.misspelling
            ]
            self.fixes.append(Fix(fix, competitors, fix.change not in self._at_first))
            self._applied |= dict.fromkeys(range(fix.first, fix.stop), fix)

    def _leaders(self, candidates: Iterable[Candidate]) -> list[Candidate]:
        """Misspellings never wait for each other, and the words near them wait for them."""
        strongest_first = sorted(
            candidates, key=lambda candidate: (-candidate.odds, candidate.change)
        )
        misspelt = {candidate.first for candidate in strongest_first if candidate.misspelling}
        leaders: dict[int, Candidate] = {}
        taken, waiting = set[int](), set[int]()
        for candidate in strongest_first:
            own = range(candidate.first, candidate.stop)
            if not candidate.misspelling:
                near = set(self._passage.sentence_around(candidate.first, _NEAR))
                is_outranked = not near.isdisjoint(leaders) or not waiting.isdisjoint(own)
                if is_outranked or not misspelt.isdisjoint(near.difference(own)):
                    waiting |= near.intersection(
                        range(candidate.first - _BESIDE, candidate.stop + _BESIDE)
                    )
                    continue
            if taken.isdisjoint(own):
                leaders[candidate.first] = candidate
                taken.update(own)
        return [leaders[first] for first in sorted(leaders)]

    def _stretches(self) -> list[tuple[range, set[int]]]:
        """The tokens to read again, and those among them that are near a new fix."""
        stretches: list[tuple[range, set[int]]] = []
        for candidate in self._newest:
            context = self._passage.sentence_around(candidate.first, _CONTEXT)
            near = set(range(candidate.first - _NEAR, candidate.first + _NEAR + 1))
            if not any(self._is_free(index) for index in near if index in context):
                continue  # nothing is left to question there
            if stretches and context.start < stretches[-1][0].stop:
                earlier, earlier_near = stretches.pop()
                earlier_near |= near
                context, near = range(earlier.start, context.stop), earlier_near
            stretches.append((context, near))
        return stretches

    def _mended(self, context: range, near: set[int]) -> Passage:
        passage, words, origins = self._passage, list[tuple[str, bool]](), list[int]()
        for index in context:
            has_capital = passage.capitals.item(index)
            if fix := self._applied.get(index):
                new_words = fix.meant.split() if index == fix.first else []
                words += [(word, has_capital and not n) for n, word in enumerate(new_words)]
                origins += [_SETTLED] * len(new_words)
            else:
                words.append((passage.word(index), has_capital))
                origins.append(index if index in near and self._is_free(index) else _SETTLED)
        self._origins.append(origins)
        return Passage.of_sentence(tuple(words))

    def _is_open(self, candidate: Candidate) -> bool:
        return all(map(self._is_free, range(candidate.first, candidate.stop)))

    def _is_free(self, index: int) -> bool:
        """The finding of a deletion takes in the next word, so no other can have that either."""
        follows_deletion = index - 1 in self._applied and not self._applied[index - 1].meant
        return index not in self._applied and not follows_deletion


def _by_place(candidates: Iterable[Candidate]) -> dict[int, list[Candidate]]:
    by_place = defaultdict(list)
    for candidate in candidates:
        by_place[candidate.first].append(candidate)
    return by_place
