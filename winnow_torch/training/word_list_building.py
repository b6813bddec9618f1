"""Building the word list from SCOWL and the training text."""

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from winnow_torch.errors import WinnowError
from winnow_torch.model.word_list import (
    LONGEST,
    STEPS,
    UNLISTED,
    WordList,
    letter_codes,
    letter_masks,
)
from winnow_torch.storage import Array
from winnow_torch.text.corpus import Corpus
from winnow_torch.text.hashing import hash_words
from winnow_torch.text.reading import decode, read_bytes
from winnow_torch.text.tokens import Tokens, fold

_WORD = re.compile(r"[a-z]+(?:'[a-rt-z][a-z]?)?")
_USES_TO_SUGGEST = ((50, 0), (80, 5), (UNLISTED, 150))  # up to each level


def read_scowl(folder: Path) -> dict[str, int]:
    """Each word's lowest level, from files such as `british-words.35`."""
    files = [file for file in folder.glob("*-*.*") if file.suffix[1:].isdigit()]
    if not files:
        raise WinnowError(f"any_word.scowl={folder}: holds none of SCOWL's lists")
    levels: dict[str, int] = {}
    for file in sorted(files, key=lambda file: -int(file.suffix[1:])):
        words = fold(decode(read_bytes(file), str(file)).text).split()
        levels |= dict.fromkeys(filter(_WORD.fullmatch, words), int(file.suffix[1:]))
    return levels


def build_word_list(levels: dict[str, int], corpus: Corpus) -> WordList:
    uses, lower = Counter[str](), Counter[str]()
    for shard in corpus:
        tokens = Tokens(shard.tokens)
        is_plain = ~tokens.capitals | np.append(True, shard.tokens[:-1] == 0)
        for counter, numbers in ((uses, tokens.words), (lower, tokens.words[is_plain])):
            counts = np.bincount(numbers, minlength=len(shard.words)).tolist()
            counter.update(dict(zip(shard.words, counts, strict=True)))
    words = sorted({*levels, *(x for x, count in uses.items() if count > 1 and _WORD.fullmatch(x))})
    facts = np.array([(levels.get(word, UNLISTED), lower[word], uses[word]) for word in words])
    level, plain, total = facts.T
    is_usual = np.any([(level <= x) & (plain >= least) for x, least in _USES_TO_SUGGEST], axis=0)
    chosen = [words[i] for i in np.flatnonzero(is_usual & (plain >= 0.15 * total) & (total > 0))]
    suggestions = sorted((word for word in chosen if 1 < len(word) <= LONGEST), key=len)
    facts[:, 1:] = np.rint(STEPS * np.log1p(facts[:, 1:]))
    hashes, firsts = np.unique(hash_words(words), return_index=True)
    spellings = np.array(suggestions, f"S{LONGEST}").view(np.uint8).reshape(-1, LONGEST)
    trigrams = _trigrams(word for word, level in levels.items() if level <= 60)
    return WordList(
        hashes, facts[firsts].astype(np.uint8), spellings, letter_masks(suggestions), trigrams
    )


def _trigrams(words: Iterable[str]) -> Array:
    counts = np.zeros((32, 32, 32))
    codes = np.array([0, 0, *(code for word in words for code in letter_codes(word))])
    np.add.at(counts, (codes[:-2], codes[1:-1], codes[2:]), 1)
    counts[:, 0, 0] = 0  # between two words
    pairs = counts.sum(axis=0) + 0.1
    smoothed = counts + 2 * pairs / pairs.sum(axis=1, keepdims=True)
    chances = smoothed / smoothed.sum(axis=2, keepdims=True)
    surprises: Array = np.rint(-STEPS * np.log(chances)).clip(max=255).astype(np.uint8)
    return surprises
