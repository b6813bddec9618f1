"""What the clouds have learned, in words: strong features, and those behind a mistake.

The features are chosen on the device. Only the few cases that show them are read again.
"""

from collections import Counter
from itertools import islice

import numpy as np
import torch
from torch import Tensor

from winnow_torch.experiments.results import Outcome
from winnow_torch.features.wording import describe
from winnow_torch.learn.examples import Examples
from winnow_torch.learn.features.contexts import Contexts
from winnow_torch.learn.features.space import FeatureSpace
from winnow_torch.learn.memory import on_device, on_host
from winnow_torch.learn.winnow import Winnow
from winnow_torch.storage import Array

Strongest = dict[tuple[int, int], list[str]]  # by lane and label

_STRONGEST, _MISTAKES, _DECIDING = 5, 3, 3  # that are shown of each
_RANKED = 2 * _STRONGEST  # since several features can have one wording


class Explainer:
    def __init__(self, winnow: Winnow, space: FeatureSpace) -> None:
        self._keys, self._weights = space.keys, winnow.word_weights()
        self._bounds = space.bounds.tolist()

    def strongest_features(self, contexts: Contexts, examples: Examples) -> Strongest:
        """The features on which each word most outweighs its nearest rival."""
        if not len(self._keys):
            return {(n, i): [] for n, x in enumerate(contexts.cases.sets) for i in range(len(x))}
        features, leads = self._ranked(contexts)
        # A feature counts 2^rank in its word's column, so a case's sum says which of them it has.
        marks = torch.zeros_like(self._weights)
        bits = (1 << torch.arange(_RANKED, device=marks.device)) * (leads > 0)
        by_rank = (
            features.transpose(1, 2).flatten(0, 1),
            bits.transpose(1, 2).flatten(0, 1).float(),
        )
        marks.scatter_add_(0, *by_rank)
        has = (examples.x @ marks).gather(1, examples.labels[:, None])[:, 0].int()
        keys, has_by_case = on_host(self._keys[features], has)

        found = {}
        for lane, own in enumerate(np.split(has_by_case, np.cumsum(contexts.sizes)[:-1])):
            for label in range(len(contexts.cases.sets[lane])):
                of_word = own * (contexts.cases.labels[lane] == label)
                shown = (of_word >> np.arange(_RANKED)[:, None] & 1).astype(bool)  # (ranks, cases)
                ranks = np.flatnonzero(shown.any(axis=1))
                windows = contexts.cases.windows[lane][[shown[rank].argmax() for rank in ranks]]
                found[lane, label] = (windows, keys[lane, label, ranks])
        wordings = iter(
            _wordings(contexts, *map(np.concatenate, zip(*found.values(), strict=True)))
        )
        return {
            place: list(dict.fromkeys(islice(wordings, len(windows))))[:_STRONGEST]
            for place, (windows, _) in found.items()
        }

    def _ranked(self, contexts: Contexts) -> tuple[Tensor, Tensor]:
        """(lanes, words, ranks): the features with the highest leads, and those leads."""
        words = self._weights.shape[1]
        leads = self._weights.new_zeros(len(contexts.sizes), words, _RANKED)
        features = torch.zeros_like(leads, dtype=torch.long)
        for lane, members in enumerate(contexts.cases.sets):
            first, stop = self._bounds[lane : lane + 2]
            by_word = self._weights[first:stop, : len(members)].T.contiguous()
            for label in range(len(members)):
                rival = torch.cat([by_word[:label], by_word[label + 1 :]]).amax(dim=0)
                best = (by_word[label] - rival).topk(min(_RANKED, stop - first))
                leads[lane, label, : len(best.values)] = best.values
                features[lane, label, : len(best.values)] = best.indices + first
        return features, leads

    def deciding_features(
        self, outcome: Outcome, contexts: Contexts, examples: Examples
    ) -> dict[int, list[str]]:
        """For each set's surest mistakes: what most favoured the predicted word over the answer."""
        cases = np.concatenate([_surest(outcome, lane) for lane in range(len(contexts.sizes))])
        features, owners = examples.x.entries(on_device(cases, examples.device))
        keys, weights, owner_of_entry = on_host(
            self._keys[features], self._weights[features], owners
        )
        shown = []
        for number, case in enumerate(cases.tolist()):
            own, lane = np.flatnonzero(owner_of_entry == number), outcome.lanes[case]
            leads = weights[own, outcome.predicted[case]] - weights[own, outcome.answers[case]]
            best = np.argsort(-leads, kind="stable")[: 2 * _DECIDING]
            best = best[leads[best] > 0]
            window = contexts.cases.windows[lane][case - outcome.lanes.searchsorted(lane)]
            shown.append((case, np.tile(window, (len(best), 1)), keys[own[best]], leads[best]))
        if not shown:
            return {}
        _, windows, chosen, _ = zip(*shown, strict=True)
        wordings = iter(_wordings(contexts, np.concatenate(windows), np.concatenate(chosen)))
        deciding = {}
        for case, *_, leads in shown:
            totals = Counter[str]()  # a punctuation mark and its tag have one wording
            for lead in leads.tolist():
                totals[next(wordings)] += lead
            deciding[case] = [f"{x} ({lead:+.2g})" for x, lead in totals.most_common(_DECIDING)]
        return deciding


def _surest(outcome: Outcome, lane: int) -> Array:
    wrong = np.flatnonzero((outcome.lanes == lane) & ~outcome.right)
    return wrong[np.argsort(-outcome.margins[wrong], kind="stable")][:_MISTAKES]


def _wordings(contexts: Contexts, windows: Array, keys: Array) -> list[str]:
    """Of each key, in the window that has it."""
    extractor = contexts.extractor
    matches = extractor.keys(windows) == keys.astype(np.uint32)[:, None]  # without their lanes
    return [
        describe(extractor, window, int(match.argmax()))
        for window, match in zip(windows, matches, strict=True)
    ]
