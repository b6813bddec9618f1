"""From documents to findings. docs/architecture.md describes the steps."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import accumulate

from winnow_torch.checker.candidate import Candidate, judged, pooled
from winnow_torch.checker.detectors import DETECTORS, Detector, habits
from winnow_torch.checker.document import Document
from winnow_torch.checker.evidence import add_surroundings, usage
from winnow_torch.checker.filters import FILTERS
from winnow_torch.checker.findings import Finding, in_order
from winnow_torch.checker.passage import Passage
from winnow_torch.checker.resolution import Fix, Resolution
from winnow_torch.checker.safety import finding_for
from winnow_torch.checker.second_opinion import SecondOpinion
from winnow_torch.checker.switches import Names, Phrases, Switches
from winnow_torch.errors import require
from winnow_torch.model.model import Model

_HOPELESS = -6.0  # log-odds that neither the document's usage nor a second opinion will save
_ROUNDS = 3  # of mending, for errors that hide each other

Candidates = list[Candidate]
Detect = Callable[[list[Passage]], list[Candidates]]


class Pipeline:
    """`switches` are pairs of names to enable and to disable. `accept` are phrases to leave."""

    def __init__(
        self,
        model: Model,
        sensitivity: float = 1.0,
        switches: Iterable[tuple[Names, Names]] = (),
        accept: Iterable[str] = (),
        second_opinion: SecondOpinion | None = None,
        detectors: Sequence[Detector] = DETECTORS,
    ) -> None:
        require(0 < sensitivity < math.inf, "sensitivity", sensitivity, "a number above 0")
        self._switches, self._accepted = Switches(model, switches), Phrases(accept)
        self.model = replace(model, sets=self._switches.sets)
        self.second_opinion, self._detectors = second_opinion, detectors
        self._scorers = {
            **model.judge.scorers,
            **(second_opinion.judge.scorers if second_opinion else {}),
        }
        self._leeway = math.log(sensitivity)

    def check(self, documents: Sequence[Document], adapt: bool = False) -> list[list[Finding]]:
        """Each one's findings, in the order of its text. With `adapt` they affect each other."""
        return self.conclude(documents, self.detect([one.passage for one in documents], adapt))

    def conclude(
        self, documents: Sequence[Document], found: list[Candidates], detect: Detect | None = None
    ) -> list[list[Finding]]:
        """The steps after detection. An editor keeps what was detected, and repeats only these."""
        findings = []
        for document, candidates in zip(documents, self._assessed(documents, found), strict=True):
            fixes = self._resolved(document, candidates, detect or self.detect)
            fixes = [fix for fix in fixes if not self._is_silenced(document, fix.candidate)]
            findings.append(in_order(finding_for(document, fix, self.model.judge) for fix in fixes))
        return findings

    def _resolved(self, document: Document, candidates: Candidates, detect: Detect) -> list[Fix]:
        """Mend the strongest, read their sentences again, and go on with what still looks wrong."""
        resolution = Resolution(document.passage, candidates)
        for _ in range(_ROUNDS):
            sentences = resolution.mend(filter(self._is_reportable, resolution.candidates))
            if not sentences:
                break
            found_again = resolution.placed(detect(sentences))
            resolution.settle(self._assessed([document], [found_again])[0])
        return resolution.fixes

    def detect(self, passages: Sequence[Passage], adapt: bool = False) -> list[Candidates]:
        """The candidates that stand a chance. Passages are read as one, which is far quicker."""
        found: list[Candidates] = [[] for _ in passages]
        if passages:
            starts = [0, *accumulate(len(one.tokens) for one in passages)]
            whole = Passage.joined(passages) if len(passages) > 1 else passages[0]
            for one in judged(self.model.judge, self.proposals(whole, adapt)):
                if one.odds + self._leeway > _HOPELESS:
                    number = bisect_right(starts, one.first) - 1
                    found[number].append(one.moved(-starts[number]))
        return found

    def proposals(self, passage: Passage, adapt: bool = False) -> Candidates:
        detectors = [habits.detect] * adapt + list(self._detectors)
        leeway = max(self._leeway, 0)
        found = pooled(one for detect in detectors for one in detect(passage, self.model, leeway))
        found = [one for one in found if self._switches.is_on(passage, one)]
        if self.model.any_word and found:
            add_surroundings(passage, self.model.any_word.vocabulary, found)
        return found

    def filtered(self, document: Document, candidates: Candidates) -> Candidates:
        """Those in the writer's own prose, with the evidence of the document's usage."""
        model, table = self.model, self.model.any_word
        for leaves_alone in FILTERS:
            candidates = [one for one in candidates if not leaves_alone(document, one, model)]
        return [
            replace(one, evidence=one.evidence | usage(document.passage, table.vocabulary, one))
            if table
            else one
            for one in candidates
        ]

    def _assessed(self, documents: Sequence[Document], found: list[Candidates]) -> list[Candidates]:
        """Filtered, and judged with all that their documents say."""
        kept = map(self.filtered, documents, found)
        assessed = [judged(self.model.judge, candidates) for candidates in kept]
        if self.second_opinion:
            return self.second_opinion.revise(documents, assessed, self._leeway)
        return assessed

    def _is_reportable(self, one: Candidate) -> bool:
        return one.odds + self._leeway >= max(self._scorers[one.scorer].threshold, one.least_odds)

    def _is_silenced(self, document: Document, one: Candidate) -> bool:
        """Is it switched off by a marker or `accept`? Asked last, so that no rival is reported."""
        if self._accepted.cover(document.passage, one.first, one.stop):
            return True
        offset, _ = document.span(one.first, one.stop)
        return document.markers.silence(offset, map(document.word, range(one.first, one.stop)))
