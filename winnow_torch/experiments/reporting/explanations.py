"""What the clouds have learned, in words: strong features, and those behind a mistake."""

import numpy as np

from winnow_torch.experiments.results import Outcome
from winnow_torch.learn.features.space import FeatureSpace
from winnow_torch.learn.winnow import Winnow
from winnow_torch.text.cases import Cases

_STRONGEST, _MISTAKES, _DECIDING = 5, 3, 3  # that are shown of each
_SEARCHED = 3000  # cases of each word in which to look for a key's wording


class Weights:
    def __init__(self, winnow: Winnow, space: FeatureSpace) -> None:
        self._space = space
        self._by_lane = np.split(winnow.word_weights().cpu().numpy(), space.bounds[1:-1])

    def strongest_features(self, cases: Cases) -> dict[tuple[int, int], list[str]]:
        """By lane and label: the features on which the word most outweighs its nearest rival."""
        extractor, strongest = self._space.extractor(cases), {}
        for lane, (members, weights) in enumerate(zip(cases.sets, self._by_lane, strict=True)):
            for label in range(len(members)):
                lead = weights[:, label] - np.delete(weights, label, axis=1).max(axis=1)
                best = np.flatnonzero(lead > 0)
                best = best[np.argsort(-lead[best])[: 2 * _STRONGEST]]
                windows = cases.windows[lane][cases.labels[lane] == label][:_SEARCHED]
                keys = extractor.keys(windows)
                places = [np.flatnonzero(keys == key)[:1] for key in self._space.keys[lane][best]]
                found = [divmod(int(place[0]), keys.shape[1]) for place in places if len(place)]
                wordings = [extractor.describe(windows[case], column) for case, column in found]
                strongest[lane, label] = list(dict.fromkeys(wordings))[:_STRONGEST]
        return strongest

    def deciding_features(self, outcome: Outcome, cases: Cases) -> dict[int, list[str]]:
        """For each set's surest mistakes: what most favoured the predicted word over the answer."""
        extractor, deciding = self._space.extractor(cases), {}
        for lane, weights in enumerate(self._by_lane):
            first = outcome.lanes.searchsorted(lane)
            wrong = np.flatnonzero((outcome.lanes == lane) & ~outcome.right)
            for case in wrong[np.argsort(-outcome.margins[wrong], kind="stable")][:_MISTAKES]:
                window = cases.windows[lane][case - first]
                keys = extractor.keys(window[None])[0].tolist()
                active = np.flatnonzero(np.isin(self._space.keys[lane], keys))
                own = weights[active]
                leads = own[:, outcome.predicted[case]] - own[:, outcome.answers[case]]
                columns = [keys.index(key) for key in self._space.keys[lane][active].tolist()]
                deciding[int(case)] = [
                    f"{extractor.describe(window, columns[feature])} ({leads[feature]:+.2g})"
                    for feature in np.argsort(-leads, kind="stable")[:_DECIDING]
                    if leads[feature] > 0
                ]
        return deciding
