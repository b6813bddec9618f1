"""A document's own evidence: what it says again and again, it probably means."""

from collections.abc import Sequence

import numpy as np

from winnow_torch.checker.passage import Passage
from winnow_torch.features.vocabulary import Vocabulary
from winnow_torch.storage import Array
from winnow_torch.text.tokens import OPAQUE

USAGE_INPUTS = 4
_TERM_USES = 3  # other uses, from which a word may be one of the document's terms ...
_TERM_EXCESS = 10  # ... if that is so many times its share of the training text


class Usage:
    def __init__(self, passage: Passage, vocabulary: Vocabulary) -> None:
        self._words, self._vocabulary = passage.words, vocabulary
        self._text = np.append(passage.tokens >> 1, 0)
        self._counts = np.bincount(self._text)

    def evidence(self, starts: Array) -> Array:
        """(words, USAGE_INPUTS), from each one's other uses. All are 0 for a word used once."""
        text = self._text.astype(np.int64)
        uses = np.flatnonzero(np.isin(text, text[starts]))
        own = uses.searchsorted(starts)
        left, right = (text[uses + step] << 21 | text[uses] for step in (-1, 1))
        both = left << 21 | text[uses + 1]
        is_content = [self._is_content(text[starts + step]) for step in (-1, 0, 1)]
        repeats = [
            _others(both, own),
            _others(left, own) * is_content[0],
            _others(right, own) * is_content[2],
            (self._counts[text[starts]] - 1) / (1 + self._expected(text[starts])) * is_content[1],
        ]
        return np.column_stack(list(map(np.log1p, repeats)))

    def are_terms(self, starts: Array) -> Array:
        words = self._text[starts]
        least = np.maximum(_TERM_USES, _TERM_EXCESS * self._expected(words))
        terms: Array = self._is_content(words) & (self._counts[words] - 1 >= least)
        return terms

    def _expected(self, words: Array) -> Array:
        counts = self._vocabulary.counts
        expected: Array = len(self._text) * counts[self._entries(words)] / counts.sum()
        return expected

    def _is_content(self, words: Array) -> Array:
        is_code = np.array([word == OPAQUE for word in self._spelled(words)], bool)
        content: Array = ~self._vocabulary.is_function_word[self._entries(words)] & ~is_code
        return content

    def _entries(self, words: Array) -> Array:
        return self._vocabulary.numbers(self._spelled(words))

    def _spelled(self, words: Array) -> Sequence[str]:
        return [self._words[word] for word in words.tolist()]


def _others(keys: Array, chosen: Array) -> Array:
    _, groups, counts = np.unique(keys, return_inverse=True, return_counts=True)
    others: Array = counts[groups[chosen]] - 1
    return others
