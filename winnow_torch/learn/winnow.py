"""Training the clouds: passes, weight averaging, the refinements and checkpoints."""

import logging
from collections.abc import Callable

import numpy as np
import torch
from torch import Tensor

from winnow_torch.learn.batches import batches, taken
from winnow_torch.learn.checkpoints import Checkpoints
from winnow_torch.learn.clouds import Clouds
from winnow_torch.learn.examples import Examples
from winnow_torch.learn.prior import kept_back_rows, restore_prior
from winnow_torch.learn.refinements import drop_weak, find_blocks, pool, spread
from winnow_torch.learn.schedule import Step, schedule
from winnow_torch.learn.settings import WinnowSettings
from winnow_torch.storage import Array
from winnow_torch.text.cache import code_digest, digest

log = logging.getLogger(__name__)


class Winnow:
    """The paper's WinnowS. `observe` is called after each step with the share of training done."""

    clouds: Clouds

    def __init__(
        self,
        settings: WinnowSettings,
        checkpoints: Checkpoints | None = None,
        observe: Callable[["Winnow", float], None] | None = None,
    ) -> None:
        self.settings, self._checkpoints, self._observe = settings, checkpoints, observe

    def fit(self, examples: Examples) -> None:
        lanes = examples.lanes.cpu().numpy()
        kept_back = kept_back_rows(examples, lanes)
        rows = np.flatnonzero(~kept_back)
        order, steps = schedule(lanes[rows], self.settings.passes, self.settings.steps_per_pass)
        ordered = taken(examples, rows[order])

        self._begin(examples)
        key = self._key(ordered) if self._checkpoints else ""
        first = self._resume(key)
        for number, (step, batch) in enumerate(batches(ordered, steps[first:]), start=first + 1):
            self._learn(batch, step)
            if step.milestone:
                self._refine(ordered, step)
            if self._checkpoints:
                self._checkpoints.save_if_due(key, lambda: self._state(number))  # noqa: B023
            if self._observe and number < len(steps):
                self._observe(self, step.done_after)
        self._finish(ordered)
        if kept_back.any():
            restore_prior(
                self._prior, self.clouds, examples, taken(examples, np.flatnonzero(kept_back))
            )
        if self._observe:
            self._observe(self, 1.0)

    def scores(self, examples: Examples) -> Tensor:
        scores: Tensor = self.clouds(examples) + self._prior[examples.lanes]
        return scores

    def feature_counts(self) -> Tensor:
        is_leader = self._leaders == torch.arange(len(self._leaders), device=self._leaders.device)
        in_use = is_leader & self.clouds.weights.any(dim=1)
        return torch.bincount(self._lane_of_feature[in_use], minlength=len(self._prior))

    def word_weights(self) -> Tensor:
        """(features, words): each cloud collapsed by its vote, which gives the same scores."""
        votes = self.clouds.votes()
        weights = torch.unflatten(self.clouds.weights, 1, votes.shape[1:])
        return (weights * votes[self._lane_of_feature]).sum(dim=2)

    def scores_while_learning(self, examples: Examples) -> Tensor:
        """Incremental learning: score each example, and only then learn from its label."""
        order, steps = schedule(examples.lanes.cpu().numpy(), passes=1, steps_per_pass=None)
        scores = [self._prior[:0]]
        for _, batch in batches(taken(examples, order), steps):
            scores.append(self.scores(batch))
            self.clouds.link(batch)
            self.clouds.step(batch)
        return torch.cat(scores)[torch.from_numpy(np.argsort(order)).to(examples.device)]

    def _begin(self, examples: Examples) -> None:
        lanes, words = examples.counts.shape
        lengths = examples.x.crow_indices().diff().cpu().numpy()
        in_lane = examples.lanes.cpu().numpy()
        active = np.bincount(in_lane, lengths, lanes) / np.bincount(in_lane, None, lanes).clip(1)
        first_weight = torch.from_numpy(self.settings.first_weight / active.clip(1))
        first_weight = first_weight.float().to(examples.device)

        self._lane_of_feature = examples.lane_of_feature()
        self.clouds = Clouds(self.settings, first_weight[self._lane_of_feature], lanes, words)
        self._leaders = torch.arange(examples.x.shape[1], device=examples.device)
        self._average = self.clouds.weights[:0]  # empty until averaging starts
        # Too small to matter, except that a case with no known feature gets the commonest word.
        self._prior = (
            1e-12 * examples.counts / examples.counts.sum(dim=1, keepdim=True).clamp(min=1)
        )

    def _learn(self, batch: Examples, step: Step) -> None:
        # The average is the sum of all changes, each weighted by how much of the span it lasts.
        lasting = self._lasting(step.done_before)
        if lasting < 1 and not len(self._average):
            self._average = self.clouds.weights.clone()
        if step.first_pass:
            before = self.clouds.weights.clone() if lasting < 1 else None
            self.clouds.link(batch)
            if before is not None:
                self._average.add_(self.clouds.weights - before, alpha=lasting)
        features, change = self.clouds.step(batch)
        if lasting < 1:
            average = self._average.index_select(0, features).add_(change, alpha=lasting)
            self._average.index_copy_(0, features, average)

    def _lasting(self, done: float) -> float:
        return (1 - done) / self.settings.averaging if self.settings.averaging else 1

    def _refine(self, examples: Examples, step: Step) -> None:
        clouds, weights = self.clouds, self.clouds.weights
        if self.settings.merge_blocks and step.first_pass:
            weights, linked = spread(weights, self._leaders), clouds.linked[self._leaders]
            self._leaders = find_blocks(examples, step.stop)
            weights = pool(weights, self._leaders)
            clouds.linked = pool(linked.float(), self._leaders) > 0
            follows = self._leaders != torch.arange(len(weights), device=weights.device)
            clouds.linked |= follows[:, None]  # only the leader may join a node
        if self.settings.drop_below:
            weights = drop_weak(weights, examples, self.settings.drop_below)
        if len(self._average) and weights is not clouds.weights:
            self._average.add_(weights - clouds.weights, alpha=self._lasting(step.done_after))
        clouds.weights = weights

    def _finish(self, examples: Examples) -> None:
        clouds = self.clouds
        if len(self._average):
            clouds.weights, self._average = self._average.clamp_(min=0), clouds.weights.new_zeros(0)
            if self.settings.drop_below:
                clouds.weights = drop_weak(clouds.weights, examples, self.settings.drop_below)
        if self.settings.merge_blocks:  # so that part of a block counts for part of its weight
            clouds.weights = spread(pool(clouds.weights, self._leaders), self._leaders)
            clouds.linked = clouds.linked[self._leaders]

    def _key(self, examples: Examples) -> str:
        x = examples.x
        tensors = (x.crow_indices(), x.col_indices(), examples.lanes, examples.labels)
        arrays = [tensor.cpu().numpy() for tensor in (*tensors, examples.counts)]
        return digest(code_digest("learn"), self.settings, *arrays)

    def _state(self, steps_done: int) -> dict[str, Array]:
        state = {**self.clouds.state_dict(), "average": self._average, "leaders": self._leaders}
        arrays = {name: tensor.cpu().numpy() for name, tensor in state.items()}
        return {**arrays, "steps_done": np.array([steps_done])}

    def _resume(self, key: str) -> int:
        arrays = self._checkpoints.load(key) if self._checkpoints else None
        if arrays is None:
            return 0
        steps_done = int(arrays.pop("steps_done")[0])
        state = {name: torch.from_numpy(a).to(self._leaders.device) for name, a in arrays.items()}
        self._average, self._leaders = state.pop("average"), state.pop("leaders")
        self.clouds.load_state_dict(state)
        log.info("Resuming from a checkpoint, after step %d", steps_done)
        return steps_done
