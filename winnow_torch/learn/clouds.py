"""Clouds of Winnow2 nodes joined by Weighted Majority: the paper's section 4 as one tensor step.

Shapes: B examples in a batch, F features, L lanes, C words in the largest set (a cloud each),
M members of a cloud. A smaller set's spare clouds are never linked, so they stay at zero.
"""

import math

import torch
from torch import Tensor, nn

from winnow_torch.learn.examples import Examples
from winnow_torch.learn.settings import WinnowSettings
from winnow_torch.learn.sparse import multiply, reduce_by_column

GAMMA_HALF_LIFE = 1000  # examples after which γ is half way from 1 to its final value


class Clouds(nn.Module):
    weights: Tensor  # (F, C * M)
    linked: Tensor  # (F, C) has the feature been met in a positive example of this word?
    first_weight: Tensor  # (F,) 1 / d of the feature's lane
    mistakes: Tensor  # (L, C, M)
    seen: Tensor  # (L,)
    log_beta: Tensor  # (M,)

    def __init__(self, settings: WinnowSettings, first_weight: Tensor, lanes: int, words: int):
        super().__init__()
        self.settings = settings
        features, members, like = first_weight.shape[0], len(settings.betas), first_weight
        self.register_buffer("weights", like.new_zeros(features, words * members))
        self.register_buffer("linked", like.new_zeros(features, words, dtype=torch.bool))
        self.register_buffer("mistakes", like.new_zeros(lanes, words, members, dtype=torch.long))
        self.register_buffer("seen", like.new_zeros(lanes, dtype=torch.long))
        self.register_buffer("first_weight", first_weight, persistent=False)
        log_beta = torch.tensor(settings.betas).log().to(like.device)
        self.register_buffer("log_beta", log_beta, persistent=False)

    def forward(self, batch: Examples) -> Tensor:
        """(B, C): each cloud's activations, weighted by its members' votes."""
        return (self.activations(batch.x) * self.votes()[batch.lanes]).sum(dim=2)

    def activations(self, x: Tensor) -> Tensor:
        return torch.unflatten(multiply(x, self.weights), 1, self.mistakes.shape[1:])  # (B, C, M)

    def gamma(self) -> Tensor:
        final = self.settings.final_gamma
        return final + (1 - final) * GAMMA_HALF_LIFE / (GAMMA_HALF_LIFE + self.seen)  # (L,)

    def votes(self) -> Tensor:
        """(L, C, M): γ^mistakes, scaled to sum to 1 in each cloud so that clouds compare."""
        return (self.mistakes * self.gamma().log()[:, None, None]).softmax(dim=2)

    def link(self, batch: Examples) -> None:
        """Give weight 1/d to features that meet a word's nodes in a positive example at last."""
        words, members = self.mistakes.shape[1:]
        offsets, features = batch.x.crow_indices(), batch.x.col_indices()
        labels = batch.labels.int().repeat_interleave(offsets.diff(), output_size=features.shape[0])
        pairs = labels.add_(features, alpha=words)  # (entries,) feature and word, as one index
        new = pairs.masked_select(~self.linked.view(-1).index_select(0, pairs))
        new = new.sort().values.unique_consecutive().long()
        self.linked.view(-1).index_fill_(0, new, True)
        first = self.first_weight.index_select(0, new // words)
        self.weights.view(-1, members).index_copy_(0, new, first[:, None].expand(-1, members))

    def step(self, batch: Examples) -> tuple[Tensor, Tensor]:
        """Learn from a batch. Returns the features touched, and the change in their weights.

        A node that says no to its word is promoted, w ← αw, and one that says yes to another
        word is demoted, w ← βw, for the example's features only. With one example a lane that is
        all. With more, a feature's log-factors are summed, damped by a power of their number,
        and bounded by two of the largest single steps.
        """
        theta, margin, alpha = self.settings.theta, self.settings.margin, self.settings.alpha
        lanes, words, _ = self.mistakes.shape
        activations = self.activations(batch.x)  # (B, C, M)
        positive = _one_hot(batch.labels, words)[:, :, None]  # (B, C, 1)

        in_lane = _one_hot(batch.lanes, lanes).T.float()  # (L, B)
        mistaken = (activations > theta) != positive  # (B, C, M)
        self.mistakes += (in_lane @ mistaken.flatten(1).float()).view_as(self.mistakes).long()
        self.seen += in_lane.sum(dim=1).long()

        update = (activations > torch.where(positive, theta + margin, theta - margin)) != positive
        rows = update.flatten(1).any(dim=1).nonzero()[:, 0]  # the examples that teach anything
        update = update[rows].float()
        log_factors = update * torch.where(positive[rows], math.log(alpha), self.log_beta)
        both = torch.cat([log_factors, update], dim=1).flatten(1)
        features, sums = reduce_by_column(batch.x, rows, both)
        log_factor, count = sums.chunk(2, dim=1)  # (touched, C * M) each

        bound = 2 * math.log(max(alpha, 1 / min(self.settings.betas)))
        damping = count.clamp(min=1).log_().mul_(-self.settings.damping).exp_()  # faster than pow
        factor = damping.mul_(log_factor).clamp_(-bound, bound).exp_()
        before = self.weights.index_select(0, features)
        after = factor.mul_(before)
        self.weights.index_copy_(0, features, after)
        return features, after.sub_(before)


def _one_hot(indices: Tensor, size: int) -> Tensor:
    return indices[:, None] == torch.arange(size, device=indices.device)
