"""Evidence that bears on a candidate of any kind: its neighbours, and the document's own usage."""

import math
from collections.abc import Sequence

import numpy as np

from winnow_torch.checker.candidate import Candidate, rows_of
from winnow_torch.checker.passage import Passage
from winnow_torch.model.english.endings import FORMS
from winnow_torch.model.judge import Evidence
from winnow_torch.model.vocabulary import ROLES, Vocabulary
from winnow_torch.text.tokens import OPAQUE

_NEARBY = 800  # tokens on each side. So a long file vouches for a mistake no more than a page does.
_MOST_REPEATS = 3


def add_surroundings(passage: Passage, vocabulary: Vocabulary, found: Sequence[Candidate]) -> None:
    firsts, stops = np.array([(one.first, one.stop) for one in found], int).reshape(-1, 2).T
    places = np.stack([firsts - 2, firsts - 1, firsts, stops, stops + 1])
    numbers = passage.numbers.take(places, mode="wrap")
    numbers[[0, 4]] *= numbers[[1, 3]] > 0
    entries = vocabulary.numbers(passage.words)[numbers]
    is_code = numbers == passage.index.get(OPAQUE, -1)
    is_rare = vocabulary.is_signature[entries]
    quotes = np.append(
        0, np.isin(passage.numbers, [passage.index.get(x, -1) for x in "“”‘’"]).cumsum()
    )
    ends = np.append(-1, np.flatnonzero(passage.tokens == 0))
    start, end = ends[ends.searchsorted(firsts) - 1] + 1, ends[ends.searchsorted(firsts)]
    tags = vocabulary.trait("form")[entries]
    columns = {
        "quotation marks before": np.minimum(quotes[firsts] - quotes[start], 2),
        "quotation marks after": np.minimum(quotes[end] - quotes[stops], 2),
        "length of the sentence": np.log(end - start),
        "first in its sentence": firsts == start,
        **{
            f"form {FORMS[form]} {side}": tags[row] == form
            for row, side in ((1, "before"), (2, "written"), (3, "after"))
            for form in map(FORMS.index, ("s", "ed", "ing"))
        },
        "code before": is_code[1],
        "code after": is_code[3],
        "code further off": is_code[0] | is_code[4],
        "rare word before": is_rare[1],
        "rare word after": is_rare[3],
        "rare word further off": is_rare[0] | is_rare[4],
        "name before": passage.capitals[firsts - 1] & (numbers[0] > 0),
        "name after": passage.capitals[stops],
        "capital": passage.capitals[firsts],
        "second in its sentence": numbers[0] == 0,
        "last but one in its sentence": numbers[4] == 0,
        "function word written": vocabulary.is_function_word[entries[2]],
        "count of the first word": np.log1p(vocabulary.counts[entries[2]]) * ~is_rare[2],
        **vocabulary.roles_of(entries[1], "before", ROLES[1:]),
        **vocabulary.roles_of(entries[2], "written", ("determiner", "preposition", "auxiliary")),
        **vocabulary.roles_of(entries[3], "after", ROLES[1:]),
    }
    for one, row in zip(found, rows_of(columns), strict=True):
        one.evidence |= {name: value for name, value in row.items() if value}


def usage(passage: Passage, vocabulary: Vocabulary, one: Candidate) -> Evidence:
    """What a document says again and again it probably means. Mere copies do not count."""
    start = max(one.first - _NEARBY, 0)
    near, at = passage.numbers[start : one.first + _NEARBY], one.first - start
    uses = np.flatnonzero(near == near[at])
    steps = np.array([-2, -1, 1, 2])
    alike = near.take(uses[:, None] + steps, mode="wrap") == near.take(at + steps, mode="wrap")
    alike[:, [0, 3]] |= near.take(at + steps[1:3], mode="wrap") == 0  # beyond the sentence
    others = [row for row in alike.tolist() if not all(row)]
    words = [passage.word(one.first + step) for step in (-1, 0, 1)]
    entries = vocabulary.numbers(words)
    is_content = (~vocabulary.is_function_word[entries] & (np.array(words) != OPAQUE)).tolist()
    expected = len(near) * vocabulary.counts.item(entries[1]) / vocabulary.total
    repeats = {
        "same phrase nearby": sum(row[1] and row[2] for row in others),
        "same left pair nearby": sum(row[1] for row in others) * is_content[0],
        "same right pair nearby": sum(row[2] for row in others) * is_content[2],
    }
    evidence = {name: min(count, _MOST_REPEATS) for name, count in repeats.items()}
    evidence["overuse"] = len(others) / (1 + expected) * is_content[1]
    if meant := passage.index.get(one.meant):
        fixes = np.flatnonzero(near == meant)
        beside = near.take(fixes[:, None] + steps[1:3], mode="wrap")
        pairs = beside == near.take([at - 1, at + one.stop - one.first], mode="wrap")
        evidence["fix in the same pair nearby"] = int((pairs & is_content[::2]).sum())
        evidence["fix nearby"] = len(fixes) * is_content[1]
    return {name: math.log1p(count) for name, count in evidence.items()}
