"""Scoring every common word of a passage against its rivals."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from winnow_torch.checker.passage import Passage, Reasons, strongest
from winnow_torch.checker.usage import USAGE_INPUTS
from winnow_torch.features.gaps import Text
from winnow_torch.features.rivals import RELATIONS
from winnow_torch.features.vocabulary import ROLES
from winnow_torch.model.any_word import AnyWordModel, Judge
from winnow_torch.storage import Array
from winnow_torch.text.tokens import OPAQUE

JUDGE_INPUTS = 9
_BLOCK = 8192  # tokens at a time
_FIRST_JOINS = 12  # these rule out most rivals before the others are looked up
_MOST_CHANGE = 7.0  # of the log-odds, that the others are expected to make


def neutral_judge() -> Judge:
    """One that takes the table's odds as they are."""
    return Judge(np.eye(JUDGE_INPUTS)[0], np.zeros(len(RELATIONS)), np.zeros(USAGE_INPUTS), 0.0, {})


class Candidates(NamedTuple):
    starts: Array
    ends: Array
    directions: Array
    leads: Array  # (candidates, joins) of the rival over the written word
    odds: Array  # of an error, from the leads, the words' counts and the slip rate


class RivalScan:
    def __init__(self, passage: Passage, model: AnyWordModel) -> None:
        self.passage, self._model = passage, model
        self._text = Text(model.vocabulary.translate(passage.words, passage.tokens))
        self.entries = self._text.entries

    def candidates(self, floor: float) -> Iterator[Candidates]:
        """Those whose odds reach the floor, a block at a time."""
        starts, ends, entries = self._model.vocabulary.spans(self._text.tokens)
        has_rivals = np.diff(self._model.directions.starts)[entries] > 0
        starts, ends, entries = starts[has_rivals], ends[has_rivals], entries[has_rivals]
        order = np.argsort(starts, kind="stable")
        cuts = starts[order].searchsorted(np.arange(_BLOCK, len(self._text.tokens), _BLOCK))
        for block in np.split(order, cuts):
            yield self._block(starts[block], ends[block], entries[block], floor)

    def leads(self, starts: Array, ends: Array, pairs: Sequence[tuple[str, str]]) -> Array:
        """The log-odds of each (written, meant) pair's second word. NaN unless they are rivals."""
        model = self._model
        directions = np.array([model.direction(*pair) for pair in pairs], int)
        contexts = model.joiner.contexts(self._text, starts, ends)
        leads = np.full(len(pairs), np.nan)
        known = directions >= 0
        sides = (model.directions.written, model.directions.meant)
        written, meant = (model.scores(contexts[known], side[directions[known]]) for side in sides)
        leads[known] = meant - written
        return leads

    def inputs(self, found: Candidates) -> Array:
        """(candidates, JUDGE_INPUTS): what bears on how far the odds can be trusted."""
        model, tokens, entries = self._model, self._text.tokens, self._text.entries
        roles, code = model.vocabulary.trait("role"), model.vocabulary.index.get(OPAQUE, -1)
        before, after = entries[found.starts - 1], entries[found.ends]
        in_mid_sentence = tokens[np.maximum(found.starts - 2, -1)] != 0
        columns = [
            found.odds,
            np.sqrt((found.leads**2).sum(axis=1)),
            (found.leads * model.is_lexical).sum(axis=1),
            before == code,
            after == code,
            model.vocabulary.is_signature[before],
            roles[after] == ROLES.index("mark"),
            (tokens[found.starts - 1] & 1) * in_mid_sentence,
            model.vocabulary.is_function_word[model.directions.written[found.directions]],
        ]
        return np.column_stack(columns)

    def reasons(self, start: int, end: int, leads: Array) -> Reasons:
        joiner = self._model.joiner
        return strongest(
            leads,
            lambda i: joiner.describe(joiner.joins[i], self._text, start, end, self.passage.word),
        )

    def _block(self, starts: Array, ends: Array, entries: Array, floor: float) -> Candidates:
        model, table = self._model, self._model.directions
        counts = table.starts[entries + 1] - table.starts[entries]
        owners = np.repeat(np.arange(len(entries)), counts)
        directions = (
            np.arange(len(owners)) + (table.starts[entries] + counts - counts.cumsum())[owners]
        )
        contexts = model.joiner.contexts(self._text, starts, ends)
        own = model.weights(contexts, entries)

        first = slice(_FIRST_JOINS)
        prior = model.prior_odds[directions]
        early = model.weights(
            contexts[:, first].take(owners, axis=0), table.meant[directions], first
        )
        keep = prior + early.sum(axis=1) - own[:, first].sum(axis=1)[owners] > floor - _MOST_CHANGE
        owners, directions = owners[keep], directions[keep]

        leads = model.weights(contexts[owners], table.meant[directions]) - own[owners]
        odds = prior[keep] + leads.sum(axis=1)
        keep = odds >= floor
        owners = owners[keep]
        return Candidates(starts[owners], ends[owners], directions[keep], leads[keep], odds[keep])
