"""What the judge is fitted to: the candidates in the projects' pages, each with its label."""

import itertools
import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from winnow_torch.checker.candidate import Candidate
from winnow_torch.checker.document import Document
from winnow_torch.checker.passage import Passage
from winnow_torch.checker.pipeline import Pipeline
from winnow_torch.checker.rewording import Edit, edit
from winnow_torch.checker.scoring import mends
from winnow_torch.text.hashing import hash_word
from winnow_torch.text.marked import Mark, Marked
from winnow_torch.text.pages import CONTEXT_WORDS, among_clean, clean_pages, writers_pages
from winnow_torch.text.tokens import fold
from winnow_torch.training import made_up_errors
from winnow_torch.training.projects import CAREFUL, EDITED, EVERYDAY, Project

_BATCH = 60  # pages
# Of the edited pages.
_TERSE_SHARE, _HEADED_SHARE, _CORRUPTED_SHARE, _SPLICED_SHARE = 0.12, 0.3, 0.6, 0.1
SWAPS_PER_SLIP = _CORRUPTED_SHARE * made_up_errors.TIMES_THE_FLOOR  # that a writer would make
_OF_ARTICLES = ("missing", "extra", "rivals")  # scorers that a terse page misleads


class Use(Enum):
    """Which of a page's places count."""

    CLEAN = auto()  # all, and none is marked
    ERRORS = auto()  # only the marked ones
    WHOLE = auto()  # all: its errors are marked in place
    REFUTED = auto()  # only those that are known to be right as they stand


class Page(NamedTuple):
    marked: Marked
    use: Use
    project: Project
    part: range | None = None  # the offsets of all that need be read
    refuted: tuple[str, ...] = ()  # scorers whose candidates are wrong, by how the page was made


@dataclass(slots=True)
class LabelledCandidate:
    page: Page
    document: Document
    candidate: Candidate
    place: int  # shared by candidates that touch, of which at most one is right
    is_right: bool  # it mends a marked error or, for a misspelling, the word is marked
    counts: bool = True  # False if its label is unknown, and it only shows the writer's care
    verdict: bool | None = None  # of a review, in clean text

    @property
    def key(self) -> str:
        """A checksum of the fix and the words around it, by which a review names it."""
        candidate, passage = self.candidate, self.document.passage
        near = passage.sentence_around(candidate.first, 6)
        before, after = (
            passage.phrase(near.start, candidate.first),
            passage.phrase(candidate.first, near.stop),
        )
        return f"{hash_word(f'{before}|{candidate.meant}|{after}'):08x}"


def pages_of(project: Project, corrupter: made_up_errors.Corrupter | None = None) -> Iterator[Page]:
    """Edited text gets errors only with a `corrupter`."""
    if project.sort == EVERYDAY:
        yield from (Page(page, Use.WHOLE, project) for page in writers_pages(project.marked))
        return
    for page, part in among_clean(project.marked, project.clean):
        yield Page(page, Use.ERRORS, project, part)
    for text in clean_pages([project.clean], CONTEXT_WORDS):
        generator = random.Random(text)
        is_terse = project.sort == EDITED and generator.random() < _TERSE_SHARE
        if is_terse:
            text = made_up_errors.terse(text, generator)
        if project.sort == EDITED and generator.random() < _HEADED_SHARE:
            text = made_up_errors.with_headings(text, generator)
        yield Page(Marked(text, [], ""), Use.CLEAN, project, refuted=_OF_ARTICLES * is_terse)
        if corrupter and project.sort == EDITED:
            if generator.random() < _CORRUPTED_SHARE:
                yield Page(corrupter.corrupted(text, generator), Use.ERRORS, project)
            if generator.random() < _SPLICED_SHARE:
                spliced = Marked(corrupter.rightly_doubled(text), [], "")
                yield Page(spliced, Use.REFUTED, project, refuted=("doubled",))


