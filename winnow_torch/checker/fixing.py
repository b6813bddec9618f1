"""Fixing a text to the end. One fix can bring the next error to light, or make its fix sure."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from typing import NamedTuple

from winnow_torch.checker.findings import Change, Finding, changed, changes_of, is_applied
from winnow_torch.checker.vetting import vet
from winnow_torch.markup import Markup

_ROUNDS = 12


class Fixed(NamedTuple):
    changes: list[Change]  # of the first text, in its order
    later: list[Finding]  # that were found and applied after the first round
    left: list[Finding]  # in the last text


def fixed_to_the_end(
    text: str,
    markup: Markup,
    fixes: Sequence[Finding],
    check: Callable[[str], list[Finding]],
    unsafe: bool,
) -> Fixed:
    """From vetted `fixes` on, until a check of the result gives no more."""
    changes, later, left = changes_of(fixes), list[Finding](), list[Finding]()
    seen = {text}
    for _ in range(_ROUNDS if fixes else 0):
        current = changed(text, changes)
        if current in seen:  # two fixes undo each other
            break
        seen.add(current)
        left = check(current)
        if not (more := vet(current, markup, [x for x in left if is_applied(x, unsafe)]).fixes):
            break
        later += more
        changes = _composed(changes, changes_of(more), current)
    return Fixed([one for one in changes if text[one.start : one.end] != one.new], later, left)


def _composed(first: list[Change], second: list[Change], between: str) -> list[Change]:
    """The changes of the first text that do both. `between` is the text after the first ones."""
    spans, growth = [], 0  # in that text, each with how much longer the first changes made it
    for start, end, new in first:
        own = len(new) - (end - start)
        spans.append((start + growth, end + growth + own, own))
        growth += own
    spans += [(start, end, 0) for start, end, _ in second]

    merged: list[tuple[int, int, int]] = []
    for start, end, own in sorted(spans):
        if merged and start <= merged[-1][1]:
            start, earlier_end, earlier = merged.pop()
            end, own = max(end, earlier_end), own + earlier
        merged.append((start, end, own))

    composed, growth, starts = [], 0, [one.start for one in second]
    for start, end, own in merged:
        inside = second[bisect_right(starts, start - 1) : bisect_right(starts, end)]
        new = changed(between[start:end], [Change(a - start, b - start, x) for a, b, x in inside])
        composed.append(Change(start - growth, end - growth - own, new))
        growth += own
    return composed
