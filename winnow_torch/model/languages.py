"""What each word says about whether a text is in the language that a model was trained on."""

from functools import lru_cache
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from winnow_torch.features.places import COMMON_BITS
from winnow_torch.model.model import UNKNOWN_BITS, Model
from winnow_torch.model.word_files import word_groups
from winnow_torch.storage import Array

UNKNOWN_VOTE = -0.7
_COMMON, _SHARED, _KNOWN, _ACCENTED, _FOREIGN = 1.5, 0.2, 0.5, -1.5, -2.0
_FAMILIAR_BITS = 13  # a foreign word that is no rarer in the model's text is also one of its own
_MOST_REMEMBERED = 50_000  # words
_VOTES: WeakKeyDictionary[Model, dict[str, float]] = WeakKeyDictionary()


def votes_of(words: list[str], model: Model) -> Array:
    """Above 0 for the model's language, and below for any other."""
    known = _VOTES.setdefault(model, {})
    if len(known) > _MOST_REMEMBERED:
        known = _VOTES[model] = {}
    if new := [word for word in words if word not in known]:
        known.update(zip(new, _votes(new, model).tolist(), strict=True))
    return np.fromiter(map(known.__getitem__, words), float, len(words))


def _votes(words: list[str], model: Model) -> Array:
    bits, foreign = model.rarity(words), own_and_foreign(model)[1]
    is_listed, is_word, is_ascii, is_long = np.array(
        [
            (entry in foreign, entry.replace("'", "").isalpha(), entry.isascii(), len(entry) > 3)
            for entry in words
        ]
    ).T
    is_known = bits < UNKNOWN_BITS
    if model.word_list:  # without one, too many of the model's own words are unknown to tell by
        is_known = (model.word_list.look_up(words)[:, 0] <= 50) | (bits < 18)
    cases: list[tuple[Array, Any]] = [
        (~is_word, 0),
        (is_listed, np.where(bits <= _FAMILIAR_BITS, _SHARED, np.where(is_known, -1, _FOREIGN))),
        (bits <= COMMON_BITS, np.where(is_long | (bits < 10), _COMMON, _KNOWN)),
        (is_known, _KNOWN * is_long),
        (~is_ascii, _ACCENTED * ("en" in own_and_foreign(model)[0])),
    ]
    votes: Array = np.select(
        [entry for entry, _ in cases],
        [vote for _, vote in cases],
        UNKNOWN_VOTE * bool(model.word_list),
    )
    return votes


@lru_cache(maxsize=8)
def own_and_foreign(model: Model) -> tuple[set[str], set[str]]:
    """The codes of the languages that its training text is in, and the others' common words."""
    lists = word_groups("languages")
    shares = {code: np.exp2(-model.rarity(words)).sum() for code, words in lists.items()}
    own = {code for code, share in shares.items() if share >= 0.8 * max(shares.values())}
    return own, {word for code in lists.keys() - own for word in lists[code]}
