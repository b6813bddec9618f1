"""From documents to findings: detect, filter, judge, resolve, mark safe."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate

from winnow_torch.checker.candidate import Candidate, judged, pooled
from winnow_torch.checker.detectors import DETECTORS, Detector, habits
from winnow_torch.checker.document import Document
from winnow_torch.checker.evidence import add_surroundings, usage
from winnow_torch.checker.filters import FILTERS
from winnow_torch.checker.findings import Finding, in_order
from winnow_torch.checker.passage import Passage
from winnow_torch.checker.resolution import Detect, resolve
from winnow_torch.checker.safety import finding_for
from winnow_torch.checker.second_opinion import SecondOpinion
from winnow_torch.checker.switches import Names, Phrases, Switches
from winnow_torch.errors import require
from winnow_torch.model.model import Model

_HOPELESS = -6.0  # log-odds that neither the document's usage nor a second opinion will save

Candidates = list[Candidate]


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
        for document, candidates in zip(documents, self._judged(documents, found), strict=True):
            passage = document.passage
            fixes = resolve(
                passage,
                candidates,
                partial(self._margin, passage),
                detect or self.detect,
                lambda more, document=document: self._judged([document], [more])[0],  # type: ignore[misc]
            )
            fixes = [fix for fix in fixes if not self._is_silenced(document, fix.candidate)]
            findings.append(in_order(finding_for(document, x, self.model.judge) for x in fixes))
        return findings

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

    def _judged(self, documents: Sequence[Document], found: list[Candidates]) -> list[Candidates]:
        found = [judged(self.model.judge, some) for some in map(self.filtered, documents, found)]
        second = self.second_opinion
        return second.revise(documents, found, self._leeway) if second else found

    def _is_silenced(self, document: Document, one: Candidate) -> bool:
        """Only now, or its rivals would be reported in its place."""
        offset, words = (
            document.span(one.first, one.stop)[0],
            map(document.word, range(one.first, one.stop)),
        )
        is_accepted = self._accepted.cover(document.passage, one.first, one.stop)
        return is_accepted or document.markers.silence(offset, words)

    def _margin(self, passage: Passage, one: Candidate) -> float:
        """Its odds, less those from which it is reported. A cloud's direction may ask for more."""
        threshold = self._scorers[one.scorer].threshold
        if one.scorer in ("clouds", "style"):
            pair = passage.phrase(one.first, one.stop), one.meant
            threshold = max(threshold, self.model.set_pairs[pair][1])
        return one.odds + self._leeway - threshold
