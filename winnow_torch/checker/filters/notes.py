"""Comments and commit messages, whose writers leave out articles on purpose."""

from winnow_torch.checker.candidate import Candidate
from winnow_torch.checker.document import Document
from winnow_torch.markup.formats import LANGUAGES
from winnow_torch.model.model import Model


def is_terse(document: Document, one: Candidate, model: Model) -> bool:
    if one.kind != "missing" or not (document.markup in LANGUAGES or document.markup == "commit"):
        return False
    added = set(one.meant.split()) - {document.word(one.first)}
    return added <= {"a", "an", "the"}
