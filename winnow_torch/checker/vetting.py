"""The last check before fixes are applied: the result is read again, and must read the same."""

import html
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from winnow_torch.checker.findings import Finding, apply
from winnow_torch.errors import WinnowError
from winnow_torch.markup import Markup, prose
from winnow_torch.markup.references import References
from winnow_torch.text.tokens import HIDDEN

_MOST_READ = 100_000_000  # characters, in the search for the fixes that do harm
_SPELLED = re.compile(r"&#?\w+;|\\u2019")
_LINES = str.maketrans("\r\n", "  ")  # a join may move a line break
_CHANGES_MARKUP = "the text around it would be read differently"
_TOO_MANY = "so many fixes in this file would change its markup that the rest were not tried"


class Vetted(NamedTuple):
    fixes: list[Finding]
    refused: list[tuple[Finding, str]]  # each with the reason


def vet(text: str, markup: Markup, findings: Sequence[Finding]) -> Vetted:
    """Keep the fixes after which nothing but the corrected words has changed its role."""
    fixes, refused = list[Finding](), list[tuple[Finding, str]]()
    references, grown = References(text, markup), dict[int, int]()
    for finding in findings:
        growth = len(finding.suggestion) - len(finding.written)
        if harm := references.harm_of(
            finding.start, finding.end, growth and growth + grown.get(finding.line, 0)
        ):
            refused.append((finding, harm))
        else:
            fixes.append(finding)
            grown[finding.line] = grown.get(finding.line, 0) + growth
    harmless = _harmless(text, markup, fixes) if fixes else Vetted([], [])
    return Vetted(harmless.fixes, refused + harmless.refused)


def _harmless(text: str, markup: Markup, fixes: list[Finding]) -> Vetted:
    """All are tried together. A group that changes the reading is tried again in halves."""
    painted, vetted, groups = prose(text, markup), Vetted([], []), [fixes]
    readings = _MOST_READ // len(text) + 2 * len(fixes).bit_length()
    while groups:
        group, readings = groups.pop(), readings - 1
        if readings < 0:
            vetted.refused.extend((finding, _TOO_MANY) for finding in group)
        elif _reads_alike(text, painted, markup, vetted.fixes + group):
            vetted.fixes.extend(group)
        elif len(group) == 1:
            vetted.refused.append((group[0], _CHANGES_MARKUP))
        else:
            groups += [group[len(group) // 2 :], group[: len(group) // 2]]
    return vetted


def _reads_alike(text: str, painted: str, markup: Markup, fixes: list[Finding]) -> bool:
    expected = apply(painted, [replace(finding, suggestion=_as_read(finding)) for finding in fixes])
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
