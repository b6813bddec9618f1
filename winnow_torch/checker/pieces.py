"""Long documents are checked a piece at a time, which bounds the memory of their candidates."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from winnow_torch.checker.document import Document
from winnow_torch.checker.passage import Passage

MOST_TOKENS = 100_000  # in a piece, and in a batch of them


class Piece(NamedTuple):
    document: int  # its place among those that are checked
    tokens: range


def spans_of(document: Document) -> Iterator[range]:
    """Of about one size. Each ends with a sentence, unless that is itself too long."""
    tokens, start = document.tokens, 0
    while (left := len(tokens) - start) > MOST_TOKENS:
        size = left // -(-left // MOST_TOKENS)
        ends = np.flatnonzero(tokens[start + size // 2 : start + size] == 0)
        stop = start + (size // 2 + int(ends[-1]) + 1 if len(ends) else size)
        yield range(start, stop)
        start = stop
    yield range(start, len(tokens))


def batches_of(documents: Sequence[Document]) -> Iterator[list[Piece]]:
    """In order. A piece of a long document is a batch by itself."""
    batch, size = list[Piece](), 0
    for number, document in enumerate(documents):
        size += len(document.tokens)
        if size > MOST_TOKENS and batch:
            yield batch
            batch, size = [], len(document.tokens)
        if size > MOST_TOKENS:
            yield from ([Piece(number, span)] for span in spans_of(document))
            size = 0
        else:
            batch.append(Piece(number, range(len(document.tokens))))
    if batch:
        yield batch


def passage_of(document: Document, span: range) -> Passage:
    if len(span) == len(document.tokens):
        return document.passage
    return Passage.of(document.passage.words, np.append(document.tokens[span.start : span.stop], 0))
