"""Which words may have been written for which."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from winnow_torch.model.english.endings import Family
from winnow_torch.model.vocabulary import EMPTY

# How a written word differs from the one meant, and the kind of finding that this makes.
# Where several fit, the first counts.
RELATIONS = {
    "article": "article",
    **dict.fromkeys(("split", "joined"), "space"),
    **dict.fromkeys(("s lost", "s added", "ed lost", "ed added", "tense"), "ending"),
    **dict.fromkeys(("ing", "ly", "derived"), "ending"),
    "apostrophe": "homophone",
    "homophone": "homophone",
    **dict.fromkeys(("swapped", "last lost", "lost", "last added", "added"), "slip"),
    **dict.fromkeys(("near key", "vowel", "far key", "listed"), "slip"),
    "missing": "missing",
    "extra": "extra",
}

Rivals = dict[tuple[str, str], str]  # the relation of each (written, meant); both ways are there

_KEYS = ("qwertyuiop", "asdfghjkl", "zxcvbnm")
_PLACES = {key: (row, column) for row, keys in enumerate(_KEYS) for column, key in enumerate(keys)}
_ENDINGS = {
    ("bare", "s"): ("s lost", "s added"),
    ("bare", "ed"): ("ed lost", "ed added"),
    ("bare", "en"): ("ed lost", "ed added"),
    **dict.fromkeys((("s", "ed"), ("ed", "en")), ("tense", "tense")),
    **dict.fromkeys((("bare", "ing"), ("ed", "ing")), ("ing", "ing")),
    ("bare", "ly"): ("ly", "ly"),
    ("bare", "derived"): ("derived", "derived"),
    **dict.fromkeys((("s", "'s"), ("bare", "'s")), ("apostrophe", "apostrophe")),
}


def find_rivals(
    words: Sequence[str],
    families: Iterable[Family],
    pronunciations: Mapping[str, Sequence[Sequence[str]]],
    phrases: Iterable[str],
    listed: Iterable[tuple[str, str]],
    small_words: Iterable[str] = (),
) -> Rivals:
    """Rivals among `words` and `phrases`."""
    phrases = list(phrases)
    known = {*words, *phrases, EMPTY}
    rivals: Rivals = {}
    pairs = itertools.chain(
        [("a", "an", "article", "article")],
        ((phrase, phrase.replace(" ", ""), "split", "joined") for phrase in phrases),
        _endings(families),
        ((a, b, "apostrophe", "apostrophe") for a in words if (b := a.replace("'", "")) != a),
        ((a, b, "homophone", "homophone") for a, b in _homophones(words, pronunciations)),
        _slips(words),
        ((a, b, "listed", "listed") for a, b in listed if EMPTY not in (a, b)),
        ((EMPTY, word, "missing", "extra") for word in small_words),
    )
    for a, b, forth, back in pairs:
        if a != b and a in known and b in known:
            rivals.setdefault((a, b), forth)
            rivals.setdefault((b, a), back)
    return rivals


def splits(words: Sequence[str]) -> list[str]:
    """The ways to write a word as two others."""
    parts = {word for word in words if len(word) > 1 or word == "a"}
    return [
        f"{word[:cut]} {word[cut:]}"
        for word in words
        for cut in range(1, len(word) - 1)
        if word.isalpha() and word[:cut] in parts and word[cut:] in parts
    ]


def transpositions(word: str) -> Iterator[str]:
    return (word[:i] + word[i + 1] + word[i] + word[i + 2 :] for i in range(len(word) - 1))


def _endings(families: Iterable[Family]) -> Iterator[tuple[str, str, str, str]]:
    for forms, relations in _ENDINGS.items():
        for family in families:
            if all(form in family for form in forms):
                yield family[forms[0]], family[forms[1]], *relations


def _homophones(
    words: Iterable[str], pronunciations: Mapping[str, Sequence[Sequence[str]]]
) -> Iterator[tuple[str, str]]:
    alike = defaultdict(list)
    for word in words:
        for phonemes in pronunciations.get(word, ()):
            alike[tuple(phoneme.rstrip("012") for phoneme in phonemes)].append(word)
    return (pair for group in alike.values() for pair in itertools.combinations(group, 2))


def _slips(words: Sequence[str]) -> Iterator[tuple[str, str, str, str]]:
    alike = defaultdict(list)
    for word in words:
        for i in range(len(word)):
            alike[word[:i], word[i + 1 :]].append(word)
        yield from ((word, other, "swapped", "swapped") for other in transpositions(word))
        yield word[:-1], word, "last lost", "last added"
        yield from ((word[:i] + word[i + 1 :], word, "lost", "added") for i in range(len(word)))
    for (before, _), group in alike.items():
        for a, b in itertools.combinations(group, 2):
            relation = substitution(a[len(before)], b[len(before)])
            yield a, b, relation, relation


def substitution(a: str, b: str) -> str:
    if a in "aeiouy" and b in "aeiouy":
        return "vowel"
    (row, column), (other_row, other_column) = _PLACES.get(a, (9, 9)), _PLACES.get(b, (-9, 9))
    return "near key" if max(abs(row - other_row), abs(column - other_column)) < 2 else "far key"
