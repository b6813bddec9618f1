"""Findings as the user sees them."""

import json
import os
import re
import sys

from winnow_torch.archives import Place
from winnow_torch.checker.document import LINE_END
from winnow_torch.checker.findings import Finding
from winnow_torch.checker.messages import one_line
from winnow_torch.errors import RUNNER_COMMAND, harmless, printable
from winnow_torch.text.reading import Decoded

_SHOWN = 40  # characters of context on either side
_LONGEST = 500  # the same, of a whole sentence
_SENTENCE_END = re.compile(r"(?<=[.!?])\s+|(?<=[.!?][\"”’)])\s+|\n\s*\n|\f")
_BOLD, _DIM, _RED, _GREEN = 1, 2, 31, 32


def as_json(name: str, finding: Finding, explain: bool, place: Place | None = None) -> str:
    keys = ("line", "column", "start", "end", "written", "suggestion", "kind", "safe")
    fields = {"path": name, **{key: getattr(finding, key) for key in keys}}
    fields["confidence"] = round(finding.confidence, 4)
    fields |= {"alternatives": finding.alternatives, "guess": finding.guess}
    if finding.cell:
        fields["cell"] = finding.cell
    if place:
        fields |= {"part": place.part, "paragraph": place.paragraph}
    return harmless_json(json.dumps({**fields, "reasons": finding.reasons} if explain else fields))


def harmless_json(text: str) -> str:
    return RUNNER_COMMAND.sub(r"#\\u0023", text).replace("\x7f", "\\u007f")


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


def as_text(
    name: str,
    finding: Finding,
    text: str | None,
    explain: bool,
    place: Place | None = None,
    is_whole: bool = False,
) -> str:
    """With `text`, some of its line is shown too, or its whole sentence."""
    written = _tinted(one_line(finding.written), _RED)
    suggestion = _tinted(one_line(finding.suggestion) or "(nothing)", _GREEN)
    if finding.suggestion == finding.written:
        suggestion = "(no suggestion)"
    position = f"{_tinted(shown_path(name), _BOLD)}:{finding.line}:{finding.column}"
    lines = [f"{position}: {written} -> {suggestion} ({min(finding.confidence, 0.99):.2f})"]
    if finding.cell:
        lines[0] += f" in cell {finding.cell}"
    if place:
        lines[0] += f" in paragraph {place.paragraph} of {harmless(place.part)}"
    if text is not None:
        before, after = (_rest_of_sentence if is_whole else _rest_of_line)(text, finding)
        before, after = harmless(one_line(before).lstrip(" :")), harmless(one_line(after))
        lines.append(f"    {before}{written}{after}")
    if finding.alternatives and (explain or text is not None):
        others = ", ".join(
            one_line(alternative) or "(nothing)" for alternative in finding.alternatives
        )
        lines.append(_tinted(f"    or: {others}", _DIM))
    if explain:
        lines += [
            _tinted(f"    {odds:+5.1f}  {wording}", _DIM) for wording, odds in finding.reasons
        ]
    return "\n".join(lines)


def _rest_of_line(text: str, finding: Finding) -> tuple[str, str]:
    before = LINE_END.split(text[max(finding.start - _SHOWN, 0) : finding.start])[-1]
    after = LINE_END.split(text[finding.end : finding.end + _SHOWN])[0]
    if len(before) == _SHOWN:  # no half words
        before = before.partition(" ")[2] or before
    if len(after) == _SHOWN:
        after = after.rpartition(" ")[0] or after
    return before, after


def _rest_of_sentence(text: str, finding: Finding) -> tuple[str, str]:
    before = _SENTENCE_END.split(text[max(finding.start - _LONGEST, 0) : finding.start])[-1]
    return before, _SENTENCE_END.split(text[finding.end : finding.end + _LONGEST])[0].rstrip()


def _tinted(text: str, code: int) -> str:
    colour = sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.getenv("TERM") != "dumb"
    return f"\x1b[{code}m{harmless(text)}\x1b[0m" if colour else harmless(text)
