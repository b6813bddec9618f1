"""Clouds of Winnow2 nodes joined by Weighted Majority: the paper's section 4 as one tensor step.

Shapes: B examples in a batch, F features, L lanes, C words in the largest set (a cloud each),
M members of a cloud, N = C * M nodes. A smaller set's spare clouds are never linked, so they stay
at zero.
"""

import math

import torch
from torch import Tensor, nn

from winnow_torch.learn.examples import Examples
from winnow_torch.learn.settings import WinnowSettings
from winnow_torch.learn.sparse import multiply, reduce_by_column

GAMMA_HALF_LIFE = 1000  # examples after which γ is half way from 1 to its final value


class Clouds(nn.Module):
    weights: Tensor  # (F, N)
    linked: Tensor  # (F, C) has the feature been met in a positive example of this word?
    first_weight: Tensor  # (F,) 1 / d of the feature's lane
    mistakes: Tensor  # (L, C, M)
    seen: Tensor  # (L,)
    # By an example's label, for each node:
    is_own: Tensor  # (C, N) is the example a positive one?
    targets: Tensor  # (C, N) the activation to be above if so, and otherwise not above
    log_factors: Tensor  # (C, N) log α if so, and otherwise the node's log β

    def __init__(self, settings: WinnowSettings, first_weight: Tensor, lanes: int, words: int):
        super().__init__()
        self.settings = settings
        features, members, like = first_weight.shape[0], len(settings.betas), first_weight
        self.register_buffer("weights", like.new_zeros(features, words * members))
        self.register_buffer("linked", like.new_zeros(features, words, dtype=torch.bool))
        self.register_buffer("mistakes", like.new_zeros(lanes, words, members, dtype=torch.long))
        self.register_buffer("seen", like.new_zeros(lanes, dtype=torch.long))

        is_own = torch.eye(words, dtype=torch.bool, device=like.device).repeat_interleave(
            members, 1
        )
        log_betas = torch.tensor(settings.betas, device="cpu").log().repeat(words).to(like.device)
        constants = {
            "first_weight": first_weight,
            "is_own": is_own,
            "targets": settings.theta + settings.margin * (2.0 * is_own - 1),
            "log_factors": torch.where(is_own, math.log(settings.alpha), log_betas),
        }
        for name, constant in constants.items():
            self.register_buffer(name, constant, persistent=False)

    def forward(self, batch: Examples) -> Tensor:
        """(B, C): each cloud's activations, weighted by its members' votes."""
        activations = torch.unflatten(multiply(batch.x, self.weights), 1, self.mistakes.shape[1:])
        return (activations * self.votes()[batch.lanes]).sum(dim=2)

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
        new = pairs[~self.linked.view(-1).index_select(0, pairs)]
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
        settings = self.settings
        activations = multiply(batch.x, self.weights)  # (B, N)
        positive = self.is_own.index_select(0, batch.labels)  # (B, N)
        update = (activations > self.targets.index_select(0, batch.labels)) != positive
        rows = update.any(dim=1).nonzero()[:, 0]  # the few examples that teach anything

        mistaken = (activations[rows] > settings.theta) != positive[rows]
        in_lane = (
            torch.arange(len(self.seen), device=batch.device)[:, None] == batch.lanes
        )  # (L, B)
        self.mistakes += (in_lane[:, rows].float() @ mistaken.float()).view_as(self.mistakes).long()
        self.seen += in_lane.sum(dim=1)

        update = update[rows].float()
        both = torch.cat([update * self.log_factors[batch.labels[rows]], update], dim=1)
        features, sums = reduce_by_column(batch.x, rows, both)
        log_factor, count = sums.chunk(2, dim=1)  # (touched, N) each
        bound = 2 * math.log(max(settings.alpha, 1 / min(settings.betas)))
        damping = count.clamp(min=1).log_().mul_(-settings.damping).exp_()  # faster than pow
        factor = damping.mul_(log_factor).clamp_(-bound, bound).exp_()

        before = self.weights.index_select(0, features)
        after = factor.mul_(before)
        self.weights.index_copy_(0, features, after)
        return features, after.sub_(before)
