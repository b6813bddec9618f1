"""Whether a word starts with a vowel's sound, which decides between *a* and *an*."""

import re
from collections.abc import Sequence

UNSURE, CONSONANT, VOWEL = range(3)

_AS_CONSONANT = re.compile(r"eu|ewe|once\b|one(?!r|ir)|uni(?![mnd])|unidi|ubi|u[klrst][aeiou]")
_AS_VOWEL = re.compile(r"heir|hono|hones|hour|8|1[18](?![\d.,])|[aeio]|u[nmpl]|urg|ug|utt")
_UNSURE = re.compile(r"[ux]|herb|histor|1[18]|0|[^a-z\d]")
_LETTERS_WITH_VOWEL = "aefhilmnorsx"  # by their names: "an f"
_ONSET = re.compile(
    r"(?:[bcdfghjklmnpqrstvwz]|[bcfgps]l|[bcdfgptw]r|s[chkmnptw]r?|[cptw]h)[aeiouy]"
)


def of_pronunciations(pronunciations: Sequence[Sequence[str]]) -> int:
    """From CMUdict's phonemes, in which a vowel carries a digit of stress."""
    sounds = {VOWEL if phonemes[0][-1].isdigit() else CONSONANT for phonemes in pronunciations}
    return sounds.pop() if len(sounds) == 1 else UNSURE


def of_spelling(word: str) -> int:
    """A guess for a folded word that no dictionary has. Many of those are read letter by letter."""
    if word[:1].isalpha() and word[:1] not in "aeiou" and not _ONSET.match(word):
        return UNSURE if word[0] in _LETTERS_WITH_VOWEL or not word.isascii() else CONSONANT
    if _AS_CONSONANT.match(word):
        return CONSONANT
    if _AS_VOWEL.match(word):
        return VOWEL
    return UNSURE if _UNSURE.match(word) or not word else CONSONANT


def of_letter(letter: str) -> int:
    return VOWEL if letter in _LETTERS_WITH_VOWEL else CONSONANT
