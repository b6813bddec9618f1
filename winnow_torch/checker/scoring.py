"""Scoring a checker on pages whose errors are marked, and on clean text."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from winnow_torch.checker.document import Document
from winnow_torch.checker.findings import Finding
from winnow_torch.checker.pipeline import Pipeline
from winnow_torch.checker.rewording import Edit
from winnow_torch.text.confusion_sets import ConfusionSet
from winnow_torch.text.marked import Mark, Marked
from winnow_torch.text.pages import clean_pages
from winnow_torch.text.tokens import fold

_BATCH = 30  # pages


@dataclass(frozen=True)
class Score:
    errors: int
    findings: int
    right: int

    def as_dict(self) -> dict[str, float | None]:
        precision = round(self.right / self.findings, 3) if self.findings else None
        recall = round(self.right / self.errors, 3) if self.errors else None
        return {**vars(self), "precision": precision, "recall": recall}


def score_swaps(pipeline: Pipeline, pages: Sequence[Marked], sets: Sequence[ConfusionSet]) -> Score:
    """Only swaps within one of `sets` count, among errors and findings alike."""
    swaps = {(a, b) for members in sets for a in members for b in members if a != b}
    errors = findings = right = 0
    for (text, marks, *_), found in _checked_pages(pipeline, pages):
        wanted, given = (
            {
                (start, fold(fix))
                for start, end, fix in fixes
                if (fold(text[start:end]), fold(fix)) in swaps
            }
            for fixes in ([mark[:3] for mark in marks], map(edit_of, found))
        )
        errors += len(wanted)
        findings += len(given)
        right += len(wanted & given)
    return Score(errors, findings, right)


def score_all(
    pipeline: Pipeline, pages: Sequence[Marked]
) -> tuple[Score, dict[str, dict[str, float]]]:
    """Every marked error counts. By the marks' kinds: errors, those found, and those found safe."""
    errors, right, safe, findings = Counter[str](), Counter[str](), Counter[str](), 0
    for (text, marks, *_), found in _checked_pages(pipeline, pages):
        findings += len(found)
        for mark in marks:
            mending = [finding for finding in found if mends(text, mark, edit_of(finding))]
            errors[mark.kind] += 1
            right[mark.kind] += bool(mending)
            safe[mark.kind] += any(finding.safe for finding in mending)
    kinds = {
        kind: {
            "errors": n,
            "right": right[kind],
            "recall": round(right[kind] / n, 3),
            "safe": safe[kind],
        }
        for kind, n in errors.most_common()
    }
    return Score(errors.total(), findings, right.total()), kinds


def score_clean(pipeline: Pipeline, documents: Iterable[Sequence[str]]) -> dict[str, float]:
    texts = clean_pages(documents)
    findings = [finding for found in checked(pipeline, texts) for finding in found]
    words, safe = (
        sum(len(text.split()) for text in texts),
        sum(finding.safe for finding in findings),
    )
    return {
        "clean_words": words,
        "clean_findings": len(findings),
        "findings_per_10000": round(1e4 * len(findings) / words, 2),
        "safe_per_10000": round(1e4 * safe / words, 2),
    }


def edit_of(finding: Finding) -> Edit:
    return finding.start, finding.end, finding.suggestion


def mends(text: str, mark: Mark, edit: Edit) -> bool:
    """Do both leave the same words? Their spans may differ, as for a doubled word."""
    if edit[0] > mark.end + 40 or edit[1] < mark.start - 40:
        return False
    start, end = min(mark.start, edit[0]), max(mark.end, edit[1])
    ours, theirs = (text[start:a] + new + text[b:end] for a, b, new in (edit, mark[:3]))
    return fold(ours).split() == fold(theirs).split()


def checked(pipeline: Pipeline, texts: Iterable[str]) -> Iterator[list[Finding]]:
    """Each text is a document of its own."""
    documents = map(Document, texts)
    while batch := list(itertools.islice(documents, _BATCH)):
        yield from pipeline.check(batch)


def _checked_pages(
    pipeline: Pipeline, pages: Sequence[Marked]
) -> Iterator[tuple[Marked, list[Finding]]]:
    return zip(pages, checked(pipeline, (page.text for page in pages)), strict=True)
