"""Fixes that would put an offensive word into the writer's mouth."""

from winnow_torch.checker.candidate import Candidate
from winnow_torch.checker.document import Document
from winnow_torch.model.model import Model
from winnow_torch.model.word_files import word_set


def is_offensive(document: Document, candidate: Candidate, model: Model) -> bool:
    new_words = set(candidate.meant.split()) - {document.word(candidate.first)}
    return not new_words.isdisjoint(word_set("english/offensive"))
