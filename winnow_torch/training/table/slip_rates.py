"""How often writers who mean one word write its rival, from counts of real errors."""

import numpy as np

from winnow_torch.model.any_word import Directions
from winnow_torch.model.edits import edits_between
from winnow_torch.model.rivals import RELATIONS
from winnow_torch.model.vocabulary import ROLES, Vocabulary
from winnow_torch.storage import Array

ERRORS_PER_WORD = 0.001  # the rates are scaled to this
_TRUST = 0.6  # errors: a direction's own count outweighs its kind's from about here
_PRIOR_ERRORS = 0.3  # imagined for each relation, so that none has a rate of zero
_RIDGE = 0.5


class SlipRates:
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

        closed, is_verb = (
            vocabulary.is_function_word,
            vocabulary.trait("role") == ROLES.index("verb"),
        )
        lengths = np.array([min(len(entry), 8) for entry in vocabulary.entries])
        relations = np.eye(len(RELATIONS))[directions.relations]
        is_ending = np.array([kind == "ending" for kind in RELATIONS.values()])[
            directions.relations
        ]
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
        self._is_far = np.array(
            [
                ending
                and closed[a]
                and not edits_between(vocabulary.entries[a], vocabulary.entries[b], 2)
                for a, b, ending in zip(
                    written.tolist(), meant.tolist(), is_ending.tolist(), strict=True
                )
            ],
            bool,
        )
        exposure_of_relation = relations @ (self._exposure @ relations)
        imagined = _PRIOR_ERRORS * self._exposure / exposure_of_relation
        self._expected = _poisson(inputs, self._exposure, errors + imagined)

    def log_rates(self, errors: Array) -> Array:
        """An error one way round is some evidence of the other."""
        expected, back = self._expected, self._reverse
        seen, usual = errors + 0.25 * errors[back], expected + 0.25 * expected[back]
        estimate = expected * np.where(
            self._is_far & (seen == 0), 1, (_TRUST + seen) / (_TRUST + usual)
        )
        rates: Array = estimate / estimate.sum() * ERRORS_PER_WORD / self._exposure
        logs: Array = np.log(rates.clip(max=0.2)).astype(np.float32)
        return logs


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
