"""*A* before a vowel's sound, and *an* before a consonant's."""

import math
from collections.abc import Iterator
from functools import partial

from winnow_torch.checker.candidate import Candidate
from winnow_torch.checker.passage import Passage
from winnow_torch.model.english import sounds
from winnow_torch.model.model import Model
from winnow_torch.model.vocabulary import Vocabulary

KINDS = {"article": "The wrong one of a and an"}
EVIDENCE = (
    *("uses after an article", "share after an article", "sound is guessed"),
    *("sound is as spelled", "an is meant", "short word follows"),
)

_FITTING = {sounds.VOWEL: "an", sounds.CONSONANT: "a"}
_SOUNDS = {"an": "vowel", "a": "consonant"}
_LEAST_AFTER_ARTICLE = 1e-3  # share of a word's uses: in "a is" and "a or b", a is no article


def detect(passage: Passage, model: Model) -> Iterator[Candidate]:
    if not (table := model.any_word):
        return
    vocabulary = table.vocabulary
    for first in passage.places_of("a", "an"):
        word = passage.word(first + 1)
        meant = fitting_article(vocabulary, word)
        is_doubled = passage.word(first - 1) == passage.word(first)  # then that is the error
        if meant in ("", passage.word(first)) or is_doubled:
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
            reason = f'"{word}" starts with the sound of a {_SOUNDS[meant]}'
            explain = partial(tuple, [(reason, round(1 + weight, 2))])
            yield Candidate(first, first + 1, meant, "article", "articles", evidence, explain)


def fitting_article(vocabulary: Vocabulary, word: str) -> str:
    """*A* or *an*, or nothing if it cannot be told."""
    return _FITTING.get(vocabulary.first_sound(word), "") if word[:1].isalnum() else ""
