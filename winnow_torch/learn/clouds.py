"""Clouds of Winnow2 nodes, joined by Weighted Majority: section 4 of the paper.

Shapes: B examples, F features, C classes with a cloud each, M members of a cloud, N nodes in all,
and L lanes. A lane is a problem with features of its own, such as one confusion set.
"""

import math
from collections.abc import Sequence

import torch
from torch import Tensor, nn

from winnow_torch.errors import require
from winnow_torch.learn.arguments import checked_features, checked_labels
from winnow_torch.learn.batches import Batch
from winnow_torch.learn.settings import BETAS, Rule
from winnow_torch.learn.sparse import SparseRows
from winnow_torch.learn.weights import WeightTable, raised_

GAMMA_HALF_LIFE = 1000  # examples after which γ is half way from 1 to its final value


class Clouds(nn.Module):
    """A cloud of Winnow nodes for each class. It learns by `update`, and needs no optimizer.

    Args:
        features: the columns of `x`. A feature is on where its value is above 0.
        classes: labels run from 0 to `classes - 1`.
        alpha: the factor of a promotion.
        betas: the factor of a demotion, one for each member of a cloud.
        theta: a node says yes if the weights of the features that are on sum to more.
        final_gamma: each mistake multiplies a member's vote by γ, which falls from 1 to this.
        margin: nodes learn until they clear θ by this much.
        damping: in one batch, n updates of a weight count as n^(1 - damping).
        balanced: also keep weights against each class. It suits dense features, such as pixels.
        lanes: problems that learn side by side. Only `step` tells them apart.
    """

    tally: Tensor  # (L, N) each node's mistakes
    seen: Tensor  # (L,) examples
    # (3, L * C, N) By an example's lane and label, for each node: is it a positive example,
    # which activation is the target, and the log of the factor by which to move towards that.
    by_answer: Tensor

    def __init__(
        self,
        features: int,
        classes: int,
        *,
        alpha: float = Rule.alpha,
        betas: Sequence[float] = BETAS,
        theta: float = Rule.theta,
        final_gamma: float = Rule.final_gamma,
        margin: float = Rule.margin,
        damping: float = Rule.damping,
        balanced: bool = False,
        lanes: int = 1,
        device: torch.device | str | None = None,
    ) -> None:
        super().__init__()
        require(features >= 0, "features", features, "at least 0")
        require(classes >= 1, "classes", classes, "at least 1")
        self.features, self.classes = features, classes
        self.rule = Rule(theta, alpha, list(map(float, betas)), final_gamma, margin, damping)
        self.table = WeightTable(features, classes, len(betas), lanes, balanced, device)
        counts = self.table.rows.new_zeros(lanes, self.table.nodes, dtype=torch.long)
        self.register_buffer("tally", counts)
        self.register_buffer("seen", counts.new_zeros(lanes))
        self.register_buffer("by_answer", self.table.by_answer(self.rule), persistent=False)

    @property
    def weights(self) -> Tensor:
        return self.table.weights()  # (F, C, M)

    @property
    def mistakes(self) -> Tensor:
        return self.table.by_cloud(self.tally)  # (L, C, M)

    def gamma(self) -> Tensor:
        final, seen = self.rule.final_gamma, self.seen.to(self.by_answer.dtype)
        return final + (1 - final) * GAMMA_HALF_LIFE / (GAMMA_HALF_LIFE + seen)  # (L,)

    def votes(self) -> Tensor:
        """(L, C, M): γ^mistakes, scaled to sum to 1 in each cloud so that clouds compare."""
        return (self.mistakes * self.gamma().log()[:, None, None]).softmax(dim=2)

    def forward(self, x: Tensor | SparseRows, lanes: Tensor | None = None) -> Tensor:
        """(B, C): each cloud's activations, weighted by its members' votes. The highest wins."""
        x = checked_features(x, self.features, self.seen.device)
        activations = self.table.by_cloud(self.table.activations(x, self.rule.theta))
        votes = self.votes()[:1] if lanes is None else self.votes().index_select(0, lanes)
        return (activations * votes).sum(dim=2)

    def update(self, x: Tensor, y: Tensor) -> None:
        """Learn from a batch in one step. `x` is (B, F), sparse or dense, and `y` is (B,)."""
        rows = checked_features(x, self.features, self.seen.device)
        labels = checked_labels(y, len(rows), self.classes, self.seen.device)
        if len(rows.columns):  # d is the mean number of features that are on in the first batch
            self.table.start_once(first_weight=len(rows) / len(rows.columns))
        self.step(Batch.of(rows, labels, self.by_answer.new_ones(len(rows)), len(self.seen)))

    def step(self, batch: Batch) -> Tensor:
        """`update` for a batch that is checked and prepared. Gives its (B, N) activations."""
        # A feature joins a cloud, with weight 1/d, in the first positive example that has it.
        if batch.entry_labels is not None:
            self.table.link(batch.x.columns, batch.entry_labels)
        activations = self.table.activations(batch.x, self.rule.theta)
        self.seen += batch.sizes

        if batch.by_feature is not None:
            self._learn(batch, activations)
        else:  # on the CPU it pays to leave out the examples that teach no node
            rows = (self.clearances(activations, batch.answers) <= 0).nonzero()[:, 0]
            self._learn(batch.only(rows), activations.index_select(0, rows))
        return activations

    def _learn(self, batch: Batch, activations: Tensor) -> None:
        """A node that says no to its class is promoted, w ← αw, and one that says yes to another
        class is demoted, w ← βw. Only the weights of the example's features change."""
        rule = self.rule
        is_positive, targets, log_factors = self.by_answer.index_select(1, batch.answers).unbind()
        is_mistake = (activations > rule.theta) != is_positive  # (B, N)
        self.tally.index_add_(0, batch.lanes, is_mistake.long())

        mask = ((activations > targets) != is_positive) * batch.weights
        steps = mask * log_factors
        # With one example that is all. With more, a weight's n steps are summed, divided by
        # n^damping, and bounded by two of the largest single steps.
        bound = 2 * math.log(max(rule.alpha, 1 / min(rule.betas)))
        for features, examples in batch.feature_blocks():
            divisors = raised_((examples @ mask).clamp_(min=1), rule.damping)
            factors = (examples @ steps).div_(divisors).clamp_(-bound, bound).exp_()
            self.table.multiply(features, factors)

    def clearances(self, activations: Tensor, answers: Tensor) -> Tensor:
        """(B,): by how much each example is on the right side of its nearest target."""
        is_positive, targets, _ = self.by_answer.unbind()
        above = activations - targets.index_select(0, answers)
        return above.mul_((2 * is_positive - 1).index_select(0, answers)).amin(dim=1)

    def extra_repr(self) -> str:
        settings = ", ".join(f"{name}={value}" for name, value in vars(self.rule).items())
        return f"{self.features}, {self.classes}, {settings}"


BalancedClouds = Clouds  # the name in some pickles of earlier releases
