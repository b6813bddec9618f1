"""Clouds of Winnow2 nodes joined by Weighted Majority: the paper's section 4 as one tensor step.

Shapes: B examples in a batch, F features, L lanes, C words in the largest set (a cloud each),
M members of a cloud, N = C * M nodes. A smaller set's spare clouds are never linked, so they stay
at zero.
"""

import math
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import pad

from winnow_torch.learn.examples import Examples
from winnow_torch.learn.settings import WinnowSettings
from winnow_torch.learn.sparse import SparseRows, grouped, large_zeros, marked_rows

GAMMA_HALF_LIFE = 1000  # examples after which γ is half way from 1 to its final value
TAPER_FROM = 5000  # examples of a lane, above which `taper` applies
_BLOCK = 32_768  # features updated at a time, so that intermediates stay in the cache
_VECTOR = 8  # floats; products with rows of whole vectors take about half the time


class _ByFeature(NamedTuple):
    """Some examples' matrix, transposed and without its empty rows."""

    features: Tensor
    examples: SparseRows  # a row for each feature


def _teaching_examples(batch: Examples, teaches: Tensor) -> tuple[Tensor, _ByFeature]:
    """Their rows, and their features. Both of a step's waits for the device are here."""
    sizes = torch.stack([teaches, teaches * batch.x.lengths()]).sum(dim=1)
    count, entries = sizes.tolist()
    rows = marked_rows(teaches, count)
    return rows, _ByFeature(*grouped(*batch.x.entries(rows, entries), count))


def _weighed(mask: Tensor, batch: Examples, rows: Tensor) -> Tensor:
    """(K, N) as numbers. An example of weight 2 counts as two in one batch."""
    return mask.float() if batch.weights is None else mask * batch.weights[rows, None]


