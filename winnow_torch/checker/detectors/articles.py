"""*A* before a vowel's sound, and *an* before a consonant's."""

import math
from collections.abc import Iterator
from functools import partial

from winnow_torch.checker.candidate import Candidate
from winnow_torch.checker.passage import Passage
from winnow_torch.model.english import sounds
from winnow_torch.model.model import Model

KINDS = {"article": "The wrong one of a and an"}
EVIDENCE = (
    *("uses after an article", "share after an article", "sound is guessed"),
    *("sound is as spelled", "an is meant", "short word follows"),
)

_FITTING = {sounds.VOWEL: ("an", "a vowel's"), sounds.CONSONANT: ("a", "a consonant's")}
_LEAST_AFTER_ARTICLE = 1e-3  # share of a word's uses: in "a is" and "a or b", a is no article


def detect(passage: Passage, model: Model, leeway: float) -> Iterator[Candidate]:
    if not (table := model.any_word):
        return
    vocabulary = table.vocabulary
    for first in passage.places_of("a", "an"):
        word = passage.word(first + 1)
        meant, sound = _FITTING.get(vocabulary.first_sound(word), ("", ""))
        if not word[:1].isalnum() or meant in ("", passage.word(first)):
            continue
        entry = vocabulary.index.get(word) or vocabulary.index.get(word.partition("-")[0], 0)
        after, uses = table.after_article[entry] * bool(entry), vocabulary.counts[entry]
        if word not in vocabulary.index or after >= _LEAST_AFTER_ARTICLE * uses:
            evidence = {
                "uses after an article": (weight := math.log1p(after)),
                "share after an article": math.log((after + 1) / (uses + 30)) if entry else 0,
                "sound is guessed": not entry,
                "sound is as spelled": (word[0] in "aeiou") == (meant == "an"),
                "an is meant": meant == "an",
                "short word follows": len(word) < 4,
            }
            explain = partial(tuple, [(f"{word} starts with {sound} sound", round(1 + weight, 2))])
            yield Candidate(first, first + 1, meant, "article", "articles", evidence, explain)
