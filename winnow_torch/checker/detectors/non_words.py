"""Words that no list has, or that are very rare.

There are two questions. The speller's ranker says which fix is meant, if the word is wrong. The
judge says whether it is.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from winnow_torch.checker.candidate import Basis, Candidate, Misspelling, Reasons, rows_of
from winnow_torch.checker.compounds import parts_of, with_part
from winnow_torch.checker.passage import Passage
from winnow_torch.model.any_word import AnyWordModel
from winnow_torch.model.english.affixes import is_affix
from winnow_torch.model.model import Model
from winnow_torch.model.speller import Guess, Speller
from winnow_torch.storage import Array

KINDS = {
    "non-word": "A misspelling that is no word at all",
    "unknown": "A word that no list has",
}
RANKER_EVIDENCE = (
    *("cost", "cost for each letter", "count of the fix", "fix is longer", "fix is a name"),
    *("level of the fix", "writers who made it", "in a dictionary of misspellings"),
    *("same sounds", "same start", "same end", "same letters", "one edit", "by a stand-in"),
    *("apostrophe lost", "possessive", "two words", "a half is a function word"),
    *("fit", "lexical fit", "fix is in the table", "name written with a capital"),
)
EVIDENCE = (
    *RANKER_EVIDENCE,
    *("listed", "level", "length", "three letters or fewer", "oddest letter", "oddness"),
    *("count of the written", "count in lower case", "fit of the written"),
    *("stem with prefix", "stem with suffix", "stem with both"),
    *("no guess", "odds of any guess", "chance of the first guess", "attested"),
    *("part of a compound", "beside a slash", "possessive written"),
    *("capital in mid-sentence", "capital in a title", "other odd words"),
)

_BLOCK = 2048  # words at a time
_GUESSES = 5  # that a finding offers
_LEAST_CHANCE = 0.002  # of each
_NEAR = 1e-4  # a rival's chance, as a share of the first guess's
_BETTER_FIT = 3.0  # in log odds


class OddWord(NamedTuple):
    token: int
    part: int
    word: str  # without its ending
    ending: str  # "'s" or nothing


class Guesses(NamedTuple):
    """Those for some odd words, end to end."""

    owners: Array  # places among the words
    guesses: list[Guess]
    evidence: dict[str, Array]


def detect(passage: Passage, model: Model) -> Iterator[Candidate]:
    if not ((speller := model.speller) and (table := model.any_word)):
        return
    if not (odd := odd_words(passage, speller)):
        return
    sentences = _of_sentences(passage, speller, odd)
    for start in range(0, len(odd), _BLOCK):
        block = slice(start, start + _BLOCK)
        columns = {name: column[block] for name, column in sentences.items()}
        yield from _candidates(passage, speller, table, odd[block], columns)


def odd_words(passage: Passage, speller: Speller) -> list[OddWord]:
    numbers, places, stems, endings = list[int](), list[int](), list[str](), list[str]()
    for number, token in enumerate(passage.words):
        parts = parts_of(token)
        for place, part in enumerate(parts):
            if len(parts) == 1 or (len(part) > 2 and not is_affix(part)):
                numbers.append(number)
                places.append(place)
                stems.append(part.removesuffix("'s"))
                endings.append(part[len(stems[-1]) :])
    by_case = speller.are_odd(stems)  # in lower case, and with a capital
    rows_of_word: dict[int, list[int]] = {}
    for row in np.flatnonzero(by_case[0] | by_case[1]).tolist():
        rows_of_word.setdefault(numbers[row], []).append(row)
    return [
        OddWord(token, places[row], stems[row], endings[row])
        for token in np.flatnonzero(np.isin(passage.numbers, list(rows_of_word))).tolist()
        for row in rows_of_word[passage.numbers.item(token)]
        if by_case[passage.capitals.item(token)][row]
    ]


def guesses_for(
    passage: Passage, speller: Speller, table: AnyWordModel, odd: list[OddWord]
) -> Guesses:
    """With all that the ranker reads. What the letters say is worked out once for each word."""
    words, kinds = np.unique([odd_word.word for odd_word in odd], return_inverse=True)
    shortlists = speller.shortlists(words.tolist())
    sizes = np.array([len(guesses) for guesses in shortlists])
    guesses = [guess for shortlist in shortlists for guess in shortlist]
    evidence = speller.guess_evidence(words.tolist(), np.arange(len(words)).repeat(sizes), guesses)
    vocabulary = table.vocabulary
    firsts, lasts = (
        vocabulary.numbers([guess.spelling.lower().split()[end] for guess in guesses])
        for end in (0, -1)
    )
    is_phrase = evidence["two words"] > 0
    is_small = vocabulary.is_function_word[firsts] | vocabulary.is_function_word[lasts]
    evidence["a half is a function word"] = is_phrase & is_small
    evidence["fix is in the table"] = ~vocabulary.is_signature[firsts]

    owners = np.arange(len(odd)).repeat(sizes[kinds])
    ranks = np.arange(len(owners)) - owners.searchsorted(owners)
    rows = (sizes.cumsum() - sizes)[kinds][owners] + ranks
    evidence = {name: column[rows] for name, column in evidence.items()}
    tokens = np.array([odd_word.token for odd_word in odd])
    contexts = table.joiner.contexts(passage.as_entries(vocabulary), tokens, tokens + 1)
    weights = table.weights(contexts[owners], firsts[rows])
    weights[is_phrase[rows]] = 0  # each half would be the other's neighbour
    evidence["fit"] = weights.sum(axis=1)
    evidence["lexical fit"] = (weights * table.joiner.groups["lexical"]).sum(axis=1)
    has_capital = passage.capitals[tokens][owners]
    evidence["name written with a capital"] = (evidence["fix is a name"] > 0) & has_capital
    return Guesses(owners, [guesses[row] for row in rows.tolist()], evidence)


def _candidates(
    passage: Passage,
    speller: Speller,
    table: AnyWordModel,
    odd: list[OddWord],
    of_sentences: dict[str, Array],
) -> Iterator[Candidate]:
    owners, guesses, of_guesses = guesses_for(passage, speller, table, odd)
    odds = np.exp(speller.ranker.odds_of_columns(of_guesses))
    totals = np.bincount(owners, odds, len(odd))
    chances = odds / (1 + totals[owners])
    order = np.lexsort((-chances, owners))
    bounds = owners.searchsorted(np.arange(len(odd) + 1))
    has_guess = np.diff(bounds) > 0

    def of_first_guess(column: Array) -> Array:
        return np.where(has_guess, np.append(column[order], 0)[bounds[:-1]], 0)

    columns = {name: of_first_guess(column) for name, column in of_guesses.items()}
    columns["no guess"] = ~has_guess
    columns["chance of the first guess"] = of_first_guess(chances)
    columns["odds of any guess"] = np.log(totals.clip(min=1e-3))
    columns |= _of_written(passage, speller, table, odd) | of_sentences
    # The ranker trusts the letters more than the context, so a near rival that fits may be meant.
    is_near = chances > _NEAR * columns["chance of the first guess"][owners]
    fits_better = of_guesses["fit"] > columns["fit"][owners] + _BETTER_FIT
    is_rival = is_near & fits_better & (of_guesses["two words"] == 0)
    are_contested = (np.bincount(owners, is_rival, len(odd)) > 0).tolist()
    are_unknown = speller.are_unknown([odd_word.word for odd_word in odd]).tolist()

    ranked = [(guesses[row].spelling, chances.item(row)) for row in order.tolist()]
    for number, (odd_word, evidence) in enumerate(zip(odd, rows_of(columns), strict=True)):
        best = ranked[bounds[number] : bounds[number + 1]][:_GUESSES]
        best = [(fix, chance) for fix, chance in best if chance >= _LEAST_CHANCE]
        if odd_word.ending:
            best = [(fix + odd_word.ending, chance) for fix, chance in best if "'" not in fix]
        is_attested = "attested" in evidence
        misspelling = Misspelling(
            odd_word.part,
            odd_word.word + odd_word.ending,
            tuple(best),
            are_unknown[number],
            not is_attested,
        )
        may_be_a_name = passage.capitals.item(odd_word.token) and not is_attested
        yield Candidate(
            first=odd_word.token,
            stop=odd_word.token + 1,
            meant=with_part(
                passage.word(odd_word.token), odd_word.part, best[0][0].lower() if best else None
            ),
            kind="slip" if "listed" in evidence and not is_attested else "non-word",
            scorer="non-words",
            evidence=evidence,
            explain=partial(_reasons, misspelling, evidence),
            basis=Basis.SPELLING,
            may_be_safe=not (may_be_a_name or are_contested[number]),
            misspelling=misspelling,
        )


def _of_written(
    passage: Passage, speller: Speller, table: AnyWordModel, odd: list[OddWord]
) -> dict[str, Array]:
    words, kinds = np.unique([odd_word.word for odd_word in odd], return_inverse=True)
    by_word = speller.word_evidence(words.tolist())
    by_word["attested"] = speller.misspellings.are_attested(words.tolist())
    tokens, text = (
        np.array([odd_word.token for odd_word in odd]),
        passage.as_entries(table.vocabulary),
    )
    contexts = table.joiner.contexts(text, tokens, tokens + 1)
    spellings = [passage.word(odd_word.token) for odd_word in odd]
    return {
        **{name: column[kinds] for name, column in by_word.items()},
        "fit of the written": table.weights(contexts, text.entries[tokens]).sum(axis=1),
        "part of a compound": np.array(["-" in spelling for spelling in spellings]),
        "beside a slash": np.array(["/" in spelling for spelling in spellings]),
        "possessive written": np.array([bool(odd_word.ending) for odd_word in odd]),
    }


def _of_sentences(passage: Passage, speller: Speller, odd: list[OddWord]) -> dict[str, Array]:
    """In a title every long word has a capital. Odd words come together in jargon and dialect."""
    sentences, tokens = (
        np.cumsum(passage.tokens == 0),
        np.array([odd_word.token for odd_word in odd]),
    )
    is_long = np.array([len(word) > 4 and word[0].isalpha() for word in passage.words])
    in_lower_case = np.bincount(sentences, is_long[passage.numbers] & ~passage.capitals)
    with_capitals = np.bincount(sentences, is_long[passage.numbers] & passage.capitals)
    own = sentences[tokens]
    is_title = ((in_lower_case == 0) & (with_capitals > 1))[own]
    is_inner_capital = passage.capitals[tokens] & (passage.tokens[tokens - 1] > 0)
    is_strange = ~is_inner_capital & ~speller.misspellings.are_attested(
        [odd_word.word for odd_word in odd]
    )
    return {
        "capital in mid-sentence": is_inner_capital & ~is_title,
        "capital in a title": is_inner_capital & is_title,
        "other odd words": np.log1p(np.minimum(np.bincount(own, is_strange)[own] - is_strange, 4)),
    }


def _reasons(misspelling: Misspelling, evidence: dict[str, float]) -> Reasons:
    word = f'"{misspelling.word}"'
    rarity = evidence.get("count of the fix", 0) - evidence.get("count of the written", 0)
    if "attested" in evidence:
        reasons = [(f"{word} is a known misspelling", rarity)]
    elif misspelling.is_unknown:
        reasons = [(f"{word} is not in the dictionary", rarity)]
    else:
        reasons = [(f"{word} is a very rare word", rarity)]
    fit = evidence.get("fit", 0) - evidence.get("fit of the written", 0)
    if misspelling.guesses and fit > 0:
        reasons.append((f'"{misspelling.guesses[0][0]}" fits the context', fit))
    return tuple((wording, round(odds, 2)) for wording, odds in reasons)
