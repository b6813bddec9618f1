"""From scores to findings: thresholds, what is left alone, and one finding for a word."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from winnow_torch.checker import spelling
from winnow_torch.checker.adaptation import Verdicts, consult_peers
from winnow_torch.checker.document import Document
from winnow_torch.checker.findings import Finding
from winnow_torch.checker.scan import COMMON_BITS, Occurrences, Scan
from winnow_torch.errors import WinnowError, require
from winnow_torch.markup import Markup
from winnow_torch.model.model import Model, SetModel
from winnow_torch.text.confusion_sets import ConfusionSet, parse_set


class Engine:
    """`switches` are pairs of sets to enable and to disable. Later pairs win."""

    def __init__(
        self,
        model: Model,
        sensitivity: float = 1.0,
        switches: Iterable[tuple[Iterable[str], Iterable[str]]] = (),
    ) -> None:
        require(0 < sensitivity < math.inf, "sensitivity", sensitivity, "a number above 0")
        self._model, self._leeway = model, math.log(sensitivity)
        on = {one.members for one in model.sets if not one.is_style}
        for enable, disable in switches:
            on = (on | _named_sets(model, enable)) - _named_sets(model, disable)
        self.sets = [one for one in model.sets if one.members in on]

    def scan(self, text: str, markup: Markup) -> Scan:
        return Scan(Document(text, markup), self._model, self.sets)

    def findings(self, scans: Sequence[Scan], adapt: bool = False) -> list[list[Finding]]:
        """Each scan's findings, in the order of its text. To adapt, scans vouch for each other."""
        verdicts = consult_peers(scans) if adapt else [{} for _ in scans]
        return [
            _one_for_each_word(
                finding
                for members, found in scan.by_set.items()
                for finding in self._findings(scan, found, by_set.get(members))
            )
            for scan, by_set in zip(scans, verdicts, strict=True)
        ]

    def _findings(
        self, scan: Scan, found: Occurrences, peers: Verdicts | None
    ) -> Iterator[Finding]:
        model, document = found.model, scan.document
        logits = found.logits if peers is None else found.logits + peers.shifts
        all_odds = model.error_odds(logits, found.written)
        meant, odds = all_odds.argmax(axis=1), all_odds.max(axis=1)
        flagged = odds + self._leeway >= model.thresholds[found.written, meant]
        by_peers = np.zeros(len(meant), bool)
        if peers is not None:
            by_peers = (peers.meant >= 0) & (peers.meant != found.written)
            by_peers &= peers.odds + self._leeway > 0
            agreed = np.where(flagged & (meant == peers.meant), odds, -np.inf)
            odds = np.where(by_peers, np.maximum(peers.odds, agreed), odds)
            meant = np.where(by_peers, peers.meant, meant)
            flagged = by_peers | flagged & (peers.meant != found.written)

        candidates = np.flatnonzero(flagged).tolist()
        cases = np.array([c for c in candidates if _may_change(scan, found, c, by_peers[c])], int)
        if not len(cases):
            return
        for case, reasons in zip(cases, scan.reasons(found, cases, meant[cases]), strict=True):
            first, stop = int(found.starts[case]), int(found.ends[case])
            start, end = document.span(first, stop)
            line, column = document.line_and_column(start)
            if peers is not None and by_peers[case]:
                usage = f"spelled so {peers.peers[case]} times in this phrase"
                reasons = ((usage, round(float(peers.odds[case]), 2)), *reasons)
            yield Finding(
                line=line,
                column=column,
                start=start,
                end=end,
                written=document.text[start:end],
                suggestion=spelling.as_written(document, first, stop, model.members[meant[case]]),
                confidence=float(np.exp(-np.logaddexp(0, -odds[case]))),
                reasons=reasons,
            )


def _may_change(scan: Scan, found: Occurrences, case: int, even_a_name: bool) -> bool:
    document, first, stop = scan.document, int(found.starts[case]), int(found.ends[case])
    is_common = scan.rarity[document.tokens[first] >> 1] <= COMMON_BITS
    return document.is_whole(first, stop) and not (
        document.is_ignored(document.span(first, stop)[0])
        or spelling.is_mentioned(document, first, stop, found.model.members)
        or spelling.is_acronym(document, first, stop)
        or (spelling.is_name(document, first, stop, is_common) and not even_a_name)
    )


def _one_for_each_word(findings: Iterable[Finding]) -> list[Finding]:
    kept: list[Finding] = []
    for finding in sorted(findings, key=lambda finding: finding.start):
        if not kept or finding.start >= kept[-1].end:
            kept.append(finding)
        elif finding.confidence > kept[-1].confidence:
            kept[-1] = finding
    return kept


def _named_sets(model: Model, names: Iterable[str]) -> set[ConfusionSet]:
    """A name is `style`, or two or more of a set's words."""
    chosen: list[SetModel] = []
    for name in [names] if isinstance(names, str) else names:
        if name == "style":
            chosen += [one for one in model.sets if one.is_style]
            continue
        words = set(parse_set(name.replace("/", ",")))
        matching = [one for one in model.sets if words <= set(one.members)]
        if not matching:
            raise WinnowError(f"the model has no confusion set {name!r}")
        chosen += matching
    return {one.members for one in chosen}