def cases_in(
    pipeline: Pipeline, pages: Iterable[Page], places: Iterator[int]
) -> Iterator[LabelledCandidate]:
    """`places` gives each place its number."""
    pages = iter(pages)
    while batch := list(itertools.islice(pages, _BATCH)):
        documents = [Document(page.marked.text) for page in batch]
        parts = [
            _part(document, page.part) for document, page in zip(documents, batch, strict=True)
        ]
        proposed = pipeline.proposals([passage for _, passage in parts])
        for page, document, (first, _), found in zip(
            batch, documents, parts, proposed, strict=True
        ):
            found = [candidate.moved(first) for candidate in found]
            if page.use is Use.ERRORS:
                found = [
                    candidate
                    for candidate in found
                    if _marks_near(page.marked.marks, document, candidate)
                ]
            elif page.use is Use.REFUTED:
                found = [candidate for candidate in found if candidate.scorer in page.refuted]
            kept = pipeline.filtered(document, found, pipeline.usage_of(document))
            for run, place in zip(_runs(kept), places, strict=False):
                yield from _labelled(page, document, run, place)


def _part(document: Document, offsets: range | None) -> tuple[int, Passage]:
    """Its first token, and its tokens."""
    if offsets is None:
        return 0, document.passage
    first, stop = (document.layout.token_at(offset) for offset in (offsets.start, offsets.stop))
    return first, Passage.of(document.passage.words, np.append(document.tokens[first:stop], 0))


def _runs(candidates: Sequence[Candidate]) -> list[list[Candidate]]:
    """Those that touch go together, but each misspelling stands alone."""
    runs: list[list[Candidate]] = []
    for candidate in candidates:
        candidate.explain = tuple  # frees the arrays behind it
        if candidate.misspelling:
            continue
        if runs and candidate.first <= max(other.stop for other in runs[-1]):
            runs[-1].append(candidate)
        else:
            runs.append([candidate])
    return [*runs, *([candidate] for candidate in candidates if candidate.misspelling)]


def _labelled(
    page: Page, document: Document, run: list[Candidate], place: int
) -> list[LabelledCandidate]:
    rights, counts = [False] * len(run), True
    if page.use in (Use.ERRORS, Use.WHOLE):
        marks = [
            mark
            for candidate in run
            for mark in _marks_near(page.marked.marks, document, candidate)
        ]
        rights = [_is_right(document, candidate, marks) for candidate in run]
        scorers = [
            candidate.scorer for candidate, is_right in zip(run, rights, strict=True) if is_right
        ]
        if page.use is Use.ERRORS:
            is_foreseen = page.project.sort == CAREFUL or set(scorers) <= {*made_up_errors.SCORERS}
            if len(scorers) != 1 or not is_foreseen:
                return []
        elif scorers:
            counts = len(scorers) == 1
        else:
            counts = not _is_in_doubt(page.marked, document, run, marks)
    return [
        LabelledCandidate(page, document, candidate, place, is_right, counts)
        for candidate, is_right in zip(run, rights, strict=True)
    ]


def _is_right(document: Document, candidate: Candidate, marks: list[Mark]) -> bool:
    change: Edit | None = edit(document, candidate) if marks else None
    if not change:
        return False
    if candidate.misspelling:
        start, end, _ = change
        word = candidate.misspelling.word
        return any(
            x.start < end and start < x.end and word not in fold(x.correct).split() for x in marks
        )
    return any(mends(document.text, mark, change) for mark in marks)


def _is_in_doubt(page: Marked, document: Document, run: list[Candidate], marks: list[Mark]) -> bool:
    """Was it edited for some other reason? Or is it beside a misspelling, which is mended first?"""
    start, end = document.span(run[0].first, max(candidate.stop for candidate in run))
    if any(first <= end and start <= last for first, last in page.other):
        return True
    return not run[0].misspelling and any(mark.kind == "non-word" for mark in marks)


def _marks_near(marks: list[Mark], document: Document, candidate: Candidate) -> list[Mark]:
    """Those on its words, or on the words beside them."""
    start, end = document.span(candidate.first, candidate.stop)
    return [mark for mark in marks if mark.start <= end + 2 and start - 2 <= mark.end]