class Clouds(nn.Module):
    is_balanced = False

    table: Tensor  # (F, N and up to 7 more) the weights, then zeros that fill the last vector
    linked: Tensor  # (F, C) has the feature been met in a positive example of this word?
    first_weight: Tensor  # (F,) 1 / d of the feature's lane
    mistakes: Tensor  # (L, C, M)
    seen: Tensor  # (L,)
    # By an example's lane and label, for each node:
    signs: Tensor  # (L * C, N) 1 if the example is a positive one, and otherwise -1
    targets: Tensor  # (L * C, N) the activation to be above if so, and otherwise not above
    log_factors: Tensor  # (L * C, N) log α if so, and otherwise the node's log β

    def __init__(self, settings: WinnowSettings, first_weight: Tensor, lanes: int, words: int):
        super().__init__()
        self.settings = settings
        features, members, like = first_weight.shape[0], len(settings.betas), first_weight
        self._nodes = words * members
        width = self._nodes * (1 + self.is_balanced)
        self._filling = -width % _VECTOR
        self.register_buffer("table", large_zeros(like, features, width + self._filling))
        self.register_buffer("linked", like.new_zeros(features, words, dtype=torch.bool))
        self.register_buffer("mistakes", like.new_zeros(lanes, words, members, dtype=torch.long))
        self.register_buffer("seen", like.new_zeros(lanes, dtype=torch.long))

        own_cloud = torch.eye(words, dtype=torch.bool, device=like.device)
        is_own = own_cloud.repeat_interleave(members, 1).repeat(lanes, 1)  # (L * C, N)
        log_betas = torch.tensor(settings.betas, device="cpu").log().repeat(words).to(like.device)
        constants = {
            "first_weight": first_weight,
            "signs": 2.0 * is_own - 1,
            "targets": settings.theta + settings.margin * (2.0 * is_own - 1),
            "log_factors": torch.where(is_own, math.log(settings.alpha), log_betas),
        }
        for name, constant in constants.items():
            self.register_buffer(name, constant, persistent=False)

    @classmethod
    def for_examples(cls, settings: WinnowSettings, examples: Examples) -> "Clouds":
        """Fresh clouds, whose first weight is 1/d for each lane's mean d of active features."""
        lanes, words = examples.counts.shape
        lane_of_example = examples.lanes.cpu().numpy()
        sizes = np.bincount(lane_of_example, minlength=lanes)
        entries = np.bincount(lane_of_example, examples.x.lengths().cpu().numpy(), lanes)
        active = (entries / sizes.clip(1)).clip(1)  # d
        first_weight = torch.from_numpy((settings.first_weight / active).astype(np.float32))
        lane_of_feature = examples.lane_of_feature()
        clouds = cls(settings, first_weight.to(examples.device)[lane_of_feature], lanes, words)
        if settings.taper:
            shares = (sizes / TAPER_FROM).clip(1) ** -settings.taper
            clouds.shrink(torch.from_numpy(shares.astype(np.float32)).to(examples.device))
        if settings.link_all:
            clouds.linked = (examples.counts > 0).index_select(0, lane_of_feature)
            by_lane = (examples.counts > 0).repeat_interleave(len(settings.betas), dim=1)
            rows = pad(by_lane * first_weight.to(examples.device)[:, None], (0, clouds._filling))
            torch.index_select(rows, 0, lane_of_feature, out=clouds.table)
        return clouds

    @property
    def words(self) -> int:
        return self.mistakes.shape[1]  # C

    @property
    def weights(self) -> Tensor:
        return self.table[:, : self._nodes]  # (F, N)

    def by_word(self) -> Tensor:
        return torch.unflatten(self.weights, 1, self.mistakes.shape[1:])  # (F, C, M)

    def activations(self, batch: Examples) -> Tensor:
        return (batch.x @ self.table)[:, : self._nodes]  # (B, N)

    def shrink(self, shares: Tensor) -> None:
        """Take each lane's margin and log-factors down to a share of what they are."""
        by_row = shares[:, None].expand(self.mistakes.shape[:2]).reshape(-1, 1)
        self.targets = self.settings.theta + by_row * (self.targets - self.settings.theta)
        self.log_factors = by_row * self.log_factors

    def forward(self, batch: Examples) -> Tensor:
        """(B, C): each cloud's activations, weighted by its members' votes."""
        activations = torch.unflatten(self.activations(batch), 1, self.mistakes.shape[1:])
        return (activations * self.votes()[batch.lanes]).sum(dim=2)

    def gamma(self) -> Tensor:
        final = self.settings.final_gamma
        return final + (1 - final) * GAMMA_HALF_LIFE / (GAMMA_HALF_LIFE + self.seen)  # (L,)

    def votes(self) -> Tensor:
        """(L, C, M): γ^mistakes, scaled to sum to 1 in each cloud so that clouds compare."""
        return (self.mistakes * self.gamma().log()[:, None, None]).softmax(dim=2)

    def link(self, pairs: Tensor) -> None:
        """Give weight 1/d to each feature in a word's nodes, unless it has been there before."""
        linked, count = self.linked.view(-1), self.linked.shape[1]
        features, words = pairs // count, pairs % count
        first = self.first_weight.index_select(0, features) * ~linked.index_select(0, pairs)
        self.by_word()[features, words] += first[:, None]
        linked.index_fill_(0, pairs, True)

    def step(self, batch: Examples) -> Tensor:
        """Learn from a batch. Returns by how much each example cleared its nearest target.

        A node that says no to its word is promoted, w ← αw, and one that says yes to another
        word is demoted, w ← βw, for the example's features only. With a margin, a node must
        also clear θ by that much.
        """
        # Activate.
        activations = self.activations(batch)  # (B, N)
        answers = batch.labels.add(batch.lanes, alpha=self.words)  # (B,) lane * C + label
        above = activations - self.targets.index_select(0, answers)
        clearances = above.mul_(self.signs.index_select(0, answers)).amin(dim=1)

        # Find the mistakes. Only K of the examples teach any node.
        rows, by_feature = _teaching_examples(batch, clearances <= 0)
        activations = activations.index_select(0, rows)  # (K, N)
        answers = answers.index_select(0, rows)
        is_positive = self.signs.index_select(0, answers) > 0
        is_mistake = (activations > self.settings.theta) != is_positive
        must_learn = (activations > self.targets.index_select(0, answers)) != is_positive

        # Promote by α and demote by β.
        mask = _weighed(must_learn, batch, rows)
        self._multiply(by_feature, self.log_factors.index_select(0, answers), mask)

        # Count, for the vote.
        self._count(batch.lanes, rows, is_mistake)
        return clearances

    def _multiply(self, by_feature: _ByFeature, log_factors: Tensor, mask: Tensor) -> None:
        """Multiply each feature's weights by the factors of its examples, where the mask is 1.

        With one example a lane that is all. With more, a feature's n log-factors are summed,
        divided by n^damping, and bounded by two of the largest single steps.
        """
        settings = self.settings
        bound = 2 * math.log(max(settings.alpha, 1 / min(settings.betas)))
        all_sums = by_feature.examples @ self._as_table_rows(mask * log_factors, against=-1)
        all_counts = by_feature.examples @ self._as_table_rows(mask, against=1)
        blocks = (part.split(_BLOCK) for part in (by_feature.features, all_sums, all_counts))
        for features, sums, counts in zip(*blocks, strict=True):
            damping = counts.clamp_(min=1).log_().mul_(-settings.damping).exp_()
            factors = damping.mul_(sums).clamp_(-bound, bound).exp_()
            weights = factors.mul_(self.table.index_select(0, features))
            # Copying two floats as one integer is quicker.
            self.table.view(torch.long).index_copy_(0, features, weights.view(torch.long))

    def _as_table_rows(self, by_node: Tensor, against: int) -> Tensor:
        """(K, N), as wide as the table. Weights against a word get the values times `against`."""
        if self.is_balanced:
            by_node = torch.cat([by_node, against * by_node], dim=1)
        return pad(by_node, (0, self._filling))

    def _count(self, lanes: Tensor, rows: Tensor, is_mistake: Tensor) -> None:
        in_lane = torch.arange(len(self.seen), device=lanes.device)[:, None] == lanes  # (L, B)
        mistakes = in_lane.index_select(1, rows).float() @ is_mistake.float()
        self.mistakes += mistakes.view_as(self.mistakes).long()
        self.seen += in_lane.sum(dim=1)


class BalancedClouds(Clouds):
    """Each node also has N weights against its word, which take the inverse of every factor.

    So a feature can count against a word, and none needs linking: equal weights cancel.
    """

    is_balanced = True

    def __init__(self, settings: WinnowSettings, first_weight: Tensor, lanes: int, words: int):
        super().__init__(settings, first_weight, lanes, words)
        self.table[:, : 2 * self._nodes] = first_weight[:, None]
        self.linked.fill_(True)

    def by_word(self) -> Tensor:
        return torch.unflatten(self._less_against(self.table), 1, self.mistakes.shape[1:])

    def activations(self, batch: Examples) -> Tensor:
        return self._less_against(batch.x @ self.table) + self.settings.theta

    def _less_against(self, rows: Tensor) -> Tensor:
        return rows[:, : self._nodes] - rows[:, self._nodes : 2 * self._nodes]
