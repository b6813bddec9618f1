"""Each word's strongest features, in words."""

import numpy as np

from winnow_torch.features.space import FeatureSpace
from winnow_torch.learn.winnow import Winnow
from winnow_torch.text.cases import Cases

_SHOWN = 5
_SEARCHED = 3000  # cases of each word in which to look for a key's wording


def strongest_features(
    winnow: Winnow, space: FeatureSpace, cases: Cases
) -> dict[tuple[int, int], list[str]]:
    """By lane and label: the features on which the word most outweighs its nearest rival."""
    extractor = space.extractor(cases)
    by_lane = np.split(winnow.word_weights().cpu().numpy(), space.bounds[1:-1])
    strongest = {}
    for lane, (members, weights) in enumerate(zip(cases.sets, by_lane, strict=True)):
        for label in range(len(members)):
            lead = weights[:, label] - np.delete(weights, label, axis=1).max(axis=1)
            best = np.flatnonzero(lead > 0)
            best = best[np.argsort(-lead[best])[: 2 * _SHOWN]]
            windows = cases.windows[lane][cases.labels[lane] == label][:_SEARCHED]
            keys = extractor.keys(windows)
            places = [np.flatnonzero(keys == key)[:1] for key in space.keys[lane][best]]
            found = [divmod(int(place[0]), keys.shape[1]) for place in places if len(place)]
            wordings = [extractor.describe(windows[case], column) for case, column in found]
            strongest[lane, label] = list(dict.fromkeys(wordings))[:_SHOWN]
    return strongest
