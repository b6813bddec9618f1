"""Words whose neighbours on the page are no context: cells, rows of letters, broken words."""

import re

from winnow_torch.checker.candidate import Basis, Candidate
from winnow_torch.checker.document import Document
from winnow_torch.model.model import Model

_GAP = re.compile(r"(?<=[^\s.!?:])(?:[ ]{2,}+|[ ]*+\t\s*+)(?=\S)")
_MARGIN = re.compile(r"[\s>#*+/%;•-]*")  # of a quote, a list or a comment

_BREAK_AFTER = re.compile(r"[-‐\xad¬][ \t]*\r?\n")
_BREAK_BEFORE = re.compile(r"\w[-‐\xad¬][ \t]*\r?\n[ \t>]*\Z")


def is_in_columns(document: Document, one: Candidate, model: Model) -> bool:
    if one.basis is Basis.SPELLING:
        return False
    words = [document.word(index) for index in range(one.first - 2, one.stop + 2)]
    return _has_three_single_letters(words) or _is_beside_a_gap(document, one)


def is_broken_at_a_line_end(document: Document, one: Candidate, model: Model) -> bool:
    """Either half of a word that hyphenation has parted."""
    if one.basis is not Basis.SPELLING:
        return False
    start, end = document.span(one.first, one.stop)
    before = document.text[max(start - 20, 0) : start]
    return bool(
        _BREAK_AFTER.match(document.text, end) or ("\n" in before and _BREAK_BEFORE.search(before))
    )


def _has_three_single_letters(words: list[str]) -> bool:
    is_letter = [len(word) == 1 and word.isalpha() for word in words]
    return any(all(is_letter[start : start + 3]) for start in range(len(words) - 2))


def _is_beside_a_gap(document: Document, one: Candidate) -> bool:
    start, end = document.span(one.first, one.stop)
    before = re.split("[\r\n]", document.text[max(start - 100, 0) : start])[-1]
    line = before + re.split("[\r\n]", document.text[start : end + 100])[0]
    margin = _MARGIN.match(line)
    gaps = list(_GAP.finditer(line, margin.end() if margin else 0))
    columns = range(len(before), len(before) + end - start + 1)
    is_beside = any(gap.start() in columns or gap.end() in columns for gap in gaps)
    return is_beside and (len(gaps) > 1 or gaps[0][0] != "  ")  # one double space is only a slip
