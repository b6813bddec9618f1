"""Places that are counted in tokens of one kind, so that a feature can reach over the others.

Common words carry a sentence's grammar, and the runs of rare words between them its phrases.
In "a __ of long branched hairs on it", `common+2` is "on", `rare+1` "long" and `last+1` "hairs".
"""

import numpy as np

from winnow_torch.features.lexicon import CLASS_COLUMNS, WordTable
from winnow_torch.storage import Array
from winnow_torch.text.hashing import find, hash_words
from winnow_torch.text.tokens import Tokens

KINDS = ("common", "rare", "last", "after")
SEARCH = 16  # tokens on a side; the sentence's edge stands in for what is not found among them

COMMON_BITS = 11  # a common word makes up at least 2^-11 of the training text


def common_tokens(classes: WordTable, words: list[str]) -> Array:
    """For each token of a vocabulary: is it common? The edge of a sentence is."""
    places = find(classes.hashes, hash_words(words))
    is_common = classes.values[places, CLASS_COLUMNS.index("rarity")] <= COMMON_BITS
    is_common &= places >= 0
    is_common[0] = True
    by_token: Array = is_common[Tokens.every(len(words)).words]
    return by_token


def distances(kind: str, count: int, common: Array) -> Array:
    """(cases,) how far off the `count`th token of a kind is, or one more than was searched.

    `common` is (tokens, cases), going outward from the target.
    """
    marked = common.copy() if kind in ("common", "after") else ~common
    if kind == "last":  # of a run of rare words
        marked[:-1] &= common[1:]
    elif kind == "after":  # such a run
        marked[0] = False
        marked[1:] &= ~common[:-1]
    found: Array = 1 + (marked.cumsum(axis=0, dtype=np.uint8) < count).sum(axis=0)
    return found
