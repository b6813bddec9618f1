"""Made-up misspellings, as a child would write a word from its sound. Our sources have few."""

import random
from collections.abc import Mapping, Sequence

from winnow_torch.model.vocabulary import Vocabulary
from winnow_torch.model.word_files import word_groups
from winnow_torch.model.word_list import IN_DICTIONARIES, WordList

Pronunciations = Mapping[str, Sequence[Sequence[str]]]

_WORDS = 5000  # the commonest are misspelt
_SHORTEST = 4  # letters


def spelled_by_ear(
    pronunciations: Pronunciations, vocabulary: Vocabulary, words: WordList, seed: int
) -> list[tuple[str, str]]:
    """Pairs of a non-word and the word that was meant."""
    generator, pairs = random.Random(seed), []
    for word in vocabulary.entries[:_WORDS]:
        if word.isalpha() and len(word) >= _SHORTEST and word in pronunciations:
            letters = [_spelling(one.rstrip("012"), generator) for one in pronunciations[word][0]]
            pairs.append(("".join(letters), word))
    levels = words.look_up([written for written, _ in pairs])[:, 0]
    return [pair for pair, level in zip(pairs, levels, strict=True) if level > IN_DICTIONARIES]


def _spelling(phoneme: str, generator: random.Random) -> str:
    choices = word_groups("english/phonemes").get(phoneme, [phoneme.lower()])
    return choices[0] if generator.random() < 0.5 else generator.choice(choices)
