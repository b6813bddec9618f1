"""From a fix to its finding: how sure it is, and whether it may be applied unasked."""

import math

from winnow_torch.checker import spelling
from winnow_torch.checker.document import Document
from winnow_torch.checker.filters.quotations import is_quoted
from winnow_torch.checker.findings import Finding
from winnow_torch.checker.resolution import Fix
from winnow_torch.model.judge import Judge

SURE = 0.99  # the one bar for every kind, model and sensitivity


def finding_for(document: Document, fix: Fix, judge: Judge) -> Finding:
    candidate, edit = fix.candidate, spelling.edit(document, fix.candidate)
    assert edit, "a filter has left alone what cannot be edited"
    start, end, suggestion = edit
    line, column = document.line_and_column(start)
    is_sure = _chance(candidate.odds - fix.doubt) >= SURE and not fix.is_contingent
    return Finding(
        line=line,
        column=column,
        start=start,
        end=end,
        written=document.text[start:end],
        suggestion=suggestion,
        confidence=_chance(candidate.odds - judge.rivalry * fix.doubt),
        reasons=candidate.explain(),
        kind=candidate.kind,
        safe=is_sure
        and not is_quoted(document, start)
        and not document.references.is_referred_to(start, end),
        cell=document.cell_at(start),
    )


def _chance(odds: float) -> float:
    return (1 + math.tanh(odds / 2)) / 2
