"""Findings as the user sees them."""

import json
import os
import re
import sys

from winnow_torch.checker.document import LINE_END
from winnow_torch.checker.findings import Finding
from winnow_torch.errors import printable
from winnow_torch.text.reading import Decoded

_COMMAND = re.compile(r"##(?=(?:vso)?\[)")
_SHOWN = 40  # characters of context on either side
_BOLD, _DIM, _RED, _GREEN = 1, 2, 31, 32


def as_json(name: str, finding: Finding, explain: bool) -> str:
    keys = ("line", "column", "start", "end", "written", "suggestion", "kind", "safe")
    fields = {"path": name, **{key: getattr(finding, key) for key in keys}}
    fields["confidence"] = round(finding.confidence, 4)
    if finding.cell:
        fields["cell"] = finding.cell
    return harmless_json(json.dumps({**fields, "reasons": finding.reasons} if explain else fields))


def message(finding: Finding) -> str:
    """A sentence for places that show the position themselves."""
    written, cell = (
        _one_line(finding.written).strip(),
        f", cell {finding.cell}" * bool(finding.cell),
    )
    action = (
        f'Write "{_one_line(finding.suggestion).strip()}" for "{written}"'
        if finding.suggestion
        else f'Delete "{written}"'
    )
    return f"{action} ({finding.kind}, {min(finding.confidence, 0.99):.2f}{cell})"


def harmless(text: str) -> str:
    """Text that no terminal or CI runner acts on. Runners obey `##[` anywhere in a line."""
    return _COMMAND.sub(r"#\\x23", printable(text))


def harmless_json(text: str) -> str:
    return _COMMAND.sub(r"#\\u0023", text).replace("\x7f", "\\u007f")


def shown_path(name: str) -> str:
    """A line that starts with `::` is a command to GitHub's runner."""
    return f"./{name}" if name.lstrip().startswith("::") else name


def print_patch(patch: bytes, decoded: Decoded) -> None:
    """Exact bytes for a pipe or a file; for a terminal, text that it will not act on."""
    if sys.stdout.isatty():
        is_wide = decoded.encoding.startswith(("utf-16", "utf-32"))
        text = patch.replace(b"\0", b"").decode(
            "latin-1" if is_wide else decoded.encoding, "replace"
        )
        print(
            "\n".join(printable(line.rstrip("\r").expandtabs()) for line in text.split("\n")),
            end="",
        )
    elif os.environ.get("GITHUB_ACTIONS") == "true" and re.search(rb"::|##\[", patch):
        token = os.urandom(16).hex().encode()  # git and patch pass over these two lines
        sys.stdout.buffer.write(b"::stop-commands::%b\n%b::%b::\n" % (token, patch, token))
    else:
        sys.stdout.buffer.write(patch)


def as_text(name: str, finding: Finding, text: str | None, explain: bool) -> str:
    """With `text`, the line is shown too."""
    written, suggestion = (
        _tinted(_one_line(finding.written), _RED),
        _tinted(_one_line(finding.suggestion) or "(nothing)", _GREEN),
    )
    place = f"{_tinted(shown_path(name), _BOLD)}:{finding.line}:{finding.column}"
    lines = [f"{place}: {written} -> {suggestion} ({min(finding.confidence, 0.99):.2f})"]
    if finding.cell:
        lines[0] += f" in cell {finding.cell}"
    if text is not None:
        before = LINE_END.split(text[max(finding.start - _SHOWN, 0) : finding.start])[-1]
        after = LINE_END.split(text[finding.end : finding.end + _SHOWN])[0]
        if len(before) == _SHOWN:  # no half words
            before = before.partition(" ")[2] or before
        if len(after) == _SHOWN:
            after = after.rpartition(" ")[0] or after
        before, after = harmless(_one_line(before).lstrip(" :")), harmless(_one_line(after))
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
    return f"\x1b[{code}m{harmless(text)}\x1b[0m" if colour else harmless(text)
