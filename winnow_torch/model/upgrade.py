"""The files of older formats, as the arrays and the header of today's. No other code knows them.

A model keeps its own sets, weights and known words. The bundled model lends what it lacks.
"""

import math
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import numpy as np

from winnow_torch.model.judge import UNFITTED, Scorer
from winnow_torch.model.suggestions import Suggestions
from winnow_torch.model.word_list import EVERYDAY, LONGEST, WordList
from winnow_torch.storage import Array

Arrays = dict[str, Array]
Header = dict[str, Any]

_TABLE_INPUTS = (
    *("table odds", "spread of leads", "lexical lead", "code before", "code after"),
    *("rare word before", "mark after", "name before", "function word written"),
)
_USAGE_INPUTS = ("same phrase nearby", "same left pair nearby", "same right pair nearby", "overuse")
_NEVER = -50.0


def upgraded(
    arrays: Arrays, header: Header, bundled: Callable[[], tuple[Arrays, Header]]
) -> tuple[Arrays, Header]:
    """Formats differ only in what goes with the table for any word."""
    if header["model_format"] < 4 and "any_word" in header:
        lender = bundled()
        if header["model_format"] == 2:
            _add_the_judge_of_format_2(arrays, header)
        elif "words_spellings" in arrays:
            _add_everyday_words(arrays, lender[0])
            _add_a_speller(arrays, header, *lender)
            _borrow_scorer("non-words", arrays, header, *lender)
        # Their table proposed the words of a set for each other, which is now left to the clouds.
        _borrow_scorer("clouds", arrays, header, *lender)
        for entry in header["sets"]:
            if not entry["style"]:
                entry["thresholds"] = np.full_like(entry["slip_rates"], _NEVER).tolist()
    if "suggestions_counts" in arrays:  # the first files of format 4 had no stand-ins
        arrays.setdefault("suggestions_meant", np.arange(len(arrays["suggestions_counts"])))
    return arrays, header


def _add_the_judge_of_format_2(arrays: Arrays, header: Header) -> None:
    """It was a fixed set of weights and rules."""
    entry = header["any_word"]
    usage = dict(zip(_USAGE_INPUTS, map(float, entry["usage_weights"]), strict=True))
    table = dict(zip(_TABLE_INPUTS, map(float, entry["weights"]), strict=True))
    table |= {f"relation {name}": float(bias) for name, bias in entry["biases"].items()}
    table["relation article"] = _NEVER  # those went by the next word's sound alone
    doubled = {"doubling rate": -1.0, "bias": math.log(6e-4)}
    own = {
        "rivals": Scorer.of(table | usage),
        "articles": Scorer.of({"uses after an article": 0.35, "bias": 1.5}),
        "doubled": Scorer.of(doubled, (doubled | {"bias": doubled["bias"] - 3.5}, -1.0)),
    }
    header["judge"] = {"scorers": {}}
    for name, scorer in {**UNFITTED.scorers, **own}.items():
        threshold = entry["threshold"] if name in own else scorer.threshold
        header["judge"]["scorers"][name] = {"names": scorer.names, "threshold": threshold}
        arrays |= {f"judge_{name}_weights": scorer.weights, f"judge_{name}_outputs": scorer.outputs}


def _add_everyday_words(arrays: Arrays, lent: Arrays) -> None:
    """Today's speller takes it for granted that a list has them."""
    is_everyday = lent["words_facts"][:, 0] <= EVERYDAY
    hashes = np.concatenate([arrays["words_hashes"], lent["words_hashes"][is_everyday]])
    facts = np.concatenate([arrays["words_facts"], lent["words_facts"][is_everyday]])
    arrays["words_hashes"], firsts = np.unique(hashes, return_index=True)
    arrays["words_facts"] = facts[firsts]


def _add_a_speller(arrays: Arrays, header: Header, lent: Arrays, lent_header: Header) -> None:
    """Format 3 had only a list of the words that it could suggest."""
    spellings = arrays["words_spellings"].reshape(-1, LONGEST).view(f"S{LONGEST}")[:, 0]
    words = spellings.astype(str).tolist()
    known = WordList(*(arrays[f"words_{field.name}"] for field in fields(WordList)))
    log_counts = dict(zip(words, known.look_up(words)[:, 2].tolist(), strict=True))
    arrays |= {f"suggestions_{name}": x for name, x in vars(Suggestions.of(log_counts, ())).items()}
    arrays |= {name: x for name, x in lent.items() if name.startswith(("misspellings_", "ranker_"))}
    header["ranker"] = lent_header["ranker"]


def _borrow_scorer(
    name: str, arrays: Arrays, header: Header, lent: Arrays, lent_header: Header
) -> None:
    """For both opinions. One that was fitted to another language model is dropped."""
    header["judge"]["scorers"][name] = lent_header["judge"]["scorers"][name]
    if second := header.get("second_judge"):
        second["judge"]["scorers"].pop(name, None)
        if second["checksums"] == lent_header["second_judge"]["checksums"]:
            second["judge"]["scorers"][name] = lent_header["second_judge"]["judge"]["scorers"][name]
    prefixes = (f"judge_{name}_", f"second_{name}_")
    arrays |= {key: array for key, array in lent.items() if key.startswith(prefixes)}
