"""The last check before fixes are applied: the result is read again, and must read the same."""

import html
import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from winnow_torch.checker.findings import Finding, apply
from winnow_torch.errors import WinnowError
from winnow_torch.markup import Markup, prose
from winnow_torch.markup.references import References
from winnow_torch.text.tokens import HIDDEN

_ATTEMPTS = 12  # each drops one fix; after that, none is applied
_SPELLED = re.compile(r"&#?\w+;|\\u2019")
_LINES = str.maketrans("\r\n", "  ")  # a join may move a line break
_CHANGES_MARKUP = "the text around it would be read differently"


class Vetted(NamedTuple):
    fixes: list[Finding]
    refused: list[tuple[Finding, str]]  # each with the reason


def vet(text: str, markup: Markup, findings: Sequence[Finding]) -> Vetted:
    """Keep the fixes after which nothing but the corrected words has changed its role."""
    fixes, refused = list[Finding](), list[tuple[Finding, str]]()
    references, grown = References(text, markup), dict[int, int]()
    for one in findings:
        growth = len(one.suggestion) - len(one.written)
        if harm := references.harm_of(
            one.start, one.end, growth and growth + grown.get(one.line, 0)
        ):
            refused.append((one, harm))
        else:
            fixes.append(one)
            grown[one.line] = grown.get(one.line, 0) + growth
    painted = prose(text, markup) if fixes else ""
    for _ in range(_ATTEMPTS):
        culprit = _first_harmful(text, painted, markup, fixes) if fixes else None
        if culprit is None:
            return Vetted(fixes, refused)
        refused.append((fixes.pop(culprit), _CHANGES_MARKUP))
    return Vetted([], refused + [(one, _CHANGES_MARKUP) for one in fixes])


def _first_harmful(text: str, painted: str, markup: Markup, fixes: list[Finding]) -> int | None:
    """The place in `fixes` of one that changes the reading."""
    if _reads_alike(text, painted, markup, fixes):
        return None
    counts = range(1, len(fixes))
    return bisect_right(
        counts, False, key=lambda n: not _reads_alike(text, painted, markup, fixes[:n])
    )


def _reads_alike(text: str, painted: str, markup: Markup, fixes: list[Finding]) -> bool:
    expected = apply(painted, [replace(one, suggestion=_as_read(one)) for one in fixes])
    try:
        return prose(apply(text, fixes), markup).translate(_LINES) == expected.translate(_LINES)
    except WinnowError:
        return False


def _as_read(fix: Finding) -> str:
    """An apostrophe that is spelled out, as `&rsquo;` is, reads as one character and nothing."""
    return _SPELLED.sub(
        lambda match: ("'" if _is_straight(match[0]) else "’").ljust(len(match[0]), HIDDEN),
        fix.suggestion,
    )


def _is_straight(spelling: str) -> bool:
    return html.unescape(spelling) == "'"
