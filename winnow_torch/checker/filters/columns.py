"""Cells that only spaces part, and rows of single letters: their neighbours are no context."""

import re

from winnow_torch.checker.candidate import Candidate
from winnow_torch.checker.document import Document
from winnow_torch.model.model import Model

_GAP = re.compile(r"(?<=[^\s.!?:])(?:[ ]{2,}+|[ ]*+\t\s*+)(?=\S)")
_MARGIN = re.compile(r"[\s>#*+/%;•-]*")  # of a quote, a list or a comment


def is_in_columns(document: Document, one: Candidate, model: Model) -> bool:
    if one.scorer == "non-words":
        return False
    words = map(document.word, range(one.first - 2, one.stop + 2))
    if "111" in "".join("01"[len(word) == 1 and word.isalpha()] for word in words):
        return True
    (start, end), text = document.span(one.first, one.stop), document.text
    before = re.split("[\r\n]", text[max(start - 100, 0) : start])[-1]
    line = before + re.split("[\r\n]", text[start : end + 100])[0]
    gaps = list(_GAP.finditer(line, _MARGIN.match(line).end()))  # type: ignore[union-attr]
    own = range(len(before), len(before) + end - start + 1)
    is_beside = any(gap.start() in own or gap.end() in own for gap in gaps)
    return is_beside and (len(gaps) > 1 or gaps[0][0] != "  ")  # one double space is only a slip
