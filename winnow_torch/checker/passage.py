"""Tokens without a text, which is all that the models read, and what the models say of them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from winnow_torch.storage import Array

KINDS = {
    "homophone": "A word that sounds like, or is often taken for, the one meant",
    "ending": "A word with the wrong ending",
    "slip": "A word that is one key away from the one meant",
    "article": "The wrong one of a and an",
    "space": "One word written as two, or two as one",
    "doubled": "A word written twice",
    "style": "A choice of word that usage guides warn of",
}
REASONS = 4  # given for a finding

Reasons = tuple[tuple[str, float], ...]
Sentence = tuple[tuple[str, int], ...]  # folded words, each with 1 if it has a capital


@dataclass(frozen=True)
class Passage:
    """Whole sentences. Word 0 is the empty one that ends each."""

    words: list[str]
    tokens: Array

    @classmethod
    def of(cls, words: list[str], tokens: Array) -> Passage:
        """With only the words that it uses, since looking a word up is what costs."""
        used = np.zeros(len(words), bool)
        used[0] = used[tokens >> 1] = True
        numbers = np.cumsum(used, dtype=np.int32) - 1
        kept = [words[number] for number in np.flatnonzero(used).tolist()]
        return cls(kept, (2 * numbers[tokens >> 1] + (tokens & 1)).astype(np.int32))

    @classmethod
    def of_sentence(cls, sentence: Sentence) -> Passage:
        tokens = [2 * number + capital for number, (_, capital) in enumerate(sentence, start=1)]
        return cls(["", *(word for word, _ in sentence)], np.array([*tokens, 0], np.int32))

    @classmethod
    def joined(cls, passages: Sequence[Passage]) -> Passage:
        numbers, pieces = {"": 0}, [np.zeros(0, np.int32)]
        for one in passages:
            shared = np.array(
                [numbers.setdefault(word, len(numbers)) for word in one.words], np.int32
            )
            pieces.append(2 * shared[one.tokens >> 1] + (one.tokens & 1))
        return cls(list(numbers), np.concatenate(pieces))

    def word(self, index: int) -> str:
        """A token's folded word: empty at a sentence's edge, and outside the passage."""
        return self.words[self.tokens[index] >> 1] if 0 <= index < len(self.tokens) else ""

    def phrase(self, first: int, stop: int) -> str:
        return " ".join(self.word(index) for index in range(first, stop))

    def sentence_around(self, index: int, reach: int) -> tuple[int, int]:
        """The first token of the sentence and its end, or as much of it as lies within reach."""
        first = max(index - reach, 0)
        before = np.flatnonzero(self.tokens[first:index] == 0)
        after = np.flatnonzero(self.tokens[index : index + reach] == 0)
        stop = index + (int(after[0]) if len(after) else reach)
        return first + (int(before[-1]) + 1 if len(before) else 0), stop


@dataclass(frozen=True)
class Suspect:
    """Tokens that their own sentence speaks against."""

    first: int
    stop: int
    meant: str  # folded
    kind: str
    odds: float  # the log-odds that this is an error
    threshold: float  # the odds from which it is reported
    explain: Callable[[], Reasons]  # wording costs, so it waits until the finding is certain
    rivals: tuple[str, ...] = ()  # the words that it might be set beside as a mere mention
    is_disputed: bool = False  # another fix is nearly as likely
    even_a_name: bool = False
    is_of_a_set: bool = False  # a confusion set's cloud makes this claim

    def moved(self, tokens: int) -> Suspect:
        return replace(self, first=self.first + tokens, stop=self.stop + tokens)


def strongest(leads: Array, wording: Callable[[int], str]) -> Reasons:
    """The features that most favour a fix. Those that read alike count as one."""
    worded: dict[str, float] = {}
    for column in np.argsort(-leads)[: 2 * REASONS].tolist():
        if leads[column] > 0:
            text = wording(column)
            worded[text] = round(worded.get(text, 0) + float(leads[column]), 2)
    return tuple(sorted(worded.items(), key=lambda item: -item[1])[:REASONS])
