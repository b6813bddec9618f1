"""Learning from real misspellings: which are attested, and what each change of letters costs."""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np

from winnow_torch.errors import WinnowError
from winnow_torch.model.misspellings import CHANGES, Misspellings
from winnow_torch.model.word_files import word_set
from winnow_torch.model.word_list import (
    IN_DICTIONARIES,
    LONGEST,
    STEPS,
    WordList,
    letter_codes,
)
from winnow_torch.storage import Array
from winnow_torch.text.hashing import hash_words
from winnow_torch.text.reading import decode, read_bytes
from winnow_torch.text.tokens import fold

_WRITTEN, _MEANT = re.compile(r"[a-z']{2,}"), re.compile(r"[a-z']+(?: [a-z']+)?")
_SURELY_RIGHT = 55  # SCOWL's level. A word up to here is a misuse, if it is an error.
_LISTED_WEIGHT = 0.2  # of a dictionary's entry, beside a writer's mistake: it lists rare ones too
_MOST_WRITERS = 3  # that count for the costs, so that they hold for words that are not attested
_MADE_UP_WEIGHT = 0.5
_UNSEEN_LETTER, _UNSEEN_SWAP = 9.5, 7.0  # costs
_IMAGINED_USES = 30  # of each group of letters, without a change

MisspellingCounts = Counter[tuple[str, str]]  # of (written, meant)


class Attested(NamedTuple):
    by_writers: MisspellingCounts
    by_dictionaries: MisspellingCounts


def read_attested(names: Iterable[str]) -> Attested:
    """From files with the columns written, meant and count; or "codespell" for its dictionary."""
    attested = Attested(Counter(), Counter())
    for name in names:
        if name == "codespell":
            attested.by_dictionaries.update(_codespells())
            continue
        path = Path(name).expanduser()
        lines = decode(read_bytes(path), str(path)).text.splitlines()
        for number, line in enumerate(lines[1:], start=2):
            cells = fold(line).split("\t")
            if len(cells) != 3 or not cells[2].isdigit():
                raise WinnowError(f"{path}:{number}: expected written, meant and count, with tabs")
            attested.by_writers[cells[0], cells[1]] += int(cells[2])
    return attested


def real_misspellings(pairs: MisspellingCounts, words: WordList) -> MisspellingCounts:
    """Those in which a word that is no usual one is written for a real one that is like it."""
    plain = [
        (written, meant)
        for written, meant in pairs
        if _WRITTEN.fullmatch(written) and _MEANT.fullmatch(meant) and len(meant) <= LONGEST
        if written != meant and word_set("english/offensive").isdisjoint(meant.split())
    ]
    is_real = words.look_up([x.removesuffix("'s") for x, _ in plain])[:, 0] > _SURELY_RIGHT
    for end in (0, -1):
        stems = [meant.split()[end].removesuffix("'s") for _, meant in plain]
        is_real &= words.look_up(stems)[:, 0] <= IN_DICTIONARIES
    return Counter(
        {
            pair: pairs[pair]
            for pair, flag in zip(plain, is_real, strict=True)
            if flag and is_alike(*pair)
        }
    )


def is_alike(written: str, meant: str) -> bool:
    """Could the one be a misspelling of the other, and not just a word that was replaced?"""
    if max(len(written), len(meant)) > LONGEST + 2:
        return False
    return sum(a != b for a, b in aligned(written, meant)) <= (len(meant) + 1) / 2


def build_misspellings(
    attested: Attested, made_up: list[tuple[str, str]], names: Mapping[str, str]
) -> Misspellings:
    """Those `made_up` count only for the costs. `names` give the fixes their capitals."""
    by_writers, by_dictionaries = attested
    pairs = sorted(by_writers.keys() | by_dictionaries.keys())
    fixes, numbers = np.unique([meant for _, meant in pairs], return_inverse=True)
    spellings = np.array([names.get(fix, fix) for fix in fixes.tolist()], f"S{LONGEST}")
    counts = np.array([(by_writers[pair], by_dictionaries[pair]) for pair in pairs])
    weights = np.minimum(counts[:, 0], _MOST_WRITERS) + _LISTED_WEIGHT * counts[:, 1]
    hashes = hash_words([written for written, _ in pairs])
    order = np.argsort(hashes, kind="stable")
    return Misspellings(
        _costs(pairs + made_up, weights.tolist() + [_MADE_UP_WEIGHT] * len(made_up)),
        hashes[order],
        numbers[order].astype(np.int32),
        counts[order].clip(max=255).astype(np.uint8),
        spellings.view(np.uint8).reshape(-1, LONGEST),
    )


@cache
def aligned(written: str, meant: str) -> tuple[tuple[str, str], ...]:
    """Pieces of both that belong together, with as few unlike pieces as can be."""
    if not (written and meant):
        return (*((letter, "") for letter in written), *(("", letter) for letter in meant))
    if written[0] == meant[0]:
        return ((written[0], meant[0]), *aligned(written[1:], meant[1:]))
    if written[-1] == meant[-1]:
        return (*aligned(written[:-1], meant[:-1]), (written[-1], meant[-1]))
    is_swap = len(written) > 1 and written[:2] == meant[:2][::-1]
    sizes = [(2, 2)] if is_swap else [(1, 1), (0, 1), (1, 0)]
    ways = (((written[:a], meant[:b]), *aligned(written[a:], meant[b:])) for a, b in sizes)
    return min(ways, key=lambda pieces: sum(a != b for a, b in pieces))


def _costs(pairs: list[tuple[str, str]], weights: list[float]) -> Array:
    """Each change is counted alone, and together with the piece on either side."""
    changes, uses = defaultdict[tuple[str, str], float](float), defaultdict[str, float](float)
    for (written, meant), weight in zip(pairs, weights, strict=True):
        for size in (1, 2):
            for start in range(len(meant) - size + 1):
                uses[meant[start : start + size]] += weight
        pieces = aligned(written, meant)
        joined = [(a + c, b + d) for (a, b), (c, d) in itertools.pairwise(pieces)]
        for new, old in (*pieces, *joined):
            if new != old and (len(old), len(new)) in CHANGES:
                changes[old, new] += weight

    costs = np.full((1024, 1024), np.inf)
    costs[1:32, :32] = _UNSEEN_LETTER
    groups = np.arange(32, 1024)
    costs[groups, (groups & 31) << 5 | groups >> 5] = _UNSEEN_SWAP
    for (old, new), count in changes.items():
        cell = _group(old), _group(new)
        costs[cell] = min(costs[cell], np.log((uses[old] + _IMAGINED_USES) / count))
    np.fill_diagonal(costs, 0)
    steps: Array = np.rint(STEPS * costs).clip(0, 255).astype(np.uint8)
    return steps


def _group(letters: str) -> int:
    first, second = [0, 0, *letter_codes([letters])[0, : len(letters)].tolist()][-2:]
    return int(first << 5 | second)


def _codespells() -> Iterator[tuple[str, str]]:
    """Its main dictionary has lines of "written->meant", with commas if there are several."""
    package = find_spec("codespell_lib")
    if not (package and package.origin):
        raise WinnowError("any_word.misspellings names codespell: pip install codespell")
    path = Path(package.origin).parent / "data" / "dictionary.txt"
    for line in path.read_text("utf-8").splitlines():
        written, _, fixes = fold(line).partition("->")
        for meant in fixes.split(",")[:-1] or [fixes]:  # what follows the last comma is a remark
            yield written, meant.strip()
