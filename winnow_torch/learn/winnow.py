"""The training loop of the clouds."""

import itertools
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import torch
from torch import Tensor, nn

from winnow_torch.learn.averaging import Average
from winnow_torch.learn.batches import batches, taken
from winnow_torch.learn.checkpoints import Checkpoints
from winnow_torch.learn.clouds import Clouds
from winnow_torch.learn.examples import Examples
from winnow_torch.learn.linking import links_by_step
from winnow_torch.learn.prior import kept_back_rows, restore_prior, tie_breaker
from winnow_torch.learn.refinements import Refinements
from winnow_torch.learn.resting import Rota
from winnow_torch.learn.schedule import Step, schedule
from winnow_torch.learn.settings import WinnowSettings
from winnow_torch.text.cache import digest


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

    def fit(self, examples: Examples, clouds: Clouds | None = None) -> None:
        """Learn from scratch, or go on from `clouds`."""
        self.clouds = Clouds.for_examples(self.settings, examples) if clouds is None else clouds
        self._refinements = Refinements(self.settings, examples)
        self._lane_of_feature, self._prior = examples.lane_of_feature, tie_breaker(examples)

        lanes = examples.lanes.cpu().numpy()
        kept_back = kept_back_rows(examples, lanes)
        rows = np.flatnonzero(~kept_back)
        order, steps = schedule(lanes[rows], self.settings.passes, self.settings.steps_per_pass)
        for done in self._train(taken(examples, rows[order]), steps):
            if self._observe and done < 1:
                self._observe(self, done)
        if kept_back.any():
            held_out = taken(examples, np.flatnonzero(kept_back))
            restore_prior(self._prior, self.clouds, examples, held_out)
        if self._observe:
            self._observe(self, 1.0)

    def _train(self, examples: Examples, steps: Sequence[Step]) -> Iterator[float]:
        settings, clouds, checkpoints = self.settings, self.clouds, self._checkpoints
        average, rota = (
            Average(clouds.table, settings.averaging),
            Rota(examples, settings.resting),
        )
        state = nn.ModuleList([clouds, average, rota, self._refinements])
        key = digest(settings, *examples.arrays()) if checkpoints else ""
        done = checkpoints.restore(key, state) if checkpoints else 0
        first_pass = [step for step in steps if not step.pass_number]
        links = () if settings.link_all else links_by_step(examples, first_pass)

        for _, rest_of_pass in itertools.groupby(steps[done:], lambda step: step.pass_number):
            remaining = list(rest_of_pass)
            for step, (rows, batch) in zip(remaining, rota.batches(remaining), strict=True):
                if done < len(links):
                    clouds.link(links[done])
                rota.record(rows, clouds.step(batch), step)
                if step.milestone:
                    self._refinements.refine(clouds, examples, step)
                average.record(clouds.table, step.done_before, step.done_after)
                done += 1
                if checkpoints and checkpoints.is_due():
                    checkpoints.save(key, state, done)
                yield step.done_after
        clouds.table = average.result(clouds.table)
        self._refinements.finish(clouds, examples)

    def scores(self, examples: Examples) -> Tensor:
        scores: Tensor = self.clouds(examples) + self._prior[examples.lanes]
        return scores

    def scores_while_learning(self, examples: Examples) -> Tensor:
        """Incremental learning: score each example, and only then learn from its label."""
        order, steps = schedule(examples.lanes.cpu().numpy(), passes=1, steps_per_pass=None)
        ordered, scores = taken(examples, order), [self._prior[:0]]
        for links, batch in zip(
            links_by_step(ordered, steps), batches(ordered, steps), strict=True
        ):
            scores.append(self.scores(batch))
            self.clouds.link(links)
            self.clouds.step(batch)
        return torch.cat(scores)[torch.from_numpy(np.argsort(order)).to(examples.device)]

    def feature_counts(self) -> Tensor:
        in_use = self._refinements.is_leader() & self.clouds.weights.any(dim=1)
        return torch.bincount(self._lane_of_feature()[in_use], minlength=len(self._prior))

    def word_weights(self) -> Tensor:
        """(features, words): each cloud collapsed by its vote, which gives the same scores."""
        return (self.clouds.by_word() * self.clouds.votes()[self._lane_of_feature()]).sum(dim=2)
