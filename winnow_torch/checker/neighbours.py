"""One finding for one error.

An error makes the words around it look wrong too. So the strongest suspect of a neighbourhood is
mended first, and the others count only if they still look wrong in the mended sentence.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from winnow_torch.checker.passage import Passage, Sentence, Suspect

_NEAR = 4  # tokens between two suspects, up to which they may have one cause
_CONTEXT = 24  # tokens read again on either side of a fix
_ROUNDS = 3
_DISPUTE = 1.0  # in log-odds

_Claim = tuple[int, str]  # a token, and the word that was meant there


def without_overlaps(suspects: Iterable[Suspect]) -> list[Suspect]:
    """The strongest claim on each word, in the order of the text."""
    kept: list[Suspect] = []
    for suspect in sorted(suspects, key=lambda one: one.first):
        if not kept or suspect.first >= kept[-1].stop:
            kept.append(suspect)
        elif suspect.odds > kept[-1].odds:
            kept[-1] = suspect
    return kept


Reread = Callable[[list[Sentence]], list[list[Suspect]]]


def resolve(
    passage: Passage,
    suspects: Sequence[Suspect],
    reread: Reread,
    admit: Callable[[list[Suspect]], list[Suspect]],
) -> list[Suspect]:
    """`admit` holds suspects against the document.

    A fix is disputed if it barely beat another that did not outlast it. So is one of a word that
    looks wrong only once its neighbour is mended, since that word may be right.
    """
    fixes: list[Suspect] = []
    challengers: defaultdict[int, set[_Claim]] = defaultdict(set)
    new = _leaders(passage, suspects, challengers)
    for _ in range(_ROUNDS):
        if not new:
            break
        fixes = without_overlaps([*fixes, *new])
        new = _leaders(passage, admit(_after_mending(passage, fixes, new, reread)), challengers)
    from_the_start, made = ({(one.first, one.meant) for one in some} for some in (suspects, fixes))
    return [
        one
        if (one.first, one.meant) in from_the_start and challengers[one.first] <= made
        else replace(one, is_disputed=True)
        for one in fixes
    ]


def _leaders(
    passage: Passage, suspects: Sequence[Suspect], challengers: defaultdict[int, set[_Claim]]
) -> list[Suspect]:
    """Those with no stronger one near. The claims that each barely beats join its challengers."""
    leaders: dict[int, Suspect] = {}
    for suspect in sorted(suspects, key=lambda one: (-one.odds, one.first, one.meant)):
        places = range(*passage.sentence_around(suspect.first, _NEAR + 1))
        near = [leaders[place] for place in places if place in leaders]
        if not near:
            leaders[suspect.first] = suspect
        for leader in near:
            if suspect.odds > leader.odds - _DISPUTE:
                challengers[leader.first].add((suspect.first, suspect.meant))
    return list(leaders.values())


def _after_mending(
    passage: Passage, fixes: Sequence[Suspect], new: Sequence[Suspect], reread: Reread
) -> list[Suspect]:
    """The suspects near the new fixes, with all fixes in place. No fix is questioned again."""
    firsts = [fix.first for fix in fixes]
    mended = [_mended(passage, fixes, firsts, centre) for centre in new]
    return [
        replace(one, first=origins[one.first], stop=origins[one.stop - 1] + 1)
        for (_, origins), found in zip(mended, reread([pair[0] for pair in mended]), strict=True)
        for one in found
        if min(origins[one.first : one.stop]) >= 0
    ]


def _mended(
    passage: Passage, fixes: Sequence[Suspect], firsts: list[int], centre: Suspect
) -> tuple[Sentence, list[int]]:
    """The sentence, and each of its words' place in the passage, or -1 if it may not change."""
    words: list[tuple[str, int]] = []
    origins: list[int] = []
    index, stop = passage.sentence_around(centre.first, _CONTEXT)
    while index < stop:
        place = bisect_left(firsts, index)
        fix = fixes[place] if firsts[place : place + 1] == [index] else None
        is_covered = place > 0 and fixes[place - 1].stop > index
        is_open = abs(index - centre.first) <= _NEAR + 1 and not (fix or is_covered)
        for number, word in enumerate(fix.meant.split() if fix else [passage.word(index)]):
            words.append((word, 0 if number else int(passage.tokens[index]) & 1))
            origins.append(index if is_open else -1)
        index = fix.stop if fix else index + 1
    return tuple(words), origins
