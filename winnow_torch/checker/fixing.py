"""Fixing a text to the end. One fix can bring the next error to light, or make its fix sure."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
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
    can_write: Callable[[Change], bool] = lambda _: True,
) -> Fixed:
    """From vetted `fixes` on, until a check of the result gives no more.

    `can_write` is asked about each later fix, as a change of the first text.
    """
    changes, later, left = changes_of(fixes), list[Finding](), list[Finding]()
    seen = {text}
    for _ in range(_ROUNDS if fixes else 0):
        current = changed(text, changes)
        if current in seen:  # two fixes undo each other
            break
        seen.add(current)
        left = check(current)
        more = vet(current, markup, [x for x in left if is_applied(x, unsafe)]).fixes
        composed = _composed(changes, more, current)
        if not (
            more := [fix for change, own in composed if own and can_write(change) for fix in own]
        ):
            break
        later += more
        changes = [change for change, _ in _composed(changes, more, current)]
    return Fixed(
        [change for change in changes if text[change.start : change.end] != change.new], later, left
    )


def _composed(
    first: list[Change], second: list[Finding], between: str
) -> Iterator[tuple[Change, list[Finding]]]:
    """The changes of the first text that do both, each with the second fixes that it holds.

    `between` is the text after the first changes.
    """
    spans, growth = [], 0  # in that text, each with how much longer the first changes made it
    for start, end, new in first:
        own = len(new) - (end - start)
        spans.append((start + growth, end + growth + own, own))
        growth += own
    spans += [(fix.start, fix.end, 0) for fix in second]

    merged: list[tuple[int, int, int]] = []
    for start, end, own in sorted(spans):
        if merged and start <= merged[-1][1]:
            start, earlier_end, earlier = merged.pop()
            end, own = max(end, earlier_end), own + earlier
        merged.append((start, end, own))

    growth, starts = 0, [fix.start for fix in second]
    for start, end, own in merged:
        inside = second[bisect_right(starts, start - 1) : bisect_right(starts, end)]
        moved = [Change(fix.start - start, fix.end - start, fix.suggestion) for fix in inside]
        yield Change(start - growth, end - growth - own, changed(between[start:end], moved)), inside
        growth += own
