"""A finding as a sentence."""

import re

from winnow_torch.checker.findings import Finding
from winnow_torch.text.tokens import OPAQUE


def message(finding: Finding) -> str:
    """A sentence for places that show the position themselves."""
    cell = f", cell {finding.cell}" if finding.cell else ""
    if finding.suggestion == finding.written:
        return f'"{one_line(finding.written)}" is not a known word ({finding.kind}{cell})'
    confidence = min(finding.confidence, 0.99)
    return f"{action(finding, finding.suggestion)} ({finding.kind}, {confidence:.2f}{cell})"


def action(finding: Finding, suggestion: str) -> str:
    written = one_line(finding.written).strip()
    if not suggestion:
        return f'Delete "{written}"'
    return f'Write "{one_line(suggestion).strip()}" for "{written}"'


def one_line(text: str) -> str:
    return re.sub(r"\s+", " ", text).replace("\xad", "").replace(OPAQUE, "…")
