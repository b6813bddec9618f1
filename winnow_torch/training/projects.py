"""The text that a model is fitted to: real errors and clean text, by who wrote them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from winnow_torch.corpora.library import CORPUS_NAMES
from winnow_torch.corpora.plain_text import files_under, paragraph_blocks
from winnow_torch.errors import WinnowError
from winnow_torch.model.vocabulary import EMPTY
from winnow_torch.storage import Array
from winnow_torch.text.corpus import Corpus, tokenize
from winnow_torch.text.hashing import hash_word
from winnow_torch.text.marked import Marked, read_clean, read_marked
from winnow_torch.text.pages import CONTEXT_WORDS, clean_pages
from winnow_torch.text.tokens import fold
from winnow_torch.training.settings import AnyWordSettings, TrainingSettings, paths

# The sorts of writer.
CAREFUL = "careful"  # their errors were mended one by one, and there is clean text of theirs
EVERYDAY = "everyday"  # all their errors are marked in place
EDITED = "edited"  # only clean text

_MOST_REPEATS = 4  # of one error in one source: more are one writer's habit, or one commit's
_MOST_EDITED = 150_000  # words of one file, that the judge is fitted to
_BUNDLES = 6  # into which the many writers of an everyday file are dealt


@dataclass(frozen=True, eq=False)
class Project:
    """What is held out together, when a fit is tried on text that it has not seen."""

    name: str
    sort: str
    collection: str  # its file. Each has its own ways of marking errors.
    marked: list[Marked]
    clean: list[str]  # paragraphs

    @cached_property
    def clean_words(self) -> int:
        return sum(len(paragraph.split()) for paragraph in self.clean)

    @cached_property
    def slips(self) -> Counter[tuple[str, str]]:
        """How often each (written, meant) was marked, without the words that both share."""
        by_source = Counter[tuple[str, str, str]]()
        for paragraph in self.marked:
            for mark in paragraph.marks:
                old = fold(paragraph.text[mark.start : mark.end]).split()
                new = fold(mark.correct).split()
                if old == new * 2:  # a doubled word is no slip for a rival
                    continue
                while old and old[-1:] == new[-1:]:
                    del old[-1], new[-1]
                by_source[paragraph.source, " ".join(old) or EMPTY, " ".join(new) or EMPTY] += 1
        slips = Counter[tuple[str, str]]()
        for (_, written, meant), count in by_source.items():
            slips[written, meant] += (
                count if EMPTY in (written, meant) else min(count, _MOST_REPEATS)
            )
        return slips


def read_projects(settings: TrainingSettings, any_word: AnyWordSettings) -> list[Project]:
    """All that the settings name: the careful writers by name, then the everyday and the edited."""
    encoding, projects = settings.encoding, list[Project]()
    for errors, clean in zip(
        paths(any_word.marked_errors), paths(any_word.clean_text), strict=True
    ):
        projects += _careful(errors, clean, encoding)
    projects.sort(key=lambda project: project.name)
    for path in paths(any_word.everyday_errors):
        projects += _everyday(path, encoding)
    for path in paths(any_word.edited_text):
        projects += [
            Project("", EDITED, path.name, [], paragraphs)
            for paragraphs in read_clean(path, encoding)
        ]
    if any_word.held_out_text and settings.train_corpus not in CORPUS_NAMES:
        for file in files_under(Path(settings.train_corpus).expanduser()):
            projects += _held_out(file, any_word.held_out_text, settings)
    return projects


def fingerprints_of(projects: Iterable[Project]) -> Array:
    """Sorted, of every sentence: the clean ones, the marked ones, and those once mended."""
    lines = []
    for project in projects:
        lines += project.clean
        for text, marks, *_ in project.marked:
            lines.append(text)
            lines += [text[: mark.start] + mark.correct + text[mark.end :] for mark in marks]
    return np.unique(Corpus.of(tokenize(["\n".join(lines)])).fingerprints())


def _careful(errors: Path, clean: Path, encoding: str | None) -> Iterator[Project]:
    by_source: dict[str, list[Marked]] = {}
    for marked in read_marked(errors, encoding):
        by_source.setdefault(marked.source, []).append(marked)
    documents = read_clean(clean, encoding)
    if len(documents) != len(by_source) or len(documents) < 3:
        raise WinnowError(
            f"any_word.marked_errors has {len(by_source)} sources and any_word.clean_text "
            f"{len(documents)} documents: they must be as many, and at least 3"
        )
    for (name, paragraphs), document in zip(by_source.items(), documents, strict=True):
        yield Project(name, CAREFUL, errors.name, paragraphs, document)


def _everyday(path: Path, encoding: str | None) -> Iterator[Project]:
    bundles: list[list[Marked]] = [[] for _ in range(_BUNDLES)]
    for marked in read_marked(path, encoding):
        bundles[hash_word(marked.source) % _BUNDLES].append(marked)
    for number, paragraphs in enumerate(filter(None, bundles)):
        yield Project(f"{path.name} {number}", EVERYDAY, path.name, paragraphs, [])


def _held_out(file: Path, share: float, settings: TrainingSettings) -> Iterator[Project]:
    """Whole documents, so that their names and their jargon are new to the model."""
    blocks = paragraph_blocks([file], settings.encoding, True, settings.text_key)
    for document in "".join(blocks).split("\n\n"):
        if document.strip() and hash_word(document) < share * 2**32:
            yield Project("", EDITED, file.name, [], document.strip().split("\n"))


def for_fitting(projects: Sequence[Project]) -> list[Project]:
    """With only a sample of each file of edited text, since there is more than the judge needs."""
    totals = Counter[str]()
    for project in projects:
        totals[project.collection] += project.clean_words
    sampled = []
    for project in projects:
        if project.sort == EDITED:
            share = _MOST_EDITED / totals[project.collection]
            pages = clean_pages([project.clean], CONTEXT_WORDS)
            chosen = [page for page in pages if hash_word(page) < share * 2**32]
            project = replace(project, clean=chosen)
        if project.clean or project.marked:
            sampled.append(project)
    return sampled
