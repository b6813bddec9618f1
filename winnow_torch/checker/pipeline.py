"""From documents to findings. docs/architecture.md describes the steps."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate
from operator import attrgetter

from winnow_torch.checker.candidate import Candidate, judged, pooled
from winnow_torch.checker.detectors import DETECTORS, Detector, habits, non_words
from winnow_torch.checker.detectors import dialect as dialect_detector
from winnow_torch.checker.document import Document
from winnow_torch.checker.filters import FILTERS
from winnow_torch.checker.findings import Finding, in_order
from winnow_torch.checker.passage import Passage
from winnow_torch.checker.pieces import batches_of, passage_of, spans_of
from winnow_torch.checker.resolution import Fix, Resolution
from winnow_torch.checker.rewording import edit
from winnow_torch.checker.safety import finding_for
from winnow_torch.checker.second_opinion import SecondOpinion
from winnow_torch.checker.surroundings import add_surroundings
from winnow_torch.checker.switches import Names, Phrases, Switches
from winnow_torch.checker.thresholds import threshold_of
from winnow_torch.checker.usage import Usage
from winnow_torch.checker.writer import Suspect, WritersRate, is_the_writers_own
from winnow_torch.errors import WinnowError, require
from winnow_torch.model.dialects import DIALECTS, followed_by, respellings
from winnow_torch.model.judge import UNFITTED
from winnow_torch.model.model import Model

MOST_FINDINGS = 1_000_000  # in a document
_HOPELESS = -7.5  # log-odds that nothing in the rest of the document will save
_ROUNDS = 3  # of mending, for errors that hide each other

Candidates = list[Candidate]
Detect = Callable[[list[Passage]], list[Candidates]]


class TooManyFindingsError(WinnowError):
    def __init__(self, document: int) -> None:
        super().__init__(f"it has more than the limit of {MOST_FINDINGS:,} findings")
        self.document = document  # its place among those that were checked


class Pipeline:
    """`switches` are pairs of names to enable and to disable.

    `accept` are phrases in which nothing is reported, and `words` are rightly spelled.
    """

    def __init__(
        self,
        model: Model,
        sensitivity: float = 1.0,
        switches: Iterable[tuple[Names, Names]] = (),
        accept: Iterable[str] = (),
        second_opinion: SecondOpinion | None = None,
        detectors: Sequence[Detector] = DETECTORS,
        words: Iterable[str] = (),
        dialect: str | None = None,
    ) -> None:
        require(0 < sensitivity < math.inf, "sensitivity", sensitivity, "a number above 0")
        require(dialect in (None, *DIALECTS), "dialect", dialect, " or ".join(DIALECTS))
        words = [words] if isinstance(words, str) else list(words)
        words += respellings(dialect).values() if dialect else ()  # which a model may not know
        self._switches, self._accepted = Switches(model, switches, words), Phrases(accept)
        scorers = {"dialect": UNFITTED.scorers["dialect"], **model.judge.scorers}
        judge = replace(model.judge, scorers=scorers)
        self.model = replace(model, sets=self._switches.competing, judge=judge)
        self.sets_on = self._switches.sets_on
        self.second_opinion, self._detectors = second_opinion, list(detectors)
        self._dialect = dialect
        if dialect:
            self._detectors.insert(0, partial(dialect_detector.detect, dialect))
        self._scorers = dict(scorers)
        if second_opinion:
            self._scorers |= second_opinion.judge.scorers
        self._log_sensitivity = math.log(sensitivity)

    def check(self, documents: Sequence[Document], adapt: bool = False) -> list[list[Finding]]:
        """Each one's findings, in the order of its text. With `adapt` they affect each other."""
        findings: list[list[Finding]] = [[] for _ in documents]
        habitual, done = self._habitual(documents) if adapt else [], 0
        for batch in batches_of(documents):
            size = sum(len(tokens) for _, tokens in batch)
            known = [
                candidate.moved(-done) for candidate in _within(habitual, range(done, done + size))
            ]
            passages = [passage_of(documents[number], tokens) for number, tokens in batch]
            for (number, tokens), found in zip(batch, self.detect(passages, known), strict=True):
                found = (
                    [candidate.moved(tokens.start) for candidate in found]
                    if tokens.start
                    else found
                )
                findings[number] += self._conclude_piece(documents[number], tokens, found)
                if len(findings[number]) > MOST_FINDINGS:
                    raise TooManyFindingsError(number)
            done += size
        return list(map(in_order, findings))

    def _habitual(self, documents: Sequence[Document]) -> Candidates:
        """What all the documents say of each other's phrases, by their tokens end to end."""
        if not documents:
            return []
        whole = Passage.joined([document.passage for document in documents])
        return sorted(habits.detect(whole, self.model), key=attrgetter("first"))

    def detect(
        self, passages: Sequence[Passage], known: Sequence[Candidate] = ()
    ) -> list[Candidates]:
        """The candidates that stand a chance. `known` ones count tokens across the passages."""
        return self._likely(self.proposals(passages, [lambda *_: known, *self._detectors]))

    def detect_again(self, passages: Sequence[Passage]) -> list[Candidates]:
        """In mended sentences. No fix changes whether the words around it are misspelt."""
        detectors = [detector for detector in self._detectors if detector is not non_words.detect]
        return self._likely(self.proposals(passages, detectors))

    def conclude(
        self, document: Document, found: Candidates, detect_again: Detect | None = None
    ) -> list[Finding]:
        """The steps after detection. An editor keeps what was detected, and repeats only these."""
        return in_order(
            finding
            for tokens in spans_of(document)
            for finding in self._conclude_piece(
                document, tokens, _within(found, tokens), detect_again
            )
        )

    def _conclude_piece(
        self,
        document: Document,
        tokens: range,
        found: Candidates,
        detect_again: Detect | None = None,
    ) -> list[Finding]:
        if not found:
            return []
        usage = self.usage_of(document)
        candidates = judged(self.model.judge, self.filtered(document, found, usage))
        rate = self._writers_rate(document, candidates, len(tokens))
        resolution = Resolution(document.passage, self._rated(document, candidates, rate))

        # Mend the strongest, read their sentences again, and go on with what still looks wrong.
        # The sensitivity has no say in this, so that it changes no finding's confidence.
        for _ in range(_ROUNDS):
            strong = [
                candidate
                for candidate in resolution.candidates
                if self._margin(document, candidate) >= 0
            ]
            if not strong:
                break
            sentences = resolution.mend(strong)
            found_again = resolution.placed((detect_again or self.detect_again)(sentences))
            kept = judged(self.model.judge, self.filtered(document, found_again, usage))
            resolution.settle(self._rated(document, kept, rate))

        is_reportable = partial(self._is_reportable, document)
        resolution.add_unmended(filter(is_reportable, resolution.candidates))
        resolution.add_unmended(filter(self._switches.reports_as_unknown, resolution.candidates))
        return self._findings(document, resolution.fixes)

    def proposals(
        self, passages: Sequence[Passage], detectors: Sequence[Detector] = DETECTORS
    ) -> list[Candidates]:
        """All that the detectors propose. The passages are read as one, which is far quicker."""
        if not passages:
            return []
        whole = Passage.joined(passages) if len(passages) > 1 else passages[0]
        found = pooled(candidate for detect in detectors for candidate in detect(whole, self.model))
        found = [
            candidate for candidate in found if not self._switches.is_own_word(whole, candidate)
        ]
        if self.model.any_word and found:
            add_surroundings(whole, self.model.any_word.vocabulary, found)

        starts = [0, *accumulate(len(passage.tokens) for passage in passages)]
        by_passage: list[Candidates] = [[] for _ in passages]
        for candidate in found:
            number = bisect_right(starts, candidate.first) - 1
            by_passage[number].append(candidate.moved(-starts[number]) if number else candidate)
        return by_passage

    def usage_of(self, document: Document) -> Usage | None:
        table = self.model.any_word
        return Usage(document, table.vocabulary) if table else None

    def filtered(self, document: Document, found: Candidates, usage: Usage | None) -> Candidates:
        """Copies of those in the writer's own prose, with the evidence of the document's usage."""
        for leaves_alone in FILTERS:
            found = [
                candidate
                for candidate in found
                if not leaves_alone(document, candidate, self.model)
            ]
        copies = [candidate.copy() for candidate in found]
        for candidate in copies:
            if usage and (evidence := usage.evidence_on(candidate)):
                candidate.evidence = candidate.evidence | evidence
        return copies

    def _likely(self, proposed: list[Candidates]) -> list[Candidates]:
        judged(self.model.judge, [candidate for found in proposed for candidate in found])
        return [list(filter(self._stands_a_chance, found)) for found in proposed]

    def _stands_a_chance(self, candidate: Candidate) -> bool:
        if candidate.scorer not in self.model.judge.scorers:
            return False
        return candidate.odds > _HOPELESS or self._switches.reports_as_unknown(candidate)

    def _writers_rate(self, document: Document, candidates: Candidates, tokens: int) -> WritersRate:
        counted = [
            candidate
            for candidate in candidates
            if self.model.judge.scorers[candidate.scorer].power and is_the_writers_own(candidate)
            if not self._is_silenced(document, candidate)
        ]
        suspects = [Suspect.of(document.passage, candidate) for candidate in counted]
        return WritersRate(suspects, [candidate.odds for candidate in counted], tokens)

    def _rated(self, document: Document, candidates: Candidates, rate: WritersRate) -> Candidates:
        """With their last odds: for this writer, and after any second opinion."""
        for candidate in candidates:
            candidate.log_rate = rate.log_rate_for(Suspect.of(document.passage, candidate))
            candidate.boost = self.model.judge.scorers[candidate.scorer].power * candidate.log_rate
            candidate.odds += candidate.boost
        if self.second_opinion:
            return self.second_opinion.revise(document, candidates)
        return candidates

    def _margin(self, document: Document, candidate: Candidate) -> float:
        return candidate.odds - threshold_of(
            candidate, self._scorers[candidate.scorer], len(document.tokens)
        )

    def _is_reportable(self, document: Document, candidate: Candidate) -> bool:
        return self._margin(document, candidate) + self._log_sensitivity >= 0

    def _findings(self, document: Document, fixes: list[Fix]) -> list[Finding]:
        respells = any(fix.candidate.misspelling for fix in fixes)
        in_dialect = followed_by(document.words_in_use(), self._dialect) if respells else {}
        findings = []
        for fix in fixes:
            candidate = fix.candidate
            if self._is_reportable(document, candidate):
                if not self._switches.is_on(document.passage, candidate):
                    continue
            elif self._switches.reports_as_unknown(candidate):
                fix = fix._replace(candidate=replace(candidate, kind="unknown"))
            else:
                continue
            # A deletion that a line break forbids is left out only now, so that wrapping a
            # paragraph changes no other finding's confidence.
            if not self._is_silenced(document, candidate) and edit(document, candidate):
                findings.append(finding_for(document, fix, self.model.judge, in_dialect))
        return findings

    def _is_silenced(self, document: Document, candidate: Candidate) -> bool:
        """Is it switched off by a marker or `accept`? Asked last, lest a competitor be reported."""
        if self._accepted.cover(document.passage, candidate):
            return True
        if not document.markers:
            return False
        words = document.passage.words_of(candidate.first, candidate.stop)
        words += [candidate.misspelling.word] if candidate.misspelling else []
        return document.markers.silence(document.span(candidate.first, candidate.stop)[0], words)


def _within(candidates: Candidates, tokens: range) -> Candidates:
    """Of those that are in the order of the text."""
    start, stop = (
        bisect_left(candidates, at, key=attrgetter("first")) for at in (tokens.start, tokens.stop)
    )
    return candidates[start:stop]
