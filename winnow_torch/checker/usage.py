"""Evidence from the rest of the document. What it says again and again it probably means."""

import math
from bisect import bisect_left
from functools import cached_property

import numpy as np

from winnow_torch.checker.candidate import Candidate
from winnow_torch.checker.document import Document
from winnow_torch.checker.rewording import in_capitals
from winnow_torch.model.judge import Evidence
from winnow_torch.model.vocabulary import Vocabulary
from winnow_torch.storage import Array
from winnow_torch.text.tokens import OPAQUE

EVIDENCE = (
    *("same phrase nearby", "same left pair nearby", "same right pair nearby", "overuse"),
    *("fix in the same pair nearby", "fix nearby"),
    *("articles in the sentence", "articles nearby", "articles in the text", "no full stop"),
    *("in capitals", "in capitals alone", "a name elsewhere"),
    *("inside a quotation", "odd words in speech"),
)

_NEARBY = 800  # tokens on each side. So a long file vouches for a mistake no more than a page does.
_MOST_USES = 40  # that are looked at on each side
_MOST_REPEATS = 3
_LONGEST_SPEECH = 300  # tokens
_ARTICLES = ("a", "an", "the")
_ARTICLES_PER_TOKEN = 0.08  # in prose
_REACHES = {"articles nearby": 40, "articles in the text": 400}  # tokens on each side


class Usage:
    def __init__(self, document: Document, vocabulary: Vocabulary) -> None:
        self._document, self._passage, self._vocabulary = document, document.passage, vocabulary
        self._places: dict[int, list[int]] = {}

    def evidence_on(self, candidate: Candidate) -> Evidence:
        counts = self._uses_of_the_fix(candidate)
        if candidate.misspelling is None or candidate.misspelling.may_be_jargon:
            counts |= self._uses_of_the_written(candidate)
        evidence = {name: math.log1p(count) for name, count in counts.items() if count}
        if candidate.misspelling:
            evidence |= self._letter_case(candidate)
        else:
            evidence |= self._habit_of_articles(candidate)
        if self._is_in_speech(candidate.first):
            evidence["inside a quotation"] = 1.0
            evidence["odd words in speech"] = candidate.evidence.get("other odd words", 0.0)
        return evidence

    def _uses_of_the_written(self, candidate: Candidate) -> dict[str, float]:
        """Mere copies of its five words do not count."""
        word, here = self._passage.word, candidate.first
        before, after = word(here - 1), word(here + 1)
        others = lefts = rights = phrases = 0
        for place in self._places_near(word(here), here):
            same_before, same_after = word(place - 1) == before, word(place + 1) == after
            if same_before and same_after:
                same_two_before = not before or word(place - 2) == word(here - 2)
                if same_two_before and (not after or word(place + 2) == word(here + 2)):
                    continue
                phrases += 1
            others, lefts, rights = others + 1, lefts + same_before, rights + same_after
        if not others:
            return {}
        tokens = min(here + _NEARBY, len(self._passage.tokens)) - max(here - _NEARBY, 0)
        [entry] = self._vocabulary.numbers([word(here)])
        expected = tokens * self._vocabulary.counts.item(entry) / self._vocabulary.total
        return {
            "same phrase nearby": min(phrases, _MOST_REPEATS),
            "same left pair nearby": min(lefts, _MOST_REPEATS) * self._is_content(before),
            "same right pair nearby": min(rights, _MOST_REPEATS) * self._is_content(after),
            "overuse": others / (1 + expected) * self._is_content(word(here)),
        }

    def _uses_of_the_fix(self, candidate: Candidate) -> dict[str, float]:
        word = self._passage.word
        if (
            not candidate.meant
            or candidate.meant == word(candidate.first)
            or candidate.meant not in self._passage.index
        ):
            return {}
        places, pairs = self._places_near(candidate.meant, candidate.first), 0
        if self._is_content(before := word(candidate.first - 1)):
            pairs += sum(word(place - 1) == before for place in places)
        if self._is_content(word(candidate.first + 1)):
            after = word(candidate.stop)
            pairs += sum(word(place + 1) == after for place in places)
        return {
            "fix in the same pair nearby": pairs,
            "fix nearby": len(places) * self._is_content(word(candidate.first)),
        }

    def _habit_of_articles(self, candidate: Candidate) -> Evidence:
        """Recipes, changelogs and headings leave them out on purpose. 0 is as many as prose has."""
        sentence = self._passage.sentence_around(candidate.first, _NEARBY)
        spans = {"articles in the sentence": sentence}
        for name, reach in _REACHES.items():
            stop = min(candidate.first + reach, len(self._passage.tokens))
            spans[name] = range(max(candidate.first - reach, 0), stop)
        evidence = {}
        for name, span in spans.items():
            count = bisect_left(self._articles, span.stop) - bisect_left(self._articles, span.start)
            evidence[name] = math.log((count + 1) / (_ARTICLES_PER_TOKEN * len(span) + 1))
        evidence["no full stop"] = self._passage.word(sentence.stop - 1) not in (".", "?", "!")
        return evidence

    def _is_in_speech(self, here: int) -> bool:
        """Is a quotation open? People in stories do not speak by the book."""
        before = bisect_left(self._quotation_marks, here)
        if not before or here - self._quotation_marks[before - 1] > _LONGEST_SPEECH:
            return False
        return self._passage.word(self._quotation_marks[before - 1]) == "“"

    def _letter_case(self, candidate: Candidate) -> Evidence:
        document, here = self._document, candidate.first
        if not self._passage.capitals[here]:
            return {}
        if not in_capitals(document.spelling(here, here + 1)):
            places = document.names.get(document.word(here), ())
            return {"a name elsewhere": any(place != here for place in places)}
        neighbours = [at for at in (here - 1, here + 1) if document.word(at)[:1].isalpha()]
        is_alone = any(not document.spelling(at, at + 1).isupper() for at in neighbours)
        return {"in capitals": 1.0, "in capitals alone": is_alone}

    def _places_near(self, word: str, here: int) -> list[int]:
        number = self._passage.index[word]
        if number not in self._places:
            order, bounds = self._sorted
            self._places[number] = order[bounds[number] : bounds[number + 1]].tolist()
        places = self._places[number]
        middle = bisect_left(places, here)
        first = max(bisect_left(places, here - _NEARBY), middle - _MOST_USES)
        return places[first : min(bisect_left(places, here + _NEARBY), middle + _MOST_USES)]

    def _is_content(self, word: str) -> bool:
        entry = self._vocabulary.index.get(word)
        return word != OPAQUE and (entry is None or not self._vocabulary.is_function_word[entry])

    @cached_property
    def _sorted(self) -> tuple[Array, Array]:
        """All places, word by word; and where each word's start."""
        numbers = self._passage.numbers
        counts = np.bincount(numbers, minlength=len(self._passage.words))
        return np.argsort(numbers, kind="stable"), np.append(0, counts.cumsum())

    @cached_property
    def _articles(self) -> list[int]:
        return self._passage.places_of(*_ARTICLES)

    @cached_property
    def _quotation_marks(self) -> list[int]:
        return self._passage.places_of("“", "”")
