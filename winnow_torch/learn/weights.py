"""How the clouds' weights lie in memory. Shapes are as in clouds.py.

N is C * M, and then spare nodes that fill a row up to whole vectors. They never learn. Nor do a
lane's spare clouds, where it has fewer classes than others: no feature is ever linked to them.
"""

import math

import torch
from torch import Tensor, nn
from torch.nn.functional import pad

from winnow_torch.learn.memory import large_zeros
from winnow_torch.learn.settings import Rule
from winnow_torch.learn.sparse import SparseRows

_VECTOR = 8  # floats; products with rows of whole vectors take about half the time


class WeightTable(nn.Module):
    """A row of weights for each feature.

    A balanced table also has N weights against the classes, which take the inverse of every
    factor. So a feature can count against a class, and none needs linking: equal weights cancel.
    """

    rows: Tensor  # (F, N), or (F, 2 * N) if balanced
    unlinked: Tensor  # (F, C) the weight with which a feature will join a cloud; 0 once it has
    first_weight: Tensor  # (L,) 1/d; 0 until the table is started

    def __init__(
        self,
        features: int,
        classes: int,
        members: int,
        lanes: int,
        is_balanced: bool,
        device: torch.device | str | None,
    ) -> None:
        super().__init__()
        self.classes, self.members, self.is_balanced = classes, members, is_balanced
        halves = 2 if is_balanced else 1
        self.nodes = classes * members + -(classes * members) % (_VECTOR // halves)
        like = torch.zeros(lanes, device=device)
        self.register_buffer("rows", large_zeros(like, features, halves * self.nodes))
        self.register_buffer("unlinked", large_zeros(like, features, classes))
        self.register_buffer("first_weight", like)

    def by_cloud(self, by_node: Tensor) -> Tensor:
        """A view of (..., N) as (..., C, M)."""
        in_use = by_node[..., : self.classes * self.members]
        return in_use.view(*by_node.shape[:-1], self.classes, self.members)

    def by_answer(self, rule: Rule) -> Tensor:
        """See `Clouds.by_answer`. It is worked out on the host, and so is the same everywhere."""
        is_positive = torch.eye(self.classes, device="cpu").repeat_interleave(self.members, dim=1)
        targets = rule.theta + rule.margin * (2 * is_positive - 1)
        log_betas = torch.tensor(rule.betas, device="cpu").log().repeat(self.classes)
        log_factors = torch.where(is_positive > 0, math.log(rule.alpha), log_betas)
        spare = (0, self.nodes - is_positive.shape[1])
        padded = [
            pad(is_positive, spare),
            pad(targets, spare, value=math.inf),
            pad(log_factors, spare),
        ]
        return torch.stack(padded).repeat(1, len(self.first_weight), 1).to(self.rows)

    def sides(self) -> Tensor:
        """A view (F, 1, C, M) of the weights, or if balanced (F, 2, C, M): for, and against."""
        return self.by_cloud(self.rows.unflatten(1, (-1, self.nodes)))

    def weights(self) -> Tensor:
        return self.by_cloud(self._less_against(self.rows))  # (F, C, M)

    def activations(self, x: SparseRows, theta: float) -> Tensor:
        """(B, N). Weights that cancel leave a balanced node at its threshold."""
        sums = x @ self.rows
        return self._less_against(sums) + theta if self.is_balanced else sums

    def start(self, first_weight: Tensor, lane_of_feature: Tensor | None = None) -> None:
        """Set each lane's first weight, before any learning."""
        self.first_weight.copy_(first_weight)
        by_feature = self.first_weight[:1, None]
        if lane_of_feature is not None:
            by_feature = self.first_weight.index_select(0, lane_of_feature)[:, None]
        if self.is_balanced:
            self.sides().copy_(by_feature[:, :, None, None])
        else:
            self.unlinked.copy_(by_feature)

    def start_once(self, first_weight: float) -> None:
        if not self.first_weight[0]:
            self.start(torch.full_like(self.first_weight, first_weight))

    def link(self, features: Tensor, classes: Tensor) -> None:
        """Give each feature its first weight in a class's cloud, unless it has had it."""
        if self.rows.is_cpu:  # there it pays to leave out those that have
            cells = classes.add(features, alpha=self.classes)
            new = self.unlinked.view(-1).index_select(0, cells).bool().nonzero()[:, 0]
            features, classes = features.index_select(0, new), classes.index_select(0, new)
        # A pair that comes twice writes the same value twice.
        first = self.unlinked[features, classes]
        self.by_cloud(self.rows)[features, classes] += first[:, None]
        self.unlinked[features, classes] = first.zero_()

    def link_all(self, has_class: Tensor) -> None:
        """Link every feature at once, to the clouds that its row of (F, C) marks."""
        first = self.unlinked * has_class
        self.by_cloud(self.rows).add_(first[:, :, None])
        self.unlinked -= first

    def multiply(self, features: Tensor, factors: Tensor) -> None:
        """Multiply the rows of distinct features by (features, N) factors, which are spent."""
        if self.is_balanced:
            factors = torch.cat([factors, factors.reciprocal()], dim=1)
        rows, products = self.rows, factors.mul_(self.rows.index_select(0, features))
        if rows.is_cpu:  # which copies two floats quicker as one integer
            rows, products = rows.view(torch.long), products.view(torch.long)
        rows.index_copy_(0, features, products)

    def _less_against(self, rows: Tensor) -> Tensor:
        return rows[:, : self.nodes] - rows[:, self.nodes :] if self.is_balanced else rows


def raised_(values: Tensor, power: float) -> Tensor:
    """`pow_`. The CPU's is slow for most powers, and rounds a value by its place in the tensor."""
    if values.is_cpu and power not in (0, 0.5, 1):
        return values.log_().mul_(power).exp_()
    return values.pow_(power)
