"""Places that are counted in tokens of one kind, so that a feature can reach over the others.

Common words carry a sentence's grammar, and the runs of rare words between them its phrases.
In "a __ of long branched hairs on it", `common+2` is "on", `rare+1` "long" and `last+1` "hairs".
"""

from winnow_torch.features.arrays import AnyArray, Arrays
from winnow_torch.features.lexicon import CLASS_COLUMNS, WordTable
from winnow_torch.storage import Array
from winnow_torch.text.hashing import find

KINDS = ("common", "rare", "last", "after")
SEARCH = 16  # tokens on a side; the sentence's edge stands in for what is not found among them

COMMON_BITS = 11  # a common word makes up at least 2^-11 of the training text


def common_words(classes: WordTable, hashes: Array) -> Array:
    """For each word of a vocabulary, by its hash: is it common? The edge of a sentence is."""
    places = find(classes.hashes, hashes)
    is_common: Array = classes.values[places, CLASS_COLUMNS.index("rarity")] <= COMMON_BITS
    is_common &= places >= 0
    is_common[0] = True
    return is_common


def distances(kind: str, count: int, common: AnyArray, arrays: Arrays) -> AnyArray:
    """(cases,) how far off the `count`th token of a kind is, or one more than was searched.

    `common` is (tokens, cases), going outward from the target.
    """
    xp = arrays.xp
    if kind == "common":
        marked = common
    elif kind == "rare":
        marked = ~common
    elif kind == "last":  # of a run of rare words
        marked = ~common & xp.concat([common[1:], xp.ones_like(common[:1])])
    else:  # after such a run
        marked = common & xp.concat([xp.zeros_like(common[:1]), ~common[:-1]])
    return 1 + (marked.cumsum(0, dtype=xp.uint8) < count).sum(0)
