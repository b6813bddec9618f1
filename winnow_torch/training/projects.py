"""Real errors and clean text, by the project that wrote them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from winnow_torch.checker.document import Document
from winnow_torch.errors import WinnowError
from winnow_torch.model.any_word import Directions
from winnow_torch.model.vocabulary import EMPTY, Vocabulary
from winnow_torch.storage import Array
from winnow_torch.text.corpus import Corpus, tokenize
from winnow_torch.text.marked import Marked, read_clean, read_marked
from winnow_torch.text.tokens import fold
from winnow_torch.training.settings import AnyWordSettings
from winnow_torch.training.table.slip_rates import SlipRates

_MOST_REPEATS = 4  # of one error in one project: more are one writer's habit, or one commit's


@dataclass(frozen=True)
class Project:
    name: str
    marked: list[Marked]
    clean: list[str]  # paragraphs

    @cached_property
    def slips(self) -> Counter[tuple[str, str]]:
        """How often each (written, meant) was marked, without the words that both share."""
        slips = Counter[tuple[str, str]]()
        for text, marks, _ in self.marked:
            for mark in marks:
                old, new = fold(text[mark.start : mark.end]).split(), fold(mark.correct).split()
                if old != new * 2:  # a doubled word is no slip for a rival
                    while old and old[-1:] == new[-1:]:
                        del old[-1], new[-1]
                    slips[" ".join(old) or EMPTY, " ".join(new) or EMPTY] += 1
        return slips

    def errors(self, vocabulary: Vocabulary, directions: Directions) -> Array:
        """By direction."""
        counts, index = np.zeros(len(directions.meant) + 1), vocabulary.index
        for (written, meant), count in self.slips.items():
            if written in index and meant in index:
                most = count if EMPTY in (written, meant) else _MOST_REPEATS
                counts[directions.find(index[written], index[meant])] = min(count, most)
        return counts[:-1]


def read_projects(settings: AnyWordSettings, encoding: str | None) -> list[Project]:
    """In the order of their names."""
    if settings.marked_errors is None or settings.clean_text is None:
        return []
    by_source: dict[str, list[Marked]] = {}
    for marked in read_marked(Path(settings.marked_errors).expanduser(), encoding):
        by_source.setdefault(marked.source, []).append(marked)
    documents = read_clean(Path(settings.clean_text).expanduser(), encoding)
    if len(documents) != len(by_source) or len(documents) < 3:
        raise WinnowError(
            f"any_word.marked_errors has {len(by_source)} sources and any_word.clean_text "
            f"{len(documents)} documents: they must be as many, and at least 3"
        )
    projects = map(Project, by_source, by_source.values(), documents)
    return sorted(projects, key=lambda project: project.name)


def read_edited(settings: AnyWordSettings, encoding: str | None) -> list[Project]:
    """Each document as a project without marked errors."""
    path = settings.edited_text
    return (
        [Project("", [], one) for one in read_clean(Path(path).expanduser(), encoding)]
        if path
        else []
    )


def fingerprints_of(projects: Iterable[Project]) -> Array:
    """Sorted, of every sentence: the clean ones, the marked ones, and those once mended."""
    lines = []
    for project in projects:
        lines += project.clean
        for text, marks, _ in project.marked:
            lines.append(text)
            lines += [text[: mark.start] + mark.correct + text[mark.end :] for mark in marks]
    return np.unique(Corpus.of(tokenize(["\n".join(lines)])).fingerprints())


def slip_rates(
    projects: Sequence[Project], vocabulary: Vocabulary, directions: Directions
) -> tuple[SlipRates, Array]:
    """The rates' model, and the errors by direction that it was fitted to."""
    uses = np.zeros(len(vocabulary.entries))
    for project in projects:
        passage = Document("\n\n".join(project.clean)).passage
        entries = vocabulary.spans(vocabulary.translate(passage.words, passage.tokens))[2]
        uses += np.bincount(entries, minlength=len(uses))
    errors = np.sum([project.errors(vocabulary, directions) for project in projects], axis=0)
    return SlipRates(vocabulary, directions, uses, errors), errors
