"""Reading a document again after a small edit, by reading only the paragraphs around it."""

import re

from winnow_torch.markup import Markup, prose
from winnow_torch.markup.formats import DOCUMENTS

_REACH = 20_000  # characters on either side of the edit, within which the window must end
_PARAGRAPH = re.compile(r"\n[^\S\n]*+\n(?=\S)")
_LETTER = re.compile(r"[^\W\d_]")
_PLAIN = re.compile(r"[\w ,;'’\"“”?!-]*+[.:]?[\w ,;'’\"“”?!-]*+")
# What may open or close something that ends far away.
_FAR_REACHING = re.compile(r"[{}<>$\\]|([-`~:+=./*_])\1\1|\#\+|/\*|\*/|(?i::end:)|\A--\s*\Z")
_ALSO = {"typst": r"[\[\]()\"#`]", "mdx": r"[()\"']|import|export", "org": r":\s", "asciidoc": "--"}


def prose_after_edit(old: str, painted: str, new: str, markup: Markup) -> str:
    """The same as `prose(new, markup)`, given that `painted` is `prose(old, markup)`.

    The window's reading is trusted only if the old window read the same alone as in its place.
    """
    head, tail = common_ends(old, new)
    window = (
        markup in DOCUMENTS
        and markup != "notebook"
        and _window(old, painted, head, len(old) - tail)
    )
    if window:
        start, last, stop = window
        after = len(old) - stop
        before, now = old[start:stop], new[start : len(new) - after]
        is_local = not (_reaches_far(before, markup) or _reaches_far(now, markup)) or all(
            _is_inert(text, painted, head, len(text) - tail, markup) for text in (old, new)
        )
        if is_local and prose(before, markup) == painted[start:stop]:
            repainted = prose(now, markup)
            if repainted.endswith(painted[last:stop]):
                return painted[:start] + repainted + painted[stop:]
    return prose(new, markup)


def common_ends(old: str, new: str) -> tuple[int, int]:
    """The lengths of the longest common start, and of the longest common end of the rest."""
    shortest = min(len(old), len(new))
    head, step = 0, 1 << shortest.bit_length()
    while step := step // 2:
        if head + step <= shortest and old[head : head + step] == new[head : head + step]:
            head += step
    tail, step = 0, 1 << shortest.bit_length()
    while step := step // 2:
        piece = slice(-tail - step, -tail or None)
        if head + tail + step <= shortest and old[piece] == new[piece]:
            tail += step
    return head, tail


def _window(text: str, painted: str, first: int, last: int) -> tuple[int, int, int] | None:
    """From a paragraph of prose before the edit, to the start and the end of one after it."""
    lowest, highest = max(first - _REACH, 0), last + _REACH
    starts = [
        match.end()
        for match in _PARAGRAPH.finditer(text, lowest, highest)
        if _LETTER.search(painted, match.end(), min(match.end() + 12, text.find("\n", match.end())))
    ]
    before = [0] * 2 * (lowest == 0) + [start for start in starts if start < first]
    after = [start for start in starts if start > last + 2] + [len(text)] * 2 * (
        highest >= len(text)
    )
    return (before[-2], after[0], after[1]) if min(len(before), len(after)) >= 2 else None


def _is_inert(text: str, painted: str, first: int, last: int, markup: Markup) -> bool:
    """Is the edit of plain words, after a letter of its line, and in prose or a plain line?"""
    line_start = text.rfind("\n", 0, first) + 1
    line_end = text.find("\n", last) % (len(text) + 1)
    start = max(text.rfind(" ", line_start, first), line_start)
    end = min(text.find(" ", last) % (len(text) + 1), line_end)
    near = max(first - 3, line_start)
    if not (
        _PLAIN.fullmatch(text[start:end].rstrip("\r")) and _LETTER.search(text, line_start, first)
    ):
        return False
    if _reaches_far(text[start:end], markup):
        return False
    is_in_prose = _LETTER.search(painted, near, first)
    return bool(is_in_prose) or not _reaches_far(text[line_start:line_end], markup)


def _reaches_far(text: str, markup: Markup) -> bool:
    return bool(_FAR_REACHING.search(text) or (markup in _ALSO and re.search(_ALSO[markup], text)))
