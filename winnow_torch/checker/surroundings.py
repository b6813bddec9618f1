"""Evidence from a candidate's neighbours in its sentence, which bears on every kind."""

from collections.abc import Sequence

import numpy as np

from winnow_torch.checker.candidate import Candidate, rows_of
from winnow_torch.checker.passage import Passage
from winnow_torch.model.english.endings import FORMS
from winnow_torch.model.vocabulary import ROLES, Vocabulary
from winnow_torch.storage import Array
from winnow_torch.text.tokens import OPAQUE

_ENDINGS = ("s", "ed", "ing")
_ROLES_WRITTEN = ("determiner", "preposition", "auxiliary")
_FAR_BEHIND = 8.0  # log-odds

EVIDENCE = (
    *("quotation marks before", "quotation marks after", "length of the sentence"),
    *("first in its sentence", "second in its sentence", "last but one in its sentence"),
    *("code before", "code after", "code further off", "name before", "name after", "capital"),
    *("rare word before", "rare word after", "rare word further off"),
    *("a single letter in the sentence", "function word written", "count of the first word"),
    "behind another fix",
    *(f"form {form} {side}" for form in _ENDINGS for side in ("before", "written", "after")),
    *(f"{role} {side}" for role in ROLES[1:] for side in ("before", "after")),
    *(f"{role} written" for role in _ROLES_WRITTEN),
)


def add_surroundings(passage: Passage, vocabulary: Vocabulary, found: Sequence[Candidate]) -> None:
    firsts = np.array([candidate.first for candidate in found], int)
    stops = np.array([candidate.stop for candidate in found], int)
    columns = _place_in_sentence(passage, firsts, stops)
    columns |= _neighbours(passage, vocabulary, firsts, stops)
    columns["behind another fix"] = _behind_another_fix(found, firsts)
    for candidate, row in zip(found, rows_of(columns), strict=True):
        candidate.evidence |= row


def _behind_another_fix(found: Sequence[Candidate], firsts: Array) -> Array:
    """For the table's own proposals: how far its odds are below those of the word's best fix."""
    odds = np.array([candidate.evidence.get("table odds", -np.inf) for candidate in found])
    best = np.full(firsts.max(initial=0) + 1, -np.inf)
    np.maximum.at(best, firsts, odds)
    is_the_tables = np.array(["table proposes" in candidate.evidence for candidate in found], bool)
    behind = np.subtract(best[firsts], odds, out=np.zeros(len(found)), where=is_the_tables)
    return np.asarray(np.minimum(behind, _FAR_BEHIND))


def _place_in_sentence(passage: Passage, firsts: Array, stops: Array) -> dict[str, Array]:
    edges = np.append(-1, np.flatnonzero(passage.tokens == 0))
    next_edge = edges.searchsorted(firsts)
    start, end = edges[next_edge - 1] + 1, edges[next_edge]
    is_quote = np.isin(passage.numbers, [passage.index.get(mark, -1) for mark in "“”‘’"])
    quotes_so_far = np.append(0, is_quote.cumsum())
    is_letter = np.array([len(x) == 1 and x.isalpha() and x not in "ai" for x in passage.words])
    letters_so_far = np.append(0, is_letter[passage.numbers].cumsum())
    return {
        "a single letter in the sentence": letters_so_far[end] > letters_so_far[start],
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
