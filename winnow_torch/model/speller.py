"""Which words may be misspelt, what may have been meant, and what the letters say about both."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import OSA

from winnow_torch.model.english import affixes
from winnow_torch.model.english.sounds import sound_keys
from winnow_torch.model.judge import Scorer
from winnow_torch.model.misspellings import Misspellings
from winnow_torch.model.suggestions import Suggestions, best_of_each
from winnow_torch.model.word_list import (
    ESTABLISHED,
    EVERYDAY,
    IN_DICTIONARIES,
    LONGEST,
    NAME,
    RARE,
    WordList,
    codes_of,
    letter_codes,
)
from winnow_torch.storage import Array

_WORD = re.compile(r"[a-z]+(?:'[a-z]+)*")
_LONGEST_ASKED = 45  # letters; no word is longer
_SHORT = 3  # letters. SCOWL lists most such strings, as abbreviations.
_SHORTLIST = 6
_BLOCK = 512  # words at a time
_MOST_REMEMBERED = 30_000  # words
_COUNT_WEIGHT = 0.7  # in the shortlist's score, beside a cost
_LESS_FOR_A_POSSESSIVE, _LESS_FOR_A_PHRASE = 4.0, 3.0  # off a word's log count
_STAND_IN_COST = 3.0  # beyond that of the changes from it
_PLAIN_COST = 1.0  # for each letter, within which a word is plainly a misspelling of another


class Guess(NamedTuple):
    spelling: str  # with a name's capital
    cost: float
    log_count: float
    writers: int  # who are known to have made this mistake
    dictionaries: int  # of misspellings, that list it
    by_stand_in: bool  # it is not the word that the misspelling is near, but one of those


@dataclass(frozen=True, eq=False)
class Speller:
    words: WordList
    suggestions: Suggestions
    misspellings: Misspellings
    ranker: Scorer  # a guess's log-odds against "none of these"
    _shortlists: dict[str, list[Guess]] = field(default_factory=dict, init=False)

    def are_odd(self, words: Sequence[str]) -> tuple[Array, Array]:
        """Is each worth questioning in lower case? And with a capital?"""
        levels, lower, uses = self.words.look_up(words).T
        lengths = np.fromiter(map(len, words), int, len(words))
        may_be = (levels > EVERYDAY) & (lengths > 1) & (lengths <= _LONGEST_ASKED)
        may_be[may_be] = [bool(_WORD.fullmatch(words[i])) for i in np.flatnonzero(may_be).tolist()]
        is_listed, is_attested = levels <= IN_DICTIONARIES, self.misspellings.are_attested(words)
        enough = np.where(is_listed & (lengths > _SHORT), RARE, ESTABLISHED)
        in_lower_case = may_be & (is_attested | (lower < enough))
        is_name = levels == NAME
        is_name[is_name] = ~self.misspellings.are_common(list(compress(words, is_name)))
        return in_lower_case, may_be & ~is_name & (is_attested | (uses < enough))

    def are_unknown(self, words: Sequence[str]) -> Array:
        """In no dictionary, and not a term that the training text has established."""
        levels, _, uses = self.words.look_up(words).T
        is_term = (uses >= ESTABLISHED) & ~self.misspellings.are_attested(words)
        is_unknown: Array = (levels > IN_DICTIONARIES) & ~is_term
        return is_unknown

    def are_plain_misspellings(self, words: Sequence[str]) -> Array:
        """Of odd words: is each attested, or very like a common word?"""
        is_plain = [
            any(
                guess.writers + guess.dictionaries > 0
                or (guess.cost <= _PLAIN_COST * len(word) and guess.log_count > ESTABLISHED)
                for guess in guesses
            )
            for word, guesses in zip(words, self.shortlists(words), strict=True)
        ]
        return np.array(is_plain, bool)

    def shortlists(self, words: Sequence[str]) -> list[list[Guess]]:
        """For each odd word, the likeliest few by their letters alone."""
        known = {word: self._shortlists.get(word) for word in words}
        new = sorted((word for word, guesses in known.items() if guesses is None), key=len)
        if len(self._shortlists) > _MOST_REMEMBERED:
            self._shortlists.clear()
        for start in range(0, len(new), _BLOCK):
            block = new[start : start + _BLOCK]
            found = dict(zip(block, self._search(block), strict=True))
            known |= found
            self._shortlists.update(found)
        return [known[word] or [] for word in words]

    def word_evidence(self, words: Sequence[str]) -> dict[str, Array]:
        """By word: how well it passes for a real one, or for one that was made up on purpose."""
        levels, lower, uses = self.words.look_up(words).T
        lengths, surprises = np.array([len(word) for word in words]), self.words.surprises(words)
        evidence = {
            "listed": levels <= IN_DICTIONARIES,
            "level": levels / 10,
            "count of the written": uses,
            "count in lower case": lower,
            "length": np.minimum(lengths, 12),
            "three letters or fewer": lengths <= _SHORT,
            "oddest letter": surprises.max(axis=1),
            "oddness": surprises.sum(axis=1) / (lengths + 1),
        }
        all_stems = [affixes.stems(word) for word in words]
        for added in ("prefix", "suffix", "both"):
            evidence[f"stem with {added}"] = self._commonest([x[added] for x in all_stems])
        return evidence

    def guess_evidence(
        self, words: Sequence[str], owners: Array, guesses: Sequence[Guess]
    ) -> dict[str, Array]:
        """By guess, each of which is for the word at its place in `owners`."""
        meant = [guess.spelling.lower() for guess in guesses]
        numbers = np.reshape([guess[1:] for guess in guesses], (-1, 5))
        costs, counts, writers, dictionaries, by_stand_in = numbers.T
        written = [words[owner] for owner in owners.tolist()]
        pairs = list(zip(written, meant, strict=True))
        lengths = np.array([len(word) for word in written])
        return {
            "cost": costs,
            "cost for each letter": costs / lengths,
            "count of the fix": counts,
            "level of the fix": self.words.look_up(meant)[:, 0] / 10,
            "writers who made it": np.log1p(writers),
            "in a dictionary of misspellings": dictionaries > 0,
            "by a stand-in": by_stand_in,
            "same sounds": np.array(sound_keys(words))[owners] == np.array(sound_keys(meant)),
            "one edit": np.array([OSA.distance(a, b) == 1 for a, b in pairs]),
            "same start": np.array([a[0] == b[0] for a, b in pairs]),
            "same end": np.array([a[-1] == b[-1] for a, b in pairs]),
            "same letters": np.array([sorted(a) == sorted(b) for a, b in pairs]),
            "fix is longer": np.array([len(word) for word in meant]) - lengths,
            "apostrophe lost": np.array([a == b.replace("'", "") for a, b in pairs]),
            "possessive": np.array([word.endswith("'s") for word in meant]),
            "two words": np.array([" " in word for word in meant]),
            "fix is a name": np.array([guess.spelling[0].isupper() for guess in guesses]),
        }

    def _search(self, words: list[str]) -> list[list[Guess]]:
        """Guesses come from the attested fixes, from the index, and from splitting the word."""
        index = self.suggestions
        near_owners, near = index.near(words)
        attested_owners, attested, attestations = self.misspellings.attested(words)
        formed_owners, formed = self._split_or_possessive(words)
        owners = np.concatenate([attested_owners, near_owners, formed_owners])
        compared = np.concatenate([attested, index.strings(near), formed])
        spellings = np.concatenate([attested, index.strings(index.meant[near]), formed])
        counts = np.concatenate(
            [
                self._log_counts(attested),
                index.log_counts(index.meant[near]),
                self._log_counts(formed),
            ]
        )
        by_stand_in = compared != spellings
        attestations = np.pad(attestations, ((0, len(owners) - len(attested)), (0, 0)))
        costs = self.misspellings.cost(codes_of(compared), letter_codes(words)[owners])
        costs += _STAND_IN_COST * by_stand_in

        scores = _COUNT_WEIGHT * counts - costs
        scores[: len(attested)] += 100
        best = best_of_each(owners, scores, _SHORTLIST + 4)  # some are there twice
        columns = (owners, spellings.astype(str), costs, counts, *attestations.T, by_stand_in)
        shortlists: list[dict[str, Guess]] = [{} for _ in words]
        for owner, spelling, *rest in zip(*(x[best].tolist() for x in columns), strict=True):
            folded = spelling.lower()
            if folded != words[owner] and folded not in shortlists[owner]:
                shortlists[owner][folded] = Guess(spelling, *rest)
        return [list(guesses.values())[:_SHORTLIST] for guesses in shortlists]

    def _split_or_possessive(self, words: list[str]) -> tuple[Array, Array]:
        """Fixes that no list holds, as *of the* and *today's*, each with its word's place."""
        cuts = [
            (owner, word[:at], word[at:])
            for owner, word in enumerate(words)
            for at in range(1 if word[0] in "ai" else 2, len(word) * (len(word) < LONGEST))
        ]
        levels, counts, _ = self.words.look_up([head for _, head, _ in cuts]).T
        cuts = [cuts[i] for i in np.flatnonzero((levels <= EVERYDAY) & (counts > ESTABLISHED))]
        levels, counts, _ = self.words.look_up([tail for _, _, tail in cuts]).T
        are_words = ((levels <= EVERYDAY) & (counts > ESTABLISHED)).tolist()
        owners, fixes = [], []
        for (owner, head, tail), is_word in zip(cuts, are_words, strict=True):
            if tail == "s" or (is_word and (len(tail) > 1 or tail == "a")):
                owners.append(owner)
                fixes.append(f"{head}'s" if tail == "s" else f"{head} {tail}")
        return np.array(owners, int), np.array(fixes, f"S{LONGEST}")

    def _log_counts(self, spellings: Array) -> Array:
        """The word list has no phrases or possessives, so theirs are guessed."""
        texts = [spelling.decode().lower() for spelling in spellings.tolist()]
        firsts, lasts = (
            self.words.look_up([text.removesuffix("'s").split()[end] for text in texts])[:, 2]
            for end in (0, -1)
        )
        less = [
            _LESS_FOR_A_PHRASE * (" " in x) + _LESS_FOR_A_POSSESSIVE * ("'s" in x) for x in texts
        ]
        counts: Array = np.maximum(np.minimum(firsts, lasts) - less, 0)
        return counts

    def _commonest(self, groups: list[list[str]]) -> Array:
        """By group: 1 + the log count of its commonest real word, or 0 if it has none."""
        levels, _, uses = self.words.look_up([word for group in groups for word in group]).T
        owners = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
        best = np.zeros(len(groups))
        np.maximum.at(best, owners, (1 + uses) * ((levels <= IN_DICTIONARIES) | (uses > RARE)))
        return best
