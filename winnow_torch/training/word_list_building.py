"""Building the word list and the suggestions, from SCOWL and the text."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from winnow_torch.errors import WinnowError
from winnow_torch.model.english.endings import regularised
from winnow_torch.model.suggestions import Suggestions
from winnow_torch.model.word_files import word_set
from winnow_torch.model.word_list import (
    EVERYDAY,
    LONGEST,
    NAME,
    STEPS,
    UNLISTED,
    WordList,
    letter_codes,
)
from winnow_torch.storage import Array
from winnow_torch.text.corpus import Corpus
from winnow_torch.text.hashing import hash_words
from winnow_torch.text.reading import decode, read_bytes
from winnow_torch.text.tokens import Tokens
from winnow_torch.training.by_ear import Pronunciations, plain_spellings
from winnow_torch.training.misspelling_building import aligned

_WORD = re.compile(r"[a-z]+(?:'[a-rt-z][a-z]?|'clock)?")
_USES_TO_SUGGEST = ((40, 0), (70, 1), (80, 3), (UNLISTED, 25))  # in lower case, up to each level
_SURELY_RIGHT = 50  # a level
_USES_OF_A_NAME = 40
_LEAST_LOWER = 0.15  # share of a word's uses, for it to be no name
_USUALLY_LOWER = 0.5  # the same, for a word that SCOWL also lists with a capital
_HEARD_WORDS = 9000  # the commonest get stand-ins by their sound


class Scowl:
    """From files such as `british-words.35`."""

    def __init__(self, folder: Path) -> None:
        files = [file for file in folder.glob("*-*.*") if file.suffix[1:].isdigit()]
        if not files:
            raise WinnowError(f"any_word.scowl={folder}: holds none of SCOWL's lists")
        self.levels: dict[str, int] = {}  # each folded word's lowest
        self.spellings: dict[str, str] = {}  # as it is written at that level
        self.in_lower_case = set[str]()
        # Within a level, the lists of words come after those of names, and so win.
        for file in sorted(
            files, key=lambda file: (-int(file.suffix[1:]), "words" in file.stem, file)
        ):
            level, text = int(file.suffix[1:]), decode(read_bytes(file), str(file)).text
            words = _without_accents(text).split()
            spellings = {word.lower(): word for word in words if _WORD.fullmatch(word.lower())}
            self.spellings |= spellings
            self.in_lower_case.update(filter(str.islower, words))
            self.levels |= dict.fromkeys(spellings, level)


def build_word_list(scowl: Scowl, corpus: Corpus, pronounced: Iterable[str]) -> WordList:
    """What CMUdict has `pronounced`, and no dictionary lists, is nearly always a name."""
    uses, lower = Counter[str](), Counter[str]()
    for shard in corpus:
        tokens = Tokens(shard.tokens)
        is_plain = ~tokens.capitals | np.append(True, shard.tokens[:-1] == 0)
        for counter, numbers in ((uses, tokens.words), (lower, tokens.words[is_plain])):
            counts = np.bincount(numbers, minlength=len(shard.words)).tolist()
            counter.update(dict(zip(shard.words, counts, strict=True)))
    used = (word for word, count in uses.items() if count > 1 and _WORD.fullmatch(word))
    levels = dict(scowl.levels)
    for word in filter(_WORD.fullmatch, pronounced):
        levels[word] = min(levels.get(word, UNLISTED), NAME)
    # Of two words with one hash, the commoner stays.
    words = sorted({*levels, *used}, key=lambda word: (-uses[word], word))
    facts = np.array([(levels.get(x, UNLISTED), lower[x], uses[x]) for x in words])
    facts[:, 1:] = np.rint(STEPS * np.log1p(facts[:, 1:]))
    hashes, firsts = np.unique(hash_words(words), return_index=True)
    trigrams = _trigrams([word for word, level in scowl.levels.items() if level <= 60])
    return WordList(hashes, facts[firsts].astype(np.uint8), trigrams)


def build_suggestions(
    scowl: Scowl, words: WordList, corpus: Corpus, wrong: set[str], sounds: Pronunciations
) -> Suggestions:
    """`wrong` are attested misspellings, which are not suggested unless they are usual words."""
    known = {*scowl.levels, *(word for shard in corpus for word in shard.words)}
    known -= word_set("english/offensive")
    candidates = sorted(x for x in known if len(x) <= LONGEST and _WORD.fullmatch(x))
    log_counts = {}
    for word, (level, lower, uses) in zip(candidates, words.look_up(candidates), strict=True):
        spelling = scowl.spellings.get(word, word)
        if (len(word) == 1 and word not in "ai") or (word in wrong and level > _SURELY_RIGHT):
            continue
        if word in scowl.in_lower_case and lower > uses + np.log(_USUALLY_LOWER):
            spelling = word
        if spelling == word:
            is_usual = any(level <= x and np.expm1(lower) >= n for x, n in _USES_TO_SUGGEST)
            is_mostly_a_name = lower < uses + np.log(_LEAST_LOWER) and level > EVERYDAY
            if is_usual and not is_mostly_a_name:
                log_counts[word] = lower
        elif (
            spelling[1:] == word[1:] and level <= _SURELY_RIGHT and uses >= np.log(_USES_OF_A_NAME)
        ):
            log_counts[spelling] = uses
    stand_ins = [*_heard(log_counts, sounds), *regularised()]
    return Suggestions.of(log_counts, [pair for pair in stand_ins if pair[1] in log_counts])


def _heard(log_counts: dict[str, float], sounds: Pronunciations) -> Iterator[tuple[str, str]]:
    """Plain spellings of the commonest words' sounds, where those are far from their letters.

    Names get none, since `sounds` has only lower case.
    """
    for word in sorted(log_counts, key=lambda word: -log_counts[word])[:_HEARD_WORDS]:
        spellings = [x for phonemes in sounds.get(word, ()) for x in plain_spellings(phonemes)]
        if word.endswith("ed"):  # a writer may know that ending, and still guess the rest
            spellings += [f"{x[:-1]}ed" for x in spellings if x[-2:] != "ed" and x[-1] in "dt"]
        for spelling in spellings:
            changes = sum(a != b for a, b in aligned(spelling, word))
            if changes > 1 and len(spelling) <= LONGEST:
                yield spelling, word


def _without_accents(text: str) -> str:
    """English writers may leave them out, as in *saute* and *naive*."""
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))


def _trigrams(words: list[str]) -> Array:
    codes = np.pad(letter_codes(words), ((0, 0), (2, 1)))
    counts = np.zeros((32, 32, 32))
    np.add.at(counts, (codes[:, :-2], codes[:, 1:-1], codes[:, 2:]), 1)
    counts[:, 0, 0] = 0  # past a word's end
    pairs = counts.sum(axis=0) + 0.1
    smoothed = counts + 2 * pairs / pairs.sum(axis=1, keepdims=True)
    chances = smoothed / smoothed.sum(axis=2, keepdims=True)
    surprises: Array = np.rint(-STEPS * np.log(chances)).clip(max=255).astype(np.uint8)
    return surprises
