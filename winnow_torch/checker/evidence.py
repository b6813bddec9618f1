"""Evidence that bears on a candidate of any kind: its neighbours, and the document's own usage."""

import math
from collections.abc import Sequence

import numpy as np

from winnow_torch.checker.candidate import Candidate, rows_of
from winnow_torch.checker.passage import Passage
from winnow_torch.model.english.endings import FORMS
from winnow_torch.model.judge import Evidence
from winnow_torch.model.vocabulary import ROLES, Vocabulary
from winnow_torch.storage import Array
from winnow_torch.text.tokens import OPAQUE

_NEARBY = 800  # tokens on each side. So a long file vouches for a mistake no more than a page does.
_MOST_REPEATS = 3
_ENDINGS = ("s", "ed", "ing")
_ROLES_WRITTEN = ("determiner", "preposition", "auxiliary")

EVIDENCE = (
    *("quotation marks before", "quotation marks after", "length of the sentence"),
    *("first in its sentence", "second in its sentence", "last but one in its sentence"),
    *("code before", "code after", "code further off", "name before", "name after", "capital"),
    *("rare word before", "rare word after", "rare word further off"),
    *("function word written", "count of the first word"),
    *(f"form {form} {side}" for form in _ENDINGS for side in ("before", "written", "after")),
    *(f"{role} {side}" for role in ROLES[1:] for side in ("before", "after")),
    *(f"{role} written" for role in _ROLES_WRITTEN),
    *("same phrase nearby", "same left pair nearby", "same right pair nearby", "overuse"),
    *("fix in the same pair nearby", "fix nearby"),
)


def add_surroundings(passage: Passage, vocabulary: Vocabulary, found: Sequence[Candidate]) -> None:
    firsts = np.array([one.first for one in found], int)
    stops = np.array([one.stop for one in found], int)
    columns = _place_in_sentence(passage, firsts, stops)
    columns |= _neighbours(passage, vocabulary, firsts, stops)
    for one, row in zip(found, rows_of(columns), strict=True):
        one.evidence |= row


def _place_in_sentence(passage: Passage, firsts: Array, stops: Array) -> dict[str, Array]:
    edges = np.append(-1, np.flatnonzero(passage.tokens == 0))
    next_edge = edges.searchsorted(firsts)
    start, end = edges[next_edge - 1] + 1, edges[next_edge]
    is_quote = np.isin(passage.numbers, [passage.index.get(mark, -1) for mark in "“”‘’"])
    quotes_so_far = np.append(0, is_quote.cumsum())
    return {
        "quotation marks before": np.minimum(quotes_so_far[firsts] - quotes_so_far[start], 2),
        "quotation marks after": np.minimum(quotes_so_far[end] - quotes_so_far[stops], 2),
        "length of the sentence": np.log(end - start),
        "first in its sentence": firsts == start,
        "second in its sentence": firsts <= start + 1,
        "last but one in its sentence": stops + 1 >= end,
    }


def _neighbours(
    passage: Passage, vocabulary: Vocabulary, firsts: Array, stops: Array
) -> dict[str, Array]:
    # Places in `passage.words`, which are 0 beyond the sentence.
    numbers = passage.numbers
    before, written, after = numbers[firsts - 1], numbers[firsts], numbers[stops]
    two_before = numbers.take(firsts - 2, mode="wrap") * (before > 0)
    two_after = numbers.take(stops + 1, mode="wrap") * (after > 0)

    entries = vocabulary.numbers(passage.words)
    code = passage.index.get(OPAQUE, -1)
    is_rare, forms = vocabulary.is_signature[entries], vocabulary.trait("form")[entries]
    sides = {"before": before, "written": written, "after": after}
    return {
        **{
            f"form {form} {side}": forms[words] == FORMS.index(form)
            for side, words in sides.items()
            for form in _ENDINGS
        },
        "code before": before == code,
        "code after": after == code,
        "code further off": (two_before == code) | (two_after == code),
        "rare word before": is_rare[before],
        "rare word after": is_rare[after],
        "rare word further off": is_rare[two_before] | is_rare[two_after],
        "name before": passage.capitals[firsts - 1] & (two_before > 0),
        "name after": passage.capitals[stops],
        "capital": passage.capitals[firsts],
        "function word written": vocabulary.is_function_word[entries[written]],
        "count of the first word": np.log1p(vocabulary.counts[entries[written]])
        * ~is_rare[written],
        **vocabulary.roles_of(entries[before], "before", ROLES[1:]),
        **vocabulary.roles_of(entries[written], "written", _ROLES_WRITTEN),
        **vocabulary.roles_of(entries[after], "after", ROLES[1:]),
    }


def usage(passage: Passage, vocabulary: Vocabulary, one: Candidate) -> Evidence:
    """What a document says again and again it probably means. Mere copies do not count."""
    start = max(one.first - _NEARBY, 0)
    near, here = passage.numbers[start : one.first + _NEARBY], one.first - start

    def is_alike(places: Array, step: int, own_step: int | None = None) -> Array:
        own = near.take(here + (step if own_step is None else own_step), mode="wrap")
        alike: Array = near.take(places + step, mode="wrap") == own
        return alike

    uses = np.flatnonzero(near == near[here])
    same_before, same_after = is_alike(uses, -1), is_alike(uses, 1)
    same_two_before = is_alike(uses, -2) | (not passage.word(one.first - 1))
    same_two_after = is_alike(uses, 2) | (not passage.word(one.first + 1))
    is_new = ~(same_before & same_after & same_two_before & same_two_after)

    words = [passage.word(one.first + step) for step in (-1, 0, 1)]
    entries = vocabulary.numbers(words)
    is_content = ~vocabulary.is_function_word[entries] & (np.array(words) != OPAQUE)
    content_before, content_written, content_after = is_content.tolist()
    expected = len(near) * vocabulary.counts.item(entries[1]) / vocabulary.total
    counts = {
        "same phrase nearby": (is_new & same_before & same_after).sum(),
        "same left pair nearby": (is_new & same_before).sum() * content_before,
        "same right pair nearby": (is_new & same_after).sum() * content_after,
    }
    counts = {name: min(count, _MOST_REPEATS) for name, count in counts.items()}
    counts["overuse"] = is_new.sum() / (1 + expected) * content_written
    if meant := passage.index.get(one.meant):
        fixes = np.flatnonzero(near == meant)
        left_pairs = is_alike(fixes, -1).sum() * content_before
        right_pairs = is_alike(fixes, 1, one.stop - one.first).sum() * content_after
        counts["fix in the same pair nearby"] = left_pairs + right_pairs
        counts["fix nearby"] = len(fixes) * content_written
    return {name: math.log1p(count) for name, count in counts.items()}
