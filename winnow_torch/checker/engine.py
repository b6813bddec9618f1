"""From a document to findings: the models' suspects, held against the document itself."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from winnow_torch.checker import spelling
from winnow_torch.checker.adaptation import Verdicts, consult_peers
from winnow_torch.checker.cloud_suspects import cloud_suspects, kinds_of_pairs, merged
from winnow_torch.checker.document import Document
from winnow_torch.checker.findings import Finding
from winnow_torch.checker.neighbours import Reread, resolve, without_overlaps
from winnow_torch.checker.passage import Passage, Sentence, Suspect
from winnow_torch.checker.rival_scan import RivalScan
from winnow_torch.checker.rival_suspects import rival_suspects
from winnow_torch.checker.scan import COMMON_BITS, Scan, rarity_of
from winnow_torch.checker.silencing import Phrases
from winnow_torch.checker.switches import Names, Switches
from winnow_torch.checker.usage import Usage
from winnow_torch.errors import require
from winnow_torch.model.model import Model
from winnow_torch.text.confusion_sets import ConfusionSet

_BY_RULE = ("article", "doubled")  # no habit of the document makes these right


class Engine:
    """`switches` are pairs of names to enable and to disable. `accept` are phrases to leave."""

    def __init__(
        self,
        model: Model,
        sensitivity: float = 1.0,
        switches: Iterable[tuple[Names, Names]] = (),
        accept: Iterable[str] = (),
    ) -> None:
        require(0 < sensitivity < math.inf, "sensitivity", sensitivity, "a number above 0")
        self.model, self._leeway = model, math.log(sensitivity)
        self._switches, self._accepted = Switches(model, switches), Phrases(accept)
        self.sets, self._kinds = self._switches.sets, kinds_of_pairs(model.sets)

    def check(self, document: Document) -> list[Finding]:
        """The findings, in the order of the text."""
        return self.findings(document, self.suspects(document.passage))

    def check_each(self, documents: Sequence[Document]) -> list[list[Finding]]:
        """The same as `check` for each, but far quicker for many small ones."""
        suspects = self._suspects_of_each([document.passage for document in documents])
        return list(map(self.findings, documents, suspects))

    def check_together(self, documents: Sequence[Document]) -> list[list[Finding]]:
        """`check` with adaptation: the documents' phrases vouch for each other."""
        scans = [Scan(document.passage, self.model, self.sets) for document in documents]
        findings = []
        for document, scan, peers in zip(documents, scans, consult_peers(scans), strict=True):
            vouched = {
                int(start)
                for members, verdicts in peers.items()
                for start in scan.by_set[members].starts[
                    verdicts.meant == scan.by_set[members].written
                ]
            }
            findings.append(self.findings(document, self._suspects(scan, peers), vouched))
        return findings

    def suspects(self, passage: Passage) -> list[Suspect]:
        """Each depends on its own sentence alone, so a text may be read in pieces."""
        return self._suspects(Scan(passage, self.model, self.sets), {})

    def reread(self, sentences: list[Sentence]) -> list[list[Suspect]]:
        return self._suspects_of_each(list(map(Passage.of_sentence, sentences)))

    def findings(
        self,
        document: Document,
        suspects: list[Suspect],
        vouched: Iterable[int] = (),
        reread: Reread | None = None,
    ) -> list[Finding]:
        admit = partial(self._admitted, document, frozenset(vouched))
        if self.model.any_word:
            fixes = resolve(document.passage, admit(suspects), reread or self.reread, admit)
        else:
            fixes = without_overlaps(admit(suspects))
        findings = [
            self._finding(document, fix) for fix in fixes if not self._is_silenced(document, fix)
        ]
        return sorted(findings, key=lambda finding: finding.start)

    def _suspects_of_each(self, passages: Sequence[Passage]) -> list[list[Suspect]]:
        starts = np.cumsum([0, *(len(passage.tokens) for passage in passages)]).tolist()
        found: list[list[Suspect]] = [[] for _ in passages]
        for one in self.suspects(Passage.joined(passages)) if passages else ():
            number = bisect_right(starts, one.first) - 1
            found[number].append(one.moved(-starts[number]))
        return found

    def _suspects(self, scan: Scan, peers: Mapping[ConfusionSet, Verdicts]) -> list[Suspect]:
        passage, any_word, is_on = scan.passage, self.model.any_word, self._switches.is_on
        rivals = RivalScan(passage, any_word) if any_word else None
        suspects = [
            one
            for one in cloud_suspects(scan, rivals, self._leeway, peers)
            if is_on(passage.phrase(one.first, one.stop), one.meant, one.kind)
        ]
        if not (any_word and rivals):
            return suspects
        others = rival_suspects(rivals, any_word, self._leeway, is_on, self._kinds)
        return list(merged(suspects, others, any_word.vocabulary))

    def _admitted(
        self, document: Document, vouched: frozenset[int], suspects: list[Suspect]
    ) -> list[Suspect]:
        if not suspects:
            return []
        written = [document.word(one.first) for one in suspects]
        suspects = [
            one
            for one, bits in zip(suspects, rarity_of(self.model, written), strict=True)
            if one.first not in vouched and spelling.may_change(document, one, bits <= COMMON_BITS)
        ]
        if not (suspects and self.model.any_word):
            return suspects
        usage = Usage(document.passage, self.model.any_word.vocabulary)
        starts = np.array([one.first for one in suspects])
        discounts = self.model.any_word.judge.discounts(usage.evidence(starts)).tolist()
        kept = []
        for one, discount, is_term in zip(
            suspects, discounts, usage.are_terms(starts), strict=True
        ):
            if one.kind in (*_BY_RULE, "style") or one.even_a_name:
                kept.append(one)
            elif one.odds + discount >= one.threshold and not (
                is_term and _is_other_word(document, one)
            ):
                kept.append(replace(one, odds=one.odds + discount))
        return kept

    def _is_silenced(self, document: Document, fix: Suspect) -> bool:
        is_accepted = self._accepted.cover(document.passage, fix.first, fix.stop)
        return is_accepted or document.markers.silence(document.span(fix.first, fix.stop)[0])

    def _finding(self, document: Document, fix: Suspect) -> Finding:
        start, end, suggestion = spelling.edit(document, fix)
        line, column = document.line_and_column(start)
        is_sure = True  # a model without a judge has only findings that its thresholds vouch for
        if self.model.any_word and fix.kind != "style" and not fix.even_a_name:
            safe_from = self.model.any_word.judge.safe_from
            least = safe_from.get("set" if fix.is_of_a_set else fix.kind, math.inf)
            is_sure = not fix.is_disputed and fix.odds >= least
        return Finding(
            line=line,
            column=column,
            start=start,
            end=end,
            written=document.text[start:end],
            suggestion=suggestion,
            confidence=float(np.exp(-np.logaddexp(0, -fix.odds))),
            reasons=fix.explain(),
            kind=fix.kind,
            safe=is_sure and not document.ties.is_referred_to(start, end),
            cell=document.cell_at(start),
        )


def _is_other_word(document: Document, suspect: Suspect) -> bool:
    """A term may still have the wrong ending, apostrophe or spacing."""
    written = document.word(suspect.first)
    same_letters = written.replace("'", "") == suspect.meant.replace("'", "")
    return suspect.kind in ("slip", "homophone") and not same_letters
