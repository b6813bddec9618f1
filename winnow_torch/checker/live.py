"""A document that is being edited. Only the sentences that changed are detected in again."""

from functools import partial

import numpy as np

from winnow_torch.checker.candidate import Candidate
from winnow_torch.checker.document import Document
from winnow_torch.checker.findings import Finding
from winnow_torch.checker.passage import Passage
from winnow_torch.checker.pipeline import Pipeline
from winnow_torch.markup import Markup
from winnow_torch.storage import Array

_STALE_CHUNKS = 20_000  # half-typed words that are remembered, before all is numbered afresh


class LiveCheck:
    """`findings` always equal those of `pipeline.check` on the whole text."""

    def __init__(self, pipeline: Pipeline, text: str, markup: Markup) -> None:
        self.pipeline = pipeline
        self._mended: dict[object, list[Candidate]] = {}
        self.document = Document(text, markup)
        self._most_chunks = len(self.document.layout.tokenizer) + _STALE_CHUNKS
        [self.candidates] = _worded(pipeline.detect([self.document.passage]))
        self.findings = self._findings()

    def update(self, text: str) -> None:
        old = self.document
        self.document = new = Document(text, old.markup, earlier=old)
        first, kept = _common_sentences(old.tokens, new.tokens)
        stop = len(old.tokens) - kept  # of the changed sentences, in the old text
        growth = len(new.tokens) - len(old.tokens)
        changed = Passage.of(new.passage.words, np.append(new.tokens[first : stop + growth], 0))
        self.candidates = [
            *(candidate for candidate in self.candidates if candidate.first < first),
            *(candidate.moved(first) for candidate in _worded(self.pipeline.detect([changed]))[0]),
            *(candidate.moved(growth) for candidate in self.candidates if candidate.first >= stop),
        ]
        if len(new.layout.tokenizer) > self._most_chunks:
            self.document = Document(text, old.markup)
            self._most_chunks = len(self.document.layout.tokenizer) + _STALE_CHUNKS
        self.findings = self._findings()

    def _findings(self) -> list[Finding]:
        """The mended sentences of the last check are not read again either."""
        earlier, self._mended = self._mended, {}

        def detect(passages: list[Passage]) -> list[list[Candidate]]:
            keys = [(*passage.words, passage.tokens.tobytes()) for passage in passages]
            new = {
                key: passage
                for key, passage in zip(keys, passages, strict=True)
                if key not in earlier
            }
            found = _worded(self.pipeline.detect_again(list(new.values())))
            earlier.update(zip(new, found, strict=True))
            self._mended |= {key: earlier[key] for key in keys}
            return [earlier[key] for key in keys]

        return self.pipeline.conclude(self.document, self.candidates, detect)


def _worded(found: list[list[Candidate]]) -> list[list[Candidate]]:
    """With their reasons worded now, so that the arrays behind them can be freed."""
    for candidates in found:
        for candidate in candidates:
            candidate.explain = partial(tuple, candidate.explain())
    return found


def _common_sentences(old: Array, new: Array) -> tuple[int, int]:
    """How many tokens both share at the start and at the end, in whole sentences."""

    def shared(a: Array, b: Array) -> Array:
        """The places of the sentences' ends before the first difference."""
        size = min(len(a), len(b))
        differences = np.flatnonzero(a[:size] != b[:size])
        return np.flatnonzero(a[: differences[0] if len(differences) else size] == 0)

    ends = shared(old, new)
    first = int(ends[-1]) + 1 if len(ends) else 0
    ends = shared(old[first:][::-1], new[first:][::-1])
    return first, int(ends[-1]) if len(ends) else 0
