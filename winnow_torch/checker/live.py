"""A document that is being edited. Only the sentences that changed are scored again."""

from dataclasses import replace
from functools import partial

import numpy as np

from winnow_torch.checker.document import Document
from winnow_torch.checker.engine import Engine
from winnow_torch.checker.findings import Finding
from winnow_torch.checker.passage import Passage, Sentence, Suspect
from winnow_torch.markup import Markup
from winnow_torch.storage import Array

_STALE_CHUNKS = 20_000  # half-typed words that are remembered, before all is numbered afresh


class LiveCheck:
    """`findings` always equal those of `engine.check` on the whole text."""

    def __init__(self, engine: Engine, text: str, markup: Markup) -> None:
        self.engine = engine
        self._mended: dict[Sentence, list[Suspect]] = {}
        self.document = Document(text, markup)
        self._most_chunks = len(self.document.layout.tokenizer) + _STALE_CHUNKS
        self._suspects = _remembering(engine.suspects(self.document.passage))
        self.findings = self._findings()

    def update(self, text: str) -> None:
        old = self.document
        self.document = new = Document(text, old.markup, earlier=old)
        first, kept = _common_sentences(old.tokens, new.tokens)
        stop, growth = len(old.tokens) - kept, len(new.tokens) - len(old.tokens)
        changed = Passage.of(new.passage.words, np.append(new.tokens[first : stop + growth], 0))
        self._suspects = [
            *(one for one in self._suspects if one.first < first),
            *(one.moved(first) for one in _remembering(self.engine.suspects(changed))),
            *(one.moved(growth) for one in self._suspects if one.first >= stop),
        ]
        if len(new.layout.tokenizer) > self._most_chunks:
            self.document = Document(text, old.markup)
            self._most_chunks = len(self.document.layout.tokenizer) + _STALE_CHUNKS
        self.findings = self._findings()

    def _findings(self) -> list[Finding]:
        earlier, self._mended = self._mended, {}

        def reread(sentences: list[Sentence]) -> list[list[Suspect]]:
            new = [sentence for sentence in sentences if sentence not in earlier]
            earlier.update(zip(new, map(_remembering, self.engine.reread(new)), strict=True))
            self._mended |= {sentence: earlier[sentence] for sentence in sentences}
            return [earlier[sentence] for sentence in sentences]

        return self.engine.findings(self.document, self._suspects, reread=reread)


def _remembering(suspects: list[Suspect]) -> list[Suspect]:
    """With their reasons worded now, so that the scan that found them can be freed."""
    return [replace(one, explain=partial(tuple, one.explain())) for one in suspects]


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
