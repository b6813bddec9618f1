"""Words as a child would write them from their sound. Our sources have few such misspellings."""

import random
from collections.abc import Callable, Mapping, Sequence

from winnow_torch.model.vocabulary import Vocabulary
from winnow_torch.model.word_files import word_groups
from winnow_torch.model.word_list import IN_DICTIONARIES, WordList

Pronunciations = Mapping[str, Sequence[Sequence[str]]]

_WORDS = 5000  # the commonest are misspelt
_SHORTEST = 4  # letters
# A long vowel may be shown by a silent e after the last consonant, or by letters of its own.
_WITH_A_SILENT_E = {"AY1": "i", "EY1": "a", "OW1": "o"}
_LONG = {"IY1": "ee", "AO1": "or"}


def plain_spellings(phonemes: Sequence[str]) -> list[str]:
    """With each sound's likeliest letters, and again with any long vowel shown."""
    spellings = (_spelled(phonemes, lambda choices: choices[0], flag) for flag in (False, True))
    return list(dict.fromkeys(spellings))


def spelled_by_ear(
    pronunciations: Pronunciations, vocabulary: Vocabulary, words: WordList, seed: int
) -> list[tuple[str, str]]:
    """Made-up pairs of a non-word and the word that was meant."""
    generator, pairs = random.Random(seed), []

    def choose(choices: list[str]) -> str:
        return choices[0] if generator.random() < 0.5 else generator.choice(choices)

    for word in vocabulary.entries[:_WORDS]:
        if word.isalpha() and len(word) >= _SHORTEST and word in pronunciations:
            shows_length = generator.random() < 0.4
            pairs.append((_spelled(pronunciations[word][0], choose, shows_length), word))
    levels = words.look_up([written for written, _ in pairs])[:, 0]
    return [pair for pair, level in zip(pairs, levels, strict=True) if level > IN_DICTIONARIES]


def _spelled(
    phonemes: Sequence[str], choose: Callable[[list[str]], str], shows_length: bool
) -> str:
    """`choose` picks one of the ways in which a sound is written. A vowel ends in its stress."""
    letters = []
    for place, phoneme in enumerate(phonemes):
        sound = phoneme.rstrip("012")
        if shows_length and phoneme in _LONG and phonemes[place + 1 : place + 2] != ["R"]:
            letters.append(_LONG[phoneme])
        else:
            letters.append(choose(word_groups("english/phonemes").get(sound, [sound.lower()])))
    has_long_last_vowel = len(phonemes) > 1 and phonemes[-2] in _WITH_A_SILENT_E
    if shows_length and has_long_last_vowel and phonemes[-1].isalpha():
        letters[-2:] = [_WITH_A_SILENT_E[phonemes[-2]], letters[-1], "e"]
    return "".join(letters)
