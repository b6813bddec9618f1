"""How often writers who mean one word write its rival, from counts of real errors."""

from collections.abc import Sequence

import numpy as np
from rapidfuzz.distance import OSA

from winnow_torch.model.any_word import Directions
from winnow_torch.model.rivals import RELATIONS
from winnow_torch.model.vocabulary import ROLES, Vocabulary
from winnow_torch.storage import Array
from winnow_torch.text.confusion_sets import ConfusionSet
from winnow_torch.text.corpus import tokenize
from winnow_torch.training.projects import CAREFUL, EVERYDAY, Project

ERRORS_PER_WORD = 0.001  # the rates are scaled to this
_SHARES = {CAREFUL: 0.7, EVERYDAY: 0.3}
# The floor within a confusion set is this rate, for a word that is this share of all text. It falls
# with the root of the share, since writers know the commoner words better.
_SET_RATE, _AT_SHARE, _HIGHEST_FLOOR = 0.003, 1e-4, 0.01
_MOST_SLIPS = 0.05  # of a rare word's uses, that the floor may make slips for a common one
_TRUST = 0.6  # errors: a direction's own count outweighs its kind's from about here
_PRIOR_ERRORS = 0.3  # imagined for each relation, so that none has a rate of zero
_RIDGE = 0.5


def floors(members: ConfusionSet, vocabulary: Vocabulary) -> Array:
    """[written, meant]: a set's words are taken for each other, even if no writer here did so."""
    index = vocabulary.index
    counts = np.array([vocabulary.counts[index[x]] if x in index else 0 for x in members]) + 10
    by_share = _SET_RATE * np.sqrt(_AT_SHARE * vocabulary.total / counts)
    rates: Array = np.minimum(
        by_share.clip(max=_HIGHEST_FLOOR), _MOST_SLIPS * counts[:, None] / counts
    )
    return rates


class SlipRates:
    """Careful and everyday writers slip in different ways, so each sort has a fit of its own."""

    def __init__(
        self,
        projects: Sequence[Project],
        vocabulary: Vocabulary,
        directions: Directions,
    ) -> None:
        self._vocabulary, self._directions = vocabulary, directions
        self._fits: dict[str, tuple[_Regression, Array]] = {}
        for sort in _SHARES:
            if group := [project for project in projects if project.sort == sort]:
                errors = self._errors(group)
                self._fits[sort] = (
                    _Regression(vocabulary, directions, self._uses(group), errors),
                    errors,
                )

    def log_rates(self, without: Sequence[Project] = ()) -> Array:
        """By direction. Some projects' own errors can be left out, as those of new text will be."""
        rates = np.zeros(len(self._directions.meant))
        for sort, (regression, errors) in self._fits.items():
            own = self._errors([project for project in without if project.sort == sort])
            rates += _SHARES[sort] * regression.rates(errors - own)
        rates /= sum(_SHARES[sort] for sort in self._fits)
        logs: Array = np.log(rates.clip(max=0.2)).astype(np.float32)
        return logs

    def _errors(self, projects: Sequence[Project]) -> Array:
        counts, index = np.zeros(len(self._directions.meant)), self._vocabulary.index
        for project in projects:
            for (written, meant), count in project.slips.items():
                if written in index and meant in index:
                    direction = self._directions.find(index[written], index[meant])
                    if direction >= 0:
                        counts[direction] += count
        return counts

    def _uses(self, projects: Sequence[Project]) -> Array:
        vocabulary = self._vocabulary
        uses = np.zeros(len(vocabulary.entries))
        for project in projects:
            paragraphs = project.clean or [marked.text for marked in project.marked]
            for shard in tokenize(["\n".join(paragraphs)]):
                entries = vocabulary.spans(vocabulary.translate(shard.words, shard.tokens))[2]
                uses += np.bincount(entries, minlength=len(uses))
        return uses


class _Regression:
    """A Poisson regression over what the directions have in common, and each one's own count.

    `uses` counts each entry in text like that in which the errors were made.
    """

    def __init__(
        self, vocabulary: Vocabulary, directions: Directions, uses: Array, errors: Array
    ) -> None:
        written, meant = directions.written, directions.meant
        general = (vocabulary.counts + 0.5) / vocabulary.counts.sum()
        shares = 0.7 * uses / max(uses.sum(), 1) + 0.3 * general
        self._exposure, self._reverse = shares[meant], directions.reverse()

        closed = vocabulary.is_function_word
        is_verb = vocabulary.trait("role") == ROLES.index("verb")
        lengths = np.array([min(len(entry), 8) for entry in vocabulary.entries])
        relations = np.eye(len(RELATIONS))[directions.relations]
        kinds = np.array(list(RELATIONS.values()))
        is_ending = kinds[directions.relations] == "ending"
        graded = np.column_stack(
            [
                np.log(shares[meant] * 1e4),
                np.log(shares[written] * 1e4),
                closed[written] & closed[meant],
                is_verb[written] | is_verb[meant],
                lengths[meant] - 5,
            ]
        )
        is_phrasal = (vocabulary.phrasal_verbs[written] == meant)[:, None]
        inputs = np.hstack(
            [relations, graded * is_ending[:, None], graded * ~is_ending[:, None], is_phrasal]
        )
        # Marked errors were picked from small edits, so that none has "is" for "are" tells nothing.
        self._is_far = np.zeros(len(meant), bool)
        for direction in np.flatnonzero(is_ending & closed[written]):
            words = vocabulary.entries[written[direction]], vocabulary.entries[meant[direction]]
            self._is_far[direction] = OSA.distance(*words) not in (1, 2)
        exposure_of_relation = relations @ (self._exposure @ relations)
        imagined = _PRIOR_ERRORS * self._exposure / exposure_of_relation
        self._expected = _poisson(inputs, self._exposure, errors + imagined)

    def rates(self, errors: Array) -> Array:
        """An error one way round is some evidence of the other."""
        expected, back = self._expected, self._reverse
        seen, usual = errors + 0.25 * errors[back], expected + 0.25 * expected[back]
        estimate = expected * np.where(
            self._is_far & (seen == 0), 1, (_TRUST + seen) / (_TRUST + usual)
        )
        rates: Array = estimate / estimate.sum() * ERRORS_PER_WORD / self._exposure
        return rates


def _poisson(inputs: Array, exposure: Array, counts: Array) -> Array:
    base = exposure * counts.sum() / exposure.sum()
    weights = np.zeros(inputs.shape[1])
    for _ in range(60):
        expected: Array = base * np.exp(inputs @ weights)
        slope = inputs.T @ (expected - counts) + _RIDGE * weights
        curve = (inputs.T * expected) @ inputs + _RIDGE * np.eye(len(weights))
        change = np.linalg.solve(curve, slope)
        weights -= change / max(1.0, float(np.abs(change).max()))
        if np.abs(change).max() < 1e-4:
            break
    return expected
