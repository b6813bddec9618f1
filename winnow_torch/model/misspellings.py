"""The words that an odd one may be a misspelling of, and what their spellings say about that."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from winnow_torch.model.edits import edits_between
from winnow_torch.model.english import affixes
from winnow_torch.model.judge import Evidence
from winnow_torch.model.word_list import LONGEST, WordList
from winnow_torch.storage import Array

_WORD = re.compile(rf"[a-z][a-z']{{1,{LONGEST}}}[a-z]")
_IN_DICTIONARIES = 80  # SCOWL's level. A rare word up to here is a slip, if it is an error.
_EVERYDAY, _RARE, _ESTABLISHED = 35, 3.0, 5.5  # a level, and two logarithms of counts
_MOST_FIXES = 6


def are_odd(words: WordList, written: Sequence[str]) -> Array:
    """Unlisted and not established in the training text, or listed and very rare."""
    levels, _, uses = words.look_up([word.removesuffix("'s") for word in written]).T
    is_rare = uses < np.where(levels > _IN_DICTIONARIES, _ESTABLISHED, _RARE)
    is_odd: Array = is_rare & (levels > _EVERYDAY)
    return is_odd


@lru_cache(maxsize=16_384)
def corrections(words: WordList, word: str) -> list[tuple[str, Evidence]]:
    """The likeliest few, each with what the two spellings say."""
    written = word.removesuffix("'s")
    if not _WORD.fullmatch(written):
        return []
    [(level, _, uses)] = words.look_up([written]).tolist()
    most = 1 if len(written) < 6 or level <= _IN_DICTIONARIES else 2
    near = words.near(written, most)
    counts = dict(zip(near, words.look_up(near)[:, 2].tolist(), strict=True))
    ways = {one: edits_between(written, one, most) for one in near if counts[one] > uses + 1}
    fixes = {one: edits for one, edits in ways.items() if edits}
    if level <= _IN_DICTIONARIES and not fixes:
        return []
    cuts = [(written[:at], written[at:]) for at in range(1, len(written))]
    facts = words.look_up([half for cut in cuts for half in cut])
    by_cut = (facts[:, 1] * (facts[:, 0] <= _EVERYDAY)).reshape(-1, 2).min(axis=1).tolist()
    for (head, tail), count in zip(cuts, by_cut, strict=True):
        if count > _ESTABLISHED and (len(head) > 1 or head == "a") and len(tail) > 1:
            fixes[f"{head} {tail}"], counts[f"{head} {tail}"] = ["space lost"], count
    likely = [one for one in fixes if counts[one] > uses + 1]
    likely.sort(key=lambda one: 5 * len(fixes[one]) - counts[one])
    if not likely:
        return []
    shared = _coinage(words, written) | {
        "listed": level <= _IN_DICTIONARIES,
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
        is_word = (facts[:, 0] <= _IN_DICTIONARIES) | (facts[:, 2] > _RARE)
        evidence[f"stem with {name}"] = float(facts[is_word, 2].max(initial=-1) + 1)
    surprises = words.surprises(written)
    return evidence | {"oddest letter": max(surprises), "oddness": sum(surprises) / len(surprises)}


def _likeness(words: WordList, written: str, meant: str, edits: list[str]) -> Evidence:
    consonants = [re.sub(r"[aeiouy]|(.)(?=\1)", "", one) for one in (written, meant)]
    gain = sum(words.surprises(written)) - sum(map(sum, map(words.surprises, meant.split())))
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
