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
# In order. In a key, "x" stands for the sound of "sh" and "ch", "q" for "th", and "a" for a vowel.
_SOUNDS = (
    (r"[' ]|\b[kgp](?=n)|\bw(?=r)|\bp(?=s)|(?<=m)b\b", ""),
    (r"ph|(?<=u)gh\b", "f"),
    (r"(?<=[aeiou])gh", ""),
    (r"x", "ks"),
    (r"t?ch|sh|[cst]i(?=[ao])", "x"),
    (r"c(?=[eiy])|z", "s"),
    (r"[cq]", "k"),
    (r"th", "q"),
    (r"dg|j", "g"),
    (r"(.)(?=\1)", ""),
    (r"\B[aeiouyhw]+", ""),
    (r"[eiou]", "a"),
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


def sound_keys(words: Sequence[str]) -> list[str]:
    """Roughly, each word's consonants as they are spoken: *nessasary* has those of *necessary*."""
    text = "\n".join(words)
    for spelling, sound in _SOUNDS:
        text = re.sub(spelling, sound, text)
    return text.split("\n") if words else []
