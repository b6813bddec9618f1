"""Scoring a checker: on text whose errors are marked, and on clean text."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from winnow_torch.checker.document import Document
from winnow_torch.checker.engine import Engine
from winnow_torch.checker.findings import Finding
from winnow_torch.text.confusion_sets import ConfusionSet
from winnow_torch.text.marked import Mark, Marked
from winnow_torch.text.tokens import fold

_BATCH = 100
PAGE_WORDS = 1000  # clean text is checked in pages, since a document's own usage is evidence


@dataclass(frozen=True)
class Score:
    errors: int
    findings: int
    right: int

    def as_dict(self) -> dict[str, float | None]:
        precision = round(self.right / self.findings, 3) if self.findings else None
        recall = round(self.right / self.errors, 3) if self.errors else None
        return {**vars(self), "precision": precision, "recall": recall}


def score_swaps(engine: Engine, marked: Sequence[Marked], sets: Sequence[ConfusionSet]) -> Score:
    """Only swaps within one of `sets` count, among errors and findings alike."""
    swaps = {(a, b) for members in sets for a in members for b in members if a != b}
    errors = findings = right = 0
    for (text, marks, _), given_here in zip(
        marked, checked(engine, (one.text for one in marked)), strict=True
    ):
        found = [(one.start, one.end, one.suggestion) for one in given_here]
        wanted, given = (
            {
                (start, fold(fix))
                for start, end, fix in fixes
                if (fold(text[start:end]), fold(fix)) in swaps
            }
            for fixes in ([mark[:3] for mark in marks], found)
        )
        errors += len(wanted)
        findings += len(given)
        right += len(wanted & given)
    return Score(errors, findings, right)


def score_all(
    engine: Engine, marked: Sequence[Marked]
) -> tuple[Score, dict[str, dict[str, float]]]:
    """Every marked error counts. Also gives errors, those found and recall by the marks' kinds."""
    errors, right, findings = Counter[str](), Counter[str](), 0
    for (text, marks, _), found in zip(
        marked, checked(engine, (one.text for one in marked)), strict=True
    ):
        findings += len(found)
        errors.update(mark.kind for mark in marks)
        right.update(mark.kind for mark in marks if any(mends(text, mark, one) for one in found))
    kinds = {
        kind: {"errors": count, "right": right[kind], "recall": round(right[kind] / count, 3)}
        for kind, count in errors.most_common()
    }
    return Score(errors.total(), findings, right.total()), kinds


def mends(text: str, mark: Mark, finding: Finding) -> bool:
    """Do both give the same words? Their spans may differ, as for a doubled word."""
    start, end = min(mark.start, finding.start), max(mark.end, finding.end)
    ours = text[start : finding.start] + finding.suggestion + text[finding.end : end]
    theirs = text[start : mark.start] + mark.correct + text[mark.end : end]
    return fold(ours).split() == fold(theirs).split()


def score_clean(engine: Engine, documents: Iterable[Sequence[str]]) -> dict[str, float]:
    findings, words = findings_in_clean(engine, documents)
    safe = sum(finding.safe for finding in findings)
    return {
        "clean_words": words,
        "clean_findings": len(findings),
        "findings_per_10000": round(1e4 * len(findings) / words, 2),
        "safe_per_10000": round(1e4 * safe / words, 2),
    }


def findings_in_clean(
    engine: Engine, documents: Iterable[Sequence[str]]
) -> tuple[list[Finding], int]:
    """Also gives the number of words."""
    texts = [page for paragraphs in documents for page in pages(paragraphs)]
    findings = [finding for found in checked(engine, texts) for finding in found]
    return findings, sum(len(text.split()) for text in texts)


def checked(engine: Engine, texts: Iterable[str]) -> Iterator[list[Finding]]:
    """Each text is a document of its own."""
    documents = map(Document, texts)
    while batch := list(itertools.islice(documents, _BATCH)):
        yield from engine.check_each(batch)


def pages(paragraphs: Iterable[str]) -> Iterator[str]:
    page: list[str] = []
    words = 0
    for paragraph in paragraphs:
        page.append(paragraph)
        words += len(paragraph.split())
        if words >= PAGE_WORDS:
            yield "\n\n".join(page)
            page, words = [], 0
    if page:
        yield "\n\n".join(page)
