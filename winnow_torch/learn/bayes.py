"""The paper's benchmarks: Golding's Bayesian hybrid, naive Bayes and the commonest word."""

import torch
from torch import Tensor

from winnow_torch.learn.examples import Examples
from winnow_torch.learn.features.association import p_values
from winnow_torch.learn.sparse import reduce_rows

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
        assert examples.with_feature is not None
        self._bounds, lanes = examples.bounds, examples.lane_of_feature()
        counts, totals = examples.with_feature.T, examples.label_counts().T  # a row for each word
        smoothing = p_values(counts, totals, lanes)
        overall = counts.sum(dim=0, dtype=counts.dtype) / totals.sum(dim=0).index_select(0, lanes)
        likelihoods = [
            (1 - smoothing) * seen / total.clamp(min=1).index_select(0, lanes) + smoothing * overall
            for seen, total in zip(counts, totals.float(), strict=True)
        ]
        likelihood = torch.stack(likelihoods, dim=1)  # (features, words)
        self._log_likelihood = likelihood.clamp_(min=_SMALLEST_PROBABILITY).log_()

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
        assert examples.with_feature is not None
        counts, words = examples.with_feature.T, (examples.counts > 0).sum(dim=1).int()
        cases = counts.sum(dim=0, dtype=counts.dtype)
        # max P(word | f), with one added to each count
        added = words.index_select(0, examples.lane_of_feature())
        self._strength = (counts.amax(dim=0) + 1) / (cases + added)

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
