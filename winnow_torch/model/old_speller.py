"""The speller of format 3, whose judge weighs each fix by the names of its edits.

It is kept so that those models give the findings that they always gave.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from winnow_torch.model.edits import edits_between
from winnow_torch.model.english import affixes
from winnow_torch.model.judge import Evidence
from winnow_torch.model.word_list import (
    ESTABLISHED,
    EVERYDAY,
    IN_DICTIONARIES,
    LONGEST,
    RARE,
    WordList,
    letter_codes,
)
from winnow_torch.storage import Array

_WORD = re.compile(rf"[a-z][a-z']{{1,{LONGEST}}}[a-z]")
_MOST_FIXES = 6


@dataclass(frozen=True, eq=False)
class OldSpeller:
    spellings: Array  # (suggestions, LONGEST) ASCII and zeros, the shortest first
    letters: Array  # (suggestions,) a bit for each letter, and another if it is there twice

    def near(self, word: str, edits: int) -> list[str]:
        """The suggestions that may lie within so many edits. Two must spare the first letters."""
        mask = 0
        for code in letter_codes([word])[0].tolist():
            mask |= 1 << code + 32 * (mask >> code & 1)
        rows = slice(*self._lengths.searchsorted([len(word) - edits, len(word) + edits + 1]))
        own, theirs = np.uint64(mask), self.letters[rows]
        close = rows.start + np.flatnonzero(np.bitwise_count(theirs ^ own) <= 2 * edits)
        theirs = self.letters[close]
        apart = np.maximum(np.bitwise_count(theirs & ~own), np.bitwise_count(own & ~theirs))
        starts_alike = self.spellings[close, 0] == ord(word[0])
        found = self.spellings[close[apart <= np.where(starts_alike, edits, 1)]]
        return [one.decode() for one in found.view(f"S{LONGEST}")[:, 0].tolist()]

    @cached_property
    def _lengths(self) -> Array:
        lengths: Array = np.count_nonzero(self.spellings, axis=1)
        return lengths


def are_odd(words: WordList, written: Sequence[str]) -> Array:
    """Unlisted and not established in the training text, or listed and very rare."""
    levels, _, uses = words.look_up([word.removesuffix("'s") for word in written]).T
    is_rare = uses < np.where(levels > IN_DICTIONARIES, ESTABLISHED, RARE)
    is_odd: Array = is_rare & (levels > EVERYDAY)
    return is_odd


@lru_cache(maxsize=16_384)
def corrections(speller: OldSpeller, words: WordList, word: str) -> list[tuple[str, Evidence]]:
    """The likeliest few, each with what the two spellings say."""
    written = word.removesuffix("'s")
    if not _WORD.fullmatch(written):
        return []
    [(level, _, uses)] = words.look_up([written]).tolist()
    most = 1 if len(written) < 6 or level <= IN_DICTIONARIES else 2
    near = speller.near(written, most)
    counts = dict(zip(near, words.look_up(near)[:, 2].tolist(), strict=True))
    ways = {one: edits_between(written, one, most) for one in near if counts[one] > uses + 1}
    fixes = {one: edits for one, edits in ways.items() if edits}
    if level <= IN_DICTIONARIES and not fixes:
        return []
    cuts = [(written[:at], written[at:]) for at in range(1, len(written))]
    facts = words.look_up([half for cut in cuts for half in cut])
    by_cut = (facts[:, 1] * (facts[:, 0] <= EVERYDAY)).reshape(-1, 2).min(axis=1).tolist()
    for (head, tail), count in zip(cuts, by_cut, strict=True):
        if count > ESTABLISHED and (len(head) > 1 or head == "a") and len(tail) > 1:
            fixes[f"{head} {tail}"], counts[f"{head} {tail}"] = ["space lost"], count
    likely = [one for one in fixes if counts[one] > uses + 1]
    likely.sort(key=lambda one: 5 * len(fixes[one]) - counts[one])
    if not likely:
        return []
    shared = _coinage(words, written) | {
        "listed": level <= IN_DICTIONARIES,
        "level": level / 10,
        "count of the written": uses,
        "two words": max([0, *by_cut[2:-2]]),
        "length": min(len(written), 12),
        "close words": np.log(len(likely)),
    }
    return [
        (
            one + word[len(written) :],
            shared | _likeness(words, written, one, fixes[one]) | {"count of the fix": counts[one]},
        )
        for one in likely[:_MOST_FIXES]
    ]


def _coinage(words: WordList, written: str) -> Evidence:
    """How well it passes for a word that someone made up on purpose."""
    evidence = {}
    for name, stems in affixes.stems(written).items():
        facts = words.look_up(stems)
        is_word = (facts[:, 0] <= IN_DICTIONARIES) | (facts[:, 2] > RARE)
        evidence[f"stem with {name}"] = float(facts[is_word, 2].max(initial=-1) + 1)
    [surprises] = words.surprises([written])
    return evidence | {"oddest letter": surprises.max(), "oddness": surprises.mean()}


def _likeness(words: WordList, written: str, meant: str, edits: list[str]) -> Evidence:
    consonants = [re.sub(r"[aeiouy]|(.)(?=\1)", "", one) for one in (written, meant)]
    gain = words.surprises([written]).sum() - words.surprises(meant.split()).sum()
    return {
        **Counter(edits),
        "two edits": len(edits) - 1,
        "same start": written[0] == meant[0],
        "same first three": written[:3] == meant[:3],
        "same end": written[-1] == meant[-1],
        "same last three": written[-3:] == meant[-3:],
        "same consonants": consonants[0] == consonants[1],
        "same letters": sorted(written) == sorted(meant),
        "one holds the other": written in meant or meant in written,
        "gain in plainness": gain,
    }
