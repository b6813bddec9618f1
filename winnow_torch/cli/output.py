"""Findings as the user sees them."""

import json
import os
import re
import sys

from winnow_torch.checker.document import LINE_END
from winnow_torch.checker.findings import Finding
from winnow_torch.errors import printable

_SHOWN = 40  # characters of context on either side
_BOLD, _DIM, _RED, _GREEN = 1, 2, 31, 32


def as_json(name: str, finding: Finding, explain: bool) -> str:
    keys = ("line", "column", "start", "end", "written", "suggestion")
    fields = {"path": name, **{key: getattr(finding, key) for key in keys}}
    fields["confidence"] = round(finding.confidence, 4)
    return json.dumps({**fields, "reasons": finding.reasons} if explain else fields)


def as_text(name: str, finding: Finding, text: str | None, explain: bool) -> str:
    """With `text`, the line is shown too."""
    written, suggestion = (
        _tinted(_one_line(finding.written), _RED),
        _tinted(finding.suggestion, _GREEN),
    )
    place = f"{_tinted(name, _BOLD)}:{finding.line}:{finding.column}"
    lines = [f"{place}: {written} -> {suggestion} ({min(finding.confidence, 0.99):.2f})"]
    if text is not None:
        before = LINE_END.split(text[max(finding.start - _SHOWN, 0) : finding.start])[-1]
        after = LINE_END.split(text[finding.end : finding.end + _SHOWN])[0]
        before, after = printable(_one_line(before).lstrip()), printable(_one_line(after))
        lines.append(f"    {before}{written}{after}")
    if explain:
        lines += [
            _tinted(f"    {odds:+5.1f}  {wording}", _DIM) for wording, odds in finding.reasons
        ]
    return "\n".join(lines)


def _one_line(text: str) -> str:
    return re.sub(r"\s+", " ", text).replace("\xad", "")


def _tinted(text: str, code: int) -> str:
    colour = sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.getenv("TERM") != "dumb"
    return f"\x1b[{code}m{printable(text)}\x1b[0m" if colour else printable(text)
