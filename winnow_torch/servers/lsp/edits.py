"""What two quick fixes need: a marker that silences a finding, and the phrase to accept."""

import re

from winnow_torch.checker.document import Document
from winnow_torch.checker.findings import SPELLING_KINDS, Finding
from winnow_torch.servers.lsp.buffer import Buffer
from winnow_torch.text.tokens import BREAK, HIDDEN

_HTML = " <!-- winnow: ignore -->"
_COMMENTS = {
    **dict.fromkeys(("markdown", "html", "notebook"), _HTML),
    "mdx": " {/* winnow: ignore */}",
    "typst": " /* winnow: ignore */",
    "org": " @@comment:winnow: ignore@@",
}
_WORD = r"[^\W_]++(?:['’-][^\W_]++)*"
_BLANK_LINE = re.compile(r"\n[^\S\n]*+\n")

Insertion = tuple[int, str]


def silencing(document: Document, buffer: Buffer, finding: Finding) -> list[Insertion]:
    """A marker, in whatever kind of comment the format has."""
    text, markup, newline = document.text, document.markup, buffer.line_end
    start, end = buffer.line_around(finding.start)
    if markup == "latex":
        return [(end, " % winnow: ignore")]
    if markup in ("asciidoc", "commit"):
        comment = "//" if markup == "asciidoc" else getattr(markup, "comment", "#")
        return [(start, f"{comment} winnow: ignore-next-line{newline}")]
    if markup == "rst":  # a comment cannot stand inside a paragraph
        first = max((blank.end() for blank in _BLANK_LINE.finditer(text, 0, start)), default=0)
        blank = _BLANK_LINE.search(text, end)
        last = len(text[: blank.start() if blank else None].rstrip())
        indent = re.compile("[ \t]*").match(text, first)
        comment = f"{indent[0] if indent else ''}.. winnow:"
        reset = f"{newline * 2}{comment} on"
        return [(first, f"{comment} off{newline * 2}"), (last, reset)]
    is_plain_line = markup in ("markdown", "text") and not text[start:end].rstrip().endswith(
        ("|", "\\")
    )
    seen = text if is_plain_line else document.prose
    last = start + len(seen[start:end].rstrip(f"{BREAK}{HIDDEN} \t\n"))
    return [(max(last, min(finding.end, end)), _COMMENTS.get(markup, " winnow: ignore"))]


def phrase_around(document: Document, finding: Finding) -> str:
    """The finding's words, with the word on either side. A non-word is accepted anywhere."""
    prose = document.prose
    if finding.kind in SPELLING_KINDS:
        return prose[finding.start : finding.end].replace(HIDDEN, "")
    before = re.search(
        rf"{_WORD}\s+\Z", prose[max(finding.start - 80, 0) : finding.start].replace(HIDDEN, "")
    )
    after = re.match(rf"\s*{_WORD}", prose[finding.end : finding.end + 80].replace(HIDDEN, ""))
    own = prose[finding.start : finding.end].replace(HIDDEN, "")
    return " ".join(
        [*(before[0] if before else "").split(), *own.split(), *(after[0] if after else "").split()]
    )
