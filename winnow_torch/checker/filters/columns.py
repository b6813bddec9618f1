"""Words whose neighbours on the page are no context: cells, letters, bytes, broken words."""

import re

from winnow_torch.checker.candidate import Basis, Candidate
from winnow_torch.checker.document import Document
from winnow_torch.model.model import Model

_GAP = re.compile(r"(?<=[^\s.!?:])(?:[ ]{2,}+|[ ]*+\t\s*+)(?=\S)")
_MARGIN = re.compile(r"[\s>#*+/%;•-]*")  # of a quote, a list or a comment
_BYTE = re.compile("[0-9a-f]{2}")

_BREAK_AFTER = re.compile(r"[-‐\xad¬%][ \t]*\r?\n")
_BREAK_BEFORE = re.compile(r"(?:\w[-‐\xad¬]|[a-z]%)[ \t]*\r?\n[ \t>]*\Z")


def is_in_columns(document: Document, candidate: Candidate, model: Model) -> bool:
    if candidate.basis is Basis.SPELLING:
        return False
    words = [document.word(index) for index in range(candidate.first - 2, candidate.stop + 2)]
    return _has_three_single_letters(words) or _is_beside_a_gap(document, candidate)


def is_among_bytes(document: Document, candidate: Candidate, model: Model) -> bool:
    """As in "ab ba fe ed". English has no three such words in a row."""
    if not _BYTE.fullmatch(document.word(candidate.first)):
        return False
    words = [document.word(index) for index in range(candidate.first - 2, candidate.first + 3)]
    return _has_three_in_a_row([bool(_BYTE.fullmatch(word)) for word in words])


def is_broken_at_a_line_end(document: Document, candidate: Candidate, model: Model) -> bool:
    """Either half of a word that a hyphen, or LaTeX's %, has parted."""
    if candidate.basis is not Basis.SPELLING:
        return False
    start, end = document.span(candidate.first, candidate.stop)
    before = document.text[max(start - 20, 0) : start]
    return bool(
        _BREAK_AFTER.match(document.text, end) or ("\n" in before and _BREAK_BEFORE.search(before))
    )


def _has_three_single_letters(words: list[str]) -> bool:
    return _has_three_in_a_row([len(word) == 1 and word.isalpha() for word in words])


def _has_three_in_a_row(flags: list[bool]) -> bool:
    return any(all(flags[start : start + 3]) for start in range(len(flags) - 2))


def _is_beside_a_gap(document: Document, candidate: Candidate) -> bool:
    start, end = document.span(candidate.first, candidate.stop)
    before = re.split("[\r\n]", document.text[max(start - 100, 0) : start])[-1]
    line = before + re.split("[\r\n]", document.text[start : end + 100])[0]
    margin = _MARGIN.match(line)
    gaps = list(_GAP.finditer(line, margin.end() if margin else 0))
    columns = range(len(before), len(before) + end - start + 1)
    is_beside = any(gap.start() in columns or gap.end() in columns for gap in gaps)
    return is_beside and (len(gaps) > 1 or gaps[0][0] != "  ")  # one double space is only a slip
