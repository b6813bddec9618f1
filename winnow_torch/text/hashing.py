"""Hashes that are the same in every process and on every machine. Model files depend on them."""

import zlib
from collections.abc import Collection

import numpy as np

from winnow_torch.storage import Array


def hash_word(word: str) -> int:
    return zlib.crc32(word.encode("utf-8", "surrogatepass"))


def hash_words(words: Collection[str]) -> Array:
    return np.fromiter(map(hash_word, words), np.uint32, len(words))


def scramble(values: Array) -> Array:
    """SplitMix64's finaliser: a one-to-one mixing of 64-bit integers."""
    mixed = values.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed ^= mixed >> np.uint64(shift)
        mixed *= np.uint64(factor)
    mixed ^= mixed >> np.uint64(31)
    return mixed


def draws(items: Array, *salt: object) -> Array:
    """A number in [0, 1) for each item, which does not depend on the other items asked about."""
    salted = items.astype(np.uint64) + np.uint64(hash_word(repr(salt)) << 32)
    return (scramble(salted) >> np.uint64(11)) / 2.0**53


def find(table: Array, keys: Array) -> Array:
    """Where each key stands in a sorted table, or -1."""
    if not len(table):
        return np.full(keys.shape, -1)
    places = np.minimum(np.searchsorted(table, keys), len(table) - 1)
    return np.where(table[places] == keys, places, -1)
