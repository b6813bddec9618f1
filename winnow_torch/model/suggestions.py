"""The words that can be suggested, and an index that finds those like a misspelling.

A word is filed under the bag of its letters, under the bag of its sounds, and under its start. A
bag's hash is the sum of its members' hashes, so those that differ by one member are easily listed.

A word may also have *stand-ins*, which are filed like words: *laft* for *laughed*, by its sound, or
*buyed* for *bought*, by the usual rule. So a misspelling that is far from the word still finds it.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from winnow_torch.model.english.sounds import sound_keys
from winnow_torch.model.word_list import LONGEST, STEPS, letter_codes
from winnow_torch.storage import Array
from winnow_torch.text.hashing import scramble

_BITS = 19  # of a bag's hash
_START = 5  # letters
_LETTERS = np.arange(29)
_SOUNDS = np.append(0, letter_codes(["abdfghklmnpqrstvwxy"])[0])
_HASHES = (scramble(np.arange(64)) >> np.uint64(64 - _BITS)).astype(np.int32).reshape(2, 32)
_HASHES[:, 0] = 0  # of letters, and of sounds
_PAIR_BITS = np.uint64(1) << (scramble(np.arange(1024)) >> np.uint64(58))
_PAIR_BITS[0] = 0

_FROM_THE_SAME_BAG, _FROM_A_NEAR_BAG = 60, 10  # of its commonest words are looked at
# A rough score, from a word's log count and these.
_FOR_A_PAIR_OF_LETTERS, _FOR_A_PAIR_OF_SOUNDS, _FOR_NEAR_LETTERS = -1.5, -0.8, 2.0
_FOR_THE_SAME_LETTERS = 5.0
_LESS_FOR_A_STAND_IN = 2.5  # off its word's log count
_LEEWAY = 12.0  # below the best score
_KEPT = 20


@dataclass(frozen=True, eq=False)
class Suggestions:
    spellings: Array  # (words, LONGEST) ASCII and zeros. A name has its capital.
    counts: Array  # (words,) uint8 logarithms, falling
    pairs: Array  # (2, words) a bit for each pair of neighbouring letters; and of sounds
    starts: Array  # (2^_BITS + 1,) by a bag's hash: its first place in `members`
    members: Array  # (3 * words,)
    meant: Array  # (words,) its own place or, for a stand-in, that of its word

    @classmethod
    def of(cls, log_counts: dict[str, float], stand_ins: Iterable[tuple[str, str]]) -> Suggestions:
        """Each stand-in comes with its word."""
        by_row = {(word, word): log_count for word, log_count in log_counts.items()}
        for spelling, word in stand_ins:
            by_row.setdefault((spelling, word), max(log_counts[word] - _LESS_FOR_A_STAND_IN, 0))
        rows = sorted(by_row, key=lambda row: (-by_row[row], row))
        places = {row: place for place, row in enumerate(rows)}
        meant = np.array([places[word, word] for _, word in rows], np.int32)
        words = [spelling for spelling, _ in rows]
        spellings = np.array(words, f"S{LONGEST}").view(np.uint8).reshape(-1, LONGEST)
        counts = np.rint([STEPS * by_row[row] for row in rows]).astype(np.uint8)

        letters, sounds = _letters_and_sounds([word.lower() for word in words])
        sums = (_HASHES[0][letters].sum(axis=1), _HASHES[1][sounds].sum(axis=1))
        bags = np.concatenate([*sums, _hashes_of_starts(letters)]) % (1 << _BITS)
        numbers = np.tile(np.arange(len(words), dtype=np.int32), 3)
        order = np.lexsort((numbers, bags))
        starts = bags[order].searchsorted(np.arange((1 << _BITS) + 1)).astype(np.int32)
        pairs = np.stack([_pairs(letters), _pairs(sounds)])
        return cls(spellings, counts, pairs, starts, numbers[order], meant)

    def is_sound(self) -> bool:
        """Do the arrays fit together?"""
        words = len(self.counts)
        shapes = (self.spellings.shape, self.pairs.shape, self.starts.shape, self.meant.shape)
        if shapes != ((words, LONGEST), (2, words), ((1 << _BITS) + 1,), (words,)):
            return False
        last = max(self.members.max(initial=-1), self.meant.max(initial=-1))
        return bool(self.starts[-1] == len(self.members) and last < words)

    def near(self, words: Sequence[str]) -> tuple[Array, Array]:
        """The likeliest few for each word: the word's place, and the suggestion's."""
        letters, sounds = _letters_and_sounds(words)
        by_letters = self._in_near_bags(letters, _HASHES[0], _LETTERS)
        by_sounds = self._in_near_bags(sounds, _HASHES[1], _SOUNDS)
        each, own_bags = np.arange(len(words)), _HASHES[0][letters].sum(axis=1) % (1 << _BITS)
        by_start = self._in_bags(each, _hashes_of_starts(letters)[:, None], _FROM_THE_SAME_BAG)
        anagrams = self._in_bags(each, own_bags[:, None], _FROM_A_NEAR_BAG)
        owners, found = np.concatenate([anagrams, by_letters, by_sounds, by_start], axis=1)

        scores = self.counts[found] / np.float32(STEPS)
        scores[: anagrams.shape[1]] += _FOR_THE_SAME_LETTERS  # a swap spoils three pairs
        scores[: anagrams.shape[1] + by_letters.shape[1]] += _FOR_NEAR_LETTERS
        weights = (_FOR_A_PAIR_OF_LETTERS, _FOR_A_PAIR_OF_SOUNDS)
        for codes, pairs, weight in zip((letters, sounds), self.pairs, weights, strict=True):
            scores += np.float32(weight) * np.bitwise_count(pairs[found] ^ _pairs(codes)[owners])

        best = np.full(len(words), -np.inf, np.float32)
        np.maximum.at(best, owners, scores)
        kept = np.flatnonzero(scores >= best[owners] - _LEEWAY)
        kept = kept[np.argsort(-scores[kept], kind="stable")]
        firsts = np.unique(owners[kept] * len(self.counts) + found[kept], return_index=True)[1]
        kept = kept[firsts]
        kept = kept[best_of_each(owners[kept], scores[kept], _KEPT)]
        return owners[kept], found[kept]

    def strings(self, numbers: Array) -> Array:
        """As an array of byte strings."""
        return self.spellings[numbers].view(f"S{LONGEST}")[:, 0]

    def names(self) -> dict[str, str]:
        """The suggestions that have a capital, by their folded form."""
        is_name = self.spellings[:, 0] < ord("a")
        return {x.decode().lower(): x.decode() for x in self.strings(np.flatnonzero(is_name))}

    def log_counts(self, numbers: Array) -> Array:
        log_counts: Array = self.counts[numbers] / STEPS
        return log_counts

    def _in_near_bags(self, codes: Array, hashes: Array, alphabet: Array) -> Array:
        """(2, found): the words of each bag that has at most one member fewer, and one more."""
        owners, places = np.nonzero(np.pad(codes, ((0, 0), (1, 0)), constant_values=1))
        removed = np.pad(codes, ((0, 0), (1, 0)))[owners, places]  # first of all, none
        bags = (hashes[codes].sum(axis=1)[owners] - hashes[removed])[:, None] + hashes[alphabet]
        bags &= (1 << _BITS) - 1
        limits = np.full(bags.shape, _FROM_A_NEAR_BAG)
        limits[removed[:, None] == alphabet] = 0  # the word's own bag is needed only once
        limits[places == 0, 0] = _FROM_THE_SAME_BAG
        return self._in_bags(owners, bags, limits)

    def _in_bags(self, owners: Array, bags: Array, limits: Array | int) -> Array:
        """(2, found): each row's owner, with each of the commonest words of its bags."""
        firsts = self.starts[bags].ravel()
        sizes = np.minimum(self.starts[bags + 1] - self.starts[bags], limits).ravel()
        sources = np.repeat(firsts - (sizes.cumsum() - sizes), sizes) + np.arange(sizes.sum())
        by_row = sizes.reshape(bags.shape).sum(axis=1)
        return np.stack([np.repeat(owners, by_row), self.members[sources]])


def best_of_each(owners: Array, scores: Array, count: int) -> Array:
    """The places of each owner's highest scores: by owner, and then falling."""
    order = np.lexsort((-scores, owners))
    ranks = np.arange(len(order)) - owners[order].searchsorted(owners[order])
    best: Array = order[ranks < count]
    return best


def _letters_and_sounds(words: Sequence[str]) -> tuple[Array, Array]:
    return letter_codes(words), letter_codes(sound_keys(words))


def _pairs(codes: Array) -> Array:
    padded = np.pad(codes, ((0, 0), (1, 1))).astype(np.int16)
    masks: Array = np.bitwise_or.reduce(_PAIR_BITS[padded[:, :-1] << 5 | padded[:, 1:]], axis=1)
    return masks


def _hashes_of_starts(letters: Array) -> Array:
    first_letters = np.pad(letters, ((0, 0), (0, _START)))[:, :_START] @ 32 ** np.arange(_START)
    return (scramble(first_letters) >> np.uint64(64 - _BITS)).astype(np.int32)
