"""Edited prose with errors put in, and in styles that it seldom has.

The marked errors are of programmers and of learners. This teaches the judge what the same errors
look like in any other text, and what right text looks like in a heading or a recipe.
"""

import random
import re
from collections import defaultdict
from collections.abc import Iterable

from winnow_torch.model.model import SetModel
from winnow_torch.model.vocabulary import Vocabulary
from winnow_torch.text.marked import Mark, Marked
from winnow_torch.training.slip_rates import floors

SCORERS = ("clouds", "non-words", "doubled")  # that these errors are for
TIMES_THE_FLOOR = 40  # a set's words are swapped so much more often than writers swap them

_WORD = re.compile(r"(?<![\w'’])[A-Za-z]+(?:['’][a-z]+)?(?![\w'’])")
_ARTICLE = re.compile(r"(?<= )(?:the|an?) (?=[a-z])")
_SHORT_SENTENCE = re.compile(r"(?:^|(?<=[.?!] ))((?:[\w'-]+ ){1,9}[\w'-]+)\.(?: |$)", re.MULTILINE)
_SENTENCE = re.compile(r"[A-Z][^.?!\n]*[a-z](?=[.?!])")
_LEFT_OUT = 0.85  # share of the articles, in terse writing
_APART = 60  # characters between two errors
_HIGHEST_CHANCE = 0.3  # of each error, for a word
_DOUBLED_SMALL, _DOUBLED_OTHER = 0.0012, 0.0001  # chances for a function word, and for any other


def terse(text: str, generator: random.Random) -> str:
    return _ARTICLE.sub(lambda match: "" if generator.random() < _LEFT_OUT else match[0], text)


def with_headings(text: str, generator: random.Random) -> str:
    """Each short sentence becomes one, in title case or in capitals."""

    def heading(match: re.Match[str]) -> str:
        words = [word[0].upper() + word[1:] if len(word) > 3 else word for word in match[1].split()]
        title = " ".join(words)
        return f"\n\n{title.upper() if generator.random() < 0.4 else title}\n\n"

    return _SHORT_SENTENCE.sub(heading, text)


class Corrupter:
    """Swaps a confusion set's words as the paper does, misspells words, and doubles them."""

    def __init__(self, vocabulary: Vocabulary, sets: Iterable[SetModel]) -> None:
        self._vocabulary = vocabulary
        self._errors: dict[str, list[tuple[str, float]]] = defaultdict(list)  # by the word meant
        for cloud in sets:
            rates = TIMES_THE_FLOOR * floors(cloud.members, vocabulary)
            for i, written in enumerate(cloud.members):
                for j, meant in enumerate(cloud.members):
                    if i != j and not cloud.is_style:
                        self._errors[meant].append((written, min(rates[i, j], _HIGHEST_CHANCE)))

    def misspell(self, misspellings: Iterable[tuple[str, str]], per_word: float) -> None:
        """From now on also make these, each about as often as any other."""
        vocabulary = self._vocabulary
        pairs = sorted(pair for pair in misspellings if pair[1] in vocabulary.index)
        for written, meant in pairs:
            share = (1 + vocabulary.counts[vocabulary.index[meant]]) / vocabulary.total
            chance = per_word / len(pairs) / share
            self._errors[meant].append((written, min(chance, _HIGHEST_CHANCE)))

    def corrupted(self, text: str, generator: random.Random) -> Marked:
        pieces, marks, done, length = [], list[Mark](), 0, 0
        for match in _WORD.finditer(text):
            is_apart = not marks or match.start() - done > _APART
            if is_apart and (written := self._miswritten(match[0], generator)):
                length += match.start() - done
                marks.append(Mark(length, length + len(written), match[0], "made up"))
                pieces += [text[done : match.start()], written]
                done, length = match.end(), length + len(written)
        return Marked("".join([*pieces, text[done:]]), marks, "")

    def rightly_doubled(self, text: str) -> str:
        """Sentences such as "what it is | is a list": one ends in a word where another goes on."""
        sentences, spliced = _SENTENCE.findall(text), []
        for sentence in sentences:
            word = sentence.split()[-1]
            entry = self._vocabulary.index.get(word)
            if entry and self._vocabulary.is_function_word[entry]:
                rests = (other.partition(f" {word} ")[2] for other in sentences)
                if rest := next(filter(None, rests), None):
                    spliced.append(f"{sentence} {word} {rest}.")
        return " ".join(spliced)

    def _miswritten(self, word: str, generator: random.Random) -> str | None:
        folded, draw = word.lower().replace("’", "'"), generator.random()
        if entry := self._vocabulary.index.get(folded):
            draw -= _DOUBLED_SMALL if self._vocabulary.is_function_word[entry] else _DOUBLED_OTHER
            if draw < 0:
                return f"{word} {folded}"
        for written, chance in self._errors.get(folded, ()):
            draw -= chance
            if draw < 0:
                if len(word) > 1 and word.isupper():
                    return written.upper()
                return written.capitalize() if word[0].isupper() else written
        return None
