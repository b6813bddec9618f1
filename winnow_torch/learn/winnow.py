"""The training loop of the clouds."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import torch
from torch import Tensor, nn

from winnow_torch.corpora.cache import digest
from winnow_torch.learn.checkpoints import Checkpoints
from winnow_torch.learn.clouds import Clouds
from winnow_torch.learn.examples import Examples
from winnow_torch.learn.prior import kept_back_rows, restore_prior, tie_breaker
from winnow_torch.learn.refinements import Refinements
from winnow_torch.learn.schedule import Rota, Step, batches, links_by_step, schedule, taken
from winnow_torch.learn.settings import WinnowSettings
from winnow_torch.learn.sparse import large_zeros
from winnow_torch.storage import Array

_PAGE = 64  # floats; few enough for PyTorch to split the work
_FUSED_STEPS = 8  # in a pass, after each of which training can be observed or saved
_MOMENTS = 8  # a few spread-out moments average as well as every step, at far less cost


class Winnow:
    """The paper's WinnowS. `observe` is called after each step with the share of training done.

    With `fused`, a step's examples are learned one by one, by a kernel for the CPU.
    """

    clouds: Clouds

    def __init__(
        self,
        settings: WinnowSettings,
        checkpoints: Checkpoints | None = None,
        observe: Callable[["Winnow", float], None] | None = None,
        fused: bool = False,
    ) -> None:
        self._fused = fused
        self.settings, self._checkpoints, self._observe = settings, checkpoints, observe

    def fit(self, examples: Examples, clouds: Clouds | None = None) -> None:
        """Learn from scratch, or go on from `clouds`."""
        self.clouds = Clouds.for_examples(self.settings, examples) if clouds is None else clouds
        self._refinements = Refinements(self.settings, examples)
        self._lane_of_feature, self._prior = examples.lane_of_feature, tie_breaker(examples)

        lanes = examples.lanes.cpu().numpy()
        kept_back = kept_back_rows(examples, lanes)
        rows = np.flatnonzero(~kept_back)
        steps_per_pass = self.settings.steps_per_pass or (_FUSED_STEPS if self._fused else None)
        order, steps = schedule(lanes[rows], self.settings.passes, steps_per_pass)
        for done in self._train(examples, rows[order], steps):
            if self._observe and done < 1:
                self._observe(self, done)
        if kept_back.any():
            held_out = taken(examples, np.flatnonzero(kept_back))
            restore_prior(self._prior, self.clouds, examples, held_out)
        if self._observe:
            self._observe(self, 1.0)

    def _train(self, examples: Examples, order: Array, steps: Sequence[Step]) -> Iterator[float]:
        settings, clouds, checkpoints = self.settings, self.clouds, self._checkpoints
        if not self._fused or settings.merge_blocks:  # the kernel reads its rows where they are
            examples, order = taken(examples, order), np.arange(len(order))
        average = Average(clouds.table, settings.averaging)
        rota = Rota(len(order), settings.resting, examples.device)
        state = nn.ModuleList([clouds, average, rota, self._refinements])
        key = digest(settings, self._fused, *examples.arrays()) if checkpoints else ""
        done = checkpoints.restore(key, state) if checkpoints else 0
        learn = self._one_by_one if self._fused else self._in_batches
        learned = learn(examples, order, rota, steps, done)
        for step, (rows, clearances) in zip(steps[done:], learned, strict=True):
            rota.record(rows, clearances, step)
            if step.milestone:
                self._refinements.refine(clouds, examples, step)
            average.record(clouds.table, step.done_before, step.done_after)
            done += 1
            if checkpoints and checkpoints.is_due():
                checkpoints.save(key, state, done)
            yield step.done_after
        clouds.table = average.result(clouds.table)
        self._refinements.finish(clouds, examples)

    def _in_batches(
        self, examples: Examples, order: Array, rota: Rota, steps: Sequence[Step], done: int
    ) -> Iterator[tuple[Tensor, Tensor]]:
        """Learns each step that is not done, and yields its rows and their clearances."""
        first_pass = [step for step in steps if not step.pass_number]
        links = () if self.settings.link_all else links_by_step(examples, first_pass)
        for rows, cut in rota.passes(steps[done:]):
            on_device = torch.from_numpy(rows).to(examples.device)
            for step, batch in zip(cut, batches(taken(examples, rows), cut), strict=True):
                if done < len(links):
                    self.clouds.link(links[done])
                done += 1
                yield on_device[step.start : step.stop], self.clouds.step(batch)

    def _one_by_one(
        self, examples: Examples, order: Array, rota: Rota, steps: Sequence[Step], done: int
    ) -> Iterator[tuple[Tensor, Tensor]]:
        from winnow_torch.learn.fused.clouds import learn

        self.clouds.table.view(-1)[::_PAGE].mul_(1)  # all cores then share its page faults
        with ThreadPoolExecutor(torch.get_num_threads()) as pool:
            for rows, cut in rota.passes(steps[done:]):
                for step in cut:
                    due = rows[step.start : step.stop]
                    links = not (self.settings.link_all or step.pass_number)
                    clearances = learn(self.clouds, examples, order[due], links, pool)
                    yield torch.from_numpy(due), clearances

    def scores(self, examples: Examples) -> Tensor:
        scores: Tensor = self.clouds(examples) + self._prior[examples.lanes]
        return scores

    def scores_while_learning(self, examples: Examples) -> Tensor:
        """Incremental learning: score each example, and only then learn from its label."""
        order, steps = schedule(examples.lanes.cpu().numpy(), passes=1, steps_per_pass=None)
        ordered, scores = taken(examples, order), [self._prior[:0]]
        links_of_steps = links_by_step(ordered, steps)
        for links, batch in zip(links_of_steps, batches(ordered, steps), strict=True):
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


class Average(nn.Module):
    """The mean of the weights over the last share of training."""

    total: Tensor
    moments: Tensor

    def __init__(self, weights: Tensor, share: float) -> None:
        super().__init__()
        self._share = share
        rows = len(weights) if share else 0
        self.register_buffer("total", large_zeros(weights, rows, weights.shape[1]))
        self.register_buffer("moments", weights.new_zeros(()))

    def record(self, weights: Tensor, done_before: float, done_after: float) -> None:
        """Add the weights once for each moment that fell in a step. The last is at the end."""
        if not self._share:
            return
        if due := self._moments_left(done_before) - self._moments_left(done_after):
            self.total.add_(weights, alpha=due)
            self.moments += due

    def result(self, weights: Tensor) -> Tensor:
        """The mean, or without averaging the weights themselves."""
        return self.total.div_(self.moments) if self._share else weights

    def _moments_left(self, done: float) -> int:
        return min(_MOMENTS, int((1 - done) / self._share * _MOMENTS + 1 - 1e-9))
