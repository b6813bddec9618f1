"""A finding, and applying findings to a text."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

SPELLING_KINDS = ("non-word", "unknown", "dialect")  # about a word itself, wherever it stands


@dataclass(frozen=True, kw_only=True)
class Finding:
    """A probable typo, and its fix."""

    line: int  # from 1
    column: int  # from 1, in characters
    start: int  # text[start:end] == written
    end: int
    written: str
    suggestion: str  # in the written word's letter case, with the document's kind of apostrophe
    confidence: float  # that the suggestion is what the writer meant
    reasons: tuple[tuple[str, float], ...]  # the features that decided, with their log-odds
    kind: str = "homophone"  # one of those in docs/checking.md
    safe: bool = True  # sure enough to be fixed unasked, and nothing else refers to the word
    cell: int | None = None  # in a notebook, from 1
    alternatives: tuple[str, ...] = ()  # up to four more suggestions, the likeliest first
    guess: bool = False  # the word looks wrong, but its fix is too unsure to apply unasked


def is_applied(finding: Finding, unsafe: bool) -> bool:
    return finding.safe or (unsafe and not finding.guess)


def in_order(findings: Iterable[Finding]) -> list[Finding]:
    """Footnotes are read out of turn, and a deletion takes in a neighbour. The surer one stays."""
    kept: list[Finding] = []
    for finding in sorted(findings, key=lambda finding: finding.start):
        if not kept or kept[-1].end <= finding.start:
            kept.append(finding)
        elif finding.confidence > kept[-1].confidence:
            kept[-1] = finding
    return kept


class Change(NamedTuple):
    start: int
    end: int
    new: str


def changes_of(fixes: Iterable[Finding]) -> list[Change]:
    return [Change(finding.start, finding.end, finding.suggestion) for finding in fixes]


def changed(text: str, changes: Iterable[Change]) -> str:
    pieces, done = [], 0
    for start, end, new in changes:
        pieces += [text[done:start], new]
        done = end
    return "".join([*pieces, text[done:]])


def apply(text: str, findings: Iterable[Finding]) -> str:
    return changed(text, changes_of(findings))
