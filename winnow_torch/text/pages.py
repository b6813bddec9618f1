"""Paragraphs, put together as the documents in which they are scored and fitted.

It matters how, since the checker takes the rest of a document as evidence of its writer's care.
"""

import itertools
from collections.abc import Iterable, Iterator, Sequence

from winnow_torch.text.marked import Marked

PAGE_WORDS = 1000
CONTEXT_WORDS = 500  # of clean text, around a paragraph that is set alone
_SHORT_TEXT, _JOINED_TEXTS = 150, 300  # words
_AROUND_A_MARK = 25  # characters, by which a corrected copy is known


def joined(paragraphs: Iterable[Marked]) -> Marked:
    text, marks, others, source = "", [], [], ""
    for marked in paragraphs:
        text += "\n\n" if text else ""
        shift, source = len(text), marked.source
        marks += [x._replace(start=x.start + shift, end=x.end + shift) for x in marked.marks]
        others += [(start + shift, end + shift) for start, end in marked.other]
        text += marked.text
    return Marked(text, marks, source, tuple(others))


def pages(paragraphs: Iterable[Marked], words: int = PAGE_WORDS) -> Iterator[Marked]:
    """Of about so many words. Paragraphs of one source go together."""
    for _, group in itertools.groupby(paragraphs, lambda marked: marked.source):
        yield from map(joined, _runs(group, words))


def clean_pages(documents: Iterable[Sequence[str]], words: int = PAGE_WORDS) -> list[str]:
    unmarked = ((Marked(text, [], "") for text in paragraphs) for paragraphs in documents)
    return [page.text for paragraphs in unmarked for page in pages(paragraphs, words)]


def writers_pages(paragraphs: Iterable[Marked]) -> list[Marked]:
    """Each writer's text as one. Short ones are joined, since one alone would tell too little."""
    texts = [
        joined(group) for _, group in itertools.groupby(paragraphs, lambda marked: marked.source)
    ]
    long = [marked for marked in texts if len(marked.text.split()) >= _SHORT_TEXT]
    short = [marked for marked in texts if len(marked.text.split()) < _SHORT_TEXT]
    return [*long, *map(joined, _runs(short, _JOINED_TEXTS))]


def among_clean(
    paragraphs: Iterable[Marked], clean: Sequence[str]
) -> Iterator[tuple[Marked, range]]:
    """Each paragraph in the middle of a clean page of its own source, and its offsets there.

    Joined to each other, paragraphs that were picked for their errors would look like the work of
    a very careless writer. No page is used that holds the paragraph's corrected copy.
    """
    contexts = [page.split("\n\n") for page in clean_pages([clean], CONTEXT_WORDS)]
    for number, marked in enumerate(paragraphs):
        copies = [
            marked.text[max(mark.start - _AROUND_A_MARK, 0) : mark.start]
            + mark.correct
            + marked.text[mark.end : mark.end + _AROUND_A_MARK]
            for mark in marked.marks
        ]
        in_turn = (contexts[(number + n) % len(contexts)] for n in range(len(contexts)))
        context = next((x for x in in_turn if not _holds_any(x, copies)), [])
        unmarked = [Marked(text, [], marked.source) for text in context]
        before, after = unmarked[: len(context) // 2], unmarked[len(context) // 2 :]
        start = sum(len(paragraph.text) + 2 for paragraph in before)
        yield joined([*before, marked, *after]), range(start, start + len(marked.text))


def as_scored(paragraphs: list[Marked], clean: list[list[str]]) -> list[Marked]:
    """Paragraphs that were picked for their errors are set among their sources' clean text."""
    by_source: dict[str, list[Marked]] = {}
    for paragraph in paragraphs:
        by_source.setdefault(paragraph.source, []).append(paragraph)
    if len(by_source) != len(clean) or not all(paragraph.marks for paragraph in paragraphs):
        return list(pages(paragraphs))
    sources = zip(by_source.values(), clean, strict=True)
    return [page for marked, text in sources for page, _ in among_clean(marked, text)]


def _holds_any(paragraphs: list[str], phrases: list[str]) -> bool:
    text = "\n".join(paragraphs).lower()
    return any(phrase.lower() in text for phrase in phrases)


def _runs(paragraphs: Iterable[Marked], words: int) -> Iterator[list[Marked]]:
    run, count = [], 0
    for marked in paragraphs:
        run.append(marked)
        count += len(marked.text.split())
        if count >= words:
            yield run
            run, count = [], 0
    if any(marked.text or marked.marks for marked in run):
        yield run
