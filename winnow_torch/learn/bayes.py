"""The paper's benchmarks: Golding's Bayesian hybrid, naive Bayes and the commonest word."""

import numpy as np
import torch
from torch import Tensor

from winnow_torch.learn.examples import Examples
from winnow_torch.learn.features.association import p_values
from winnow_torch.learn.sparse import group_sums, reduce_rows

_COUNTING_BATCH = 50_000  # examples; bounds the memory of the sort
_SMALLEST_PROBABILITY = 1e-37


class Baseline:
    """Always the word that was commonest in training."""

    def fit(self, examples: Examples) -> None:
        self._log_prior = (
            examples.counts / examples.counts.sum(1, keepdim=True).clamp(min=1)
        ).log()

    def scores(self, examples: Examples) -> Tensor:
        return self._log_prior[examples.lanes]

    def feature_counts(self) -> Tensor:
        return torch.zeros_like(self._log_prior[:, 0], dtype=torch.long)


class NaiveBayes(Baseline):
    """P(f | word) = (1 - λ) · its MLE + λ · P(f), with λ the chi-square p-value of f."""

    def fit(self, examples: Examples) -> None:
        super().fit(examples)
        self._bounds = examples.bounds
        self._counts = counts = _count(examples)  # (features, words)
        totals = examples.label_counts()
        by_lane = zip(
            counts.cpu().split(examples.bounds.diff().tolist()), totals.cpu(), strict=True
        )
        tails = [p_values(seen.numpy(), total.numpy()) for seen, total in by_lane]
        smoothing = torch.from_numpy(np.concatenate(tails, dtype=np.float32)).to(examples.device)[
            :, None
        ]

        totals = totals[examples.lane_of_feature()]
        overall = counts.sum(dim=1, keepdim=True) / totals.sum(dim=1, keepdim=True)
        likelihood = (1 - smoothing) * counts / totals.clamp(min=1) + smoothing * overall
        self._log_likelihood = likelihood.clamp(min=_SMALLEST_PROBABILITY).log()

    def scores(self, examples: Examples) -> Tensor:
        features, offsets = self._evidence(examples)
        return super().scores(examples) + reduce_rows(self._log_likelihood, features, offsets)

    def feature_counts(self) -> Tensor:
        return self._bounds.diff()

    def _evidence(self, examples: Examples) -> tuple[Tensor, Tensor]:
        return examples.x.columns, examples.x.offsets


class Bayes(NaiveBayes):
    """Naive Bayes over the features that are left when the weaker of each conflict is dropped."""

    def fit(self, examples: Examples) -> None:
        super().fit(examples)
        words = (examples.counts > 0).sum(dim=1)[examples.lane_of_feature()]
        # max P(word | f), with one added to each count
        self._strength = (self._counts.amax(dim=1) + 1) / (self._counts.sum(dim=1) + words)

    def naive(self) -> NaiveBayes:
        """The same estimates without dependency resolution, at no further cost."""
        naive = NaiveBayes()
        vars(naive).update(vars(self))
        return naive

    def _evidence(self, examples: Examples) -> tuple[Tensor, Tensor]:
        features, offsets = super()._evidence(examples)
        if examples.claims is None or not len(features):
            return features, offsets
        places = torch.arange(int(offsets.diff().max()), device=examples.device)
        present = places < offsets.diff()[:, None]  # (examples, most features)
        entries = (offsets[:-1, None] + places) * present
        strength = self._strength[features[entries]].masked_fill(~present, -1)
        entries = entries.gather(1, strength.argsort(dim=1, descending=True, stable=True))

        claimed = torch.zeros_like(offsets[1:])
        taken = []
        for claim, exists in zip(examples.claims[entries].T, present.T, strict=True):
            taken.append(exists & (claim & claimed == 0))
            claimed |= claim * taken[-1]
        keep = torch.stack(taken, dim=1)
        new_offsets = torch.cat([offsets[:1], keep.sum(dim=1).cumsum(0, dtype=offsets.dtype)])
        return features[entries[keep]], new_offsets


def _count(examples: Examples) -> Tensor:
    words = torch.eye(examples.counts.shape[1], device=examples.device)
    counts = words.new_zeros(examples.x.width, len(words))
    for rows in torch.arange(len(examples), device=examples.device).split(_COUNTING_BATCH):
        features, sums = group_sums(*examples.x.entries(rows), words[examples.labels[rows]])
        counts[features] += sums
    return counts
