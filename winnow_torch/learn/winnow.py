"""The training loop of the clouds."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import torch
from torch import Tensor, nn

from winnow_torch.corpora.cache import digest
from winnow_torch.learn.averaging import Average
from winnow_torch.learn.batches import Batches
from winnow_torch.learn.checkpoints import Checkpoints, fingerprint
from winnow_torch.learn.clouds import Clouds
from winnow_torch.learn.examples import Examples
from winnow_torch.learn.memory import on_device, on_host
from winnow_torch.learn.passes import InBatches, OneByOne
from winnow_torch.learn.prior import kept_back_rows, restore_prior, tie_breaker
from winnow_torch.learn.refinements import Refinements
from winnow_torch.learn.schedule import Rota, Step, schedule
from winnow_torch.learn.settings import WinnowSettings
from winnow_torch.learn.sparse import running_total, sums_at
from winnow_torch.storage import Array

TAPER_FROM = 5000  # examples of a lane, above which `taper` applies
_FUSED_STEPS = 8  # in a pass, after each of which training can be observed or saved

Observer = Callable[["Winnow", float], None]


class Winnow:
    """The paper's WinnowS. Observers are called after each step, with the share that is done.

    With `fused`, a step's examples are learned one by one, by a kernel for the CPU.
    """

    clouds: Clouds

    def __init__(
        self,
        settings: WinnowSettings,
        checkpoints: Checkpoints | None = None,
        observers: Sequence[Observer] = (),
        fused: bool = False,
    ) -> None:
        self._fused = fused
        self.settings, self._checkpoints, self._observers = settings, checkpoints, observers

    def fit(self, examples: Examples, clouds: Clouds | None = None) -> None:
        """Learn from scratch, or go on from `clouds`."""
        self.clouds = clouds_for(self.settings, examples) if clouds is None else clouds
        self._refinements = Refinements(self.settings, examples)
        self._bounds, self._prior = examples.bounds, tie_breaker(examples)

        lanes = examples.lanes.cpu().numpy()
        kept_back = kept_back_rows(examples, lanes)
        rows = np.flatnonzero(~kept_back)
        steps_per_pass = self.settings.steps_per_pass or (_FUSED_STEPS if self._fused else None)
        order, steps = schedule(lanes[rows], self.settings.passes, steps_per_pass)
        for done in self._train(examples, rows[order], steps):
            if done < 1:
                self._report(done)
        if kept_back.any():
            held_out = examples.take(np.flatnonzero(kept_back))
            restore_prior(self._prior, self.clouds, examples, held_out)
        self._report(1.0)

    def _report(self, done: float) -> None:
        for observe in self._observers:
            observe(self, done)

    def _train(self, examples: Examples, order: Array, steps: Sequence[Step]) -> Iterator[float]:
        settings, clouds, checkpoints = self.settings, self.clouds, self._checkpoints
        if settings.merge_blocks:  # which reads the examples that have been seen so far
            examples, order = examples.take(order), np.arange(len(order))
        passes = (OneByOne if self._fused else InBatches)(clouds, examples, order)
        average = Average(clouds.table.rows, settings.averaging)
        rota = Rota(len(order), settings.resting, passes.clearances, examples.device)
        state = nn.ModuleList([clouds, average, rota, self._refinements])
        key = self._key(examples) if checkpoints else ""
        done = checkpoints.restore(key, state) if checkpoints else 0
        for rows, cut in rota.passes(steps[done:]):
            links = not (settings.link_all or cut[0].pass_number)
            for due, result in zip(cut, passes.learn(rows, cut, links), strict=True):
                rota.record(due, result)
                step = steps[done]  # with the examples that rest
                if step.milestone:
                    self._refinements.refine(clouds.table, examples, step)
                average.record(clouds.table.rows, step.done_before, step.done_after)
                done += 1
                if checkpoints and checkpoints.is_due():
                    rota.settle()
                    checkpoints.save(key, state, done)
                yield step.done_after
        clouds.table.rows = average.result(clouds.table.rows)
        self._refinements.finish(clouds.table, examples)

    def _key(self, examples: Examples) -> str:
        read = (examples.x.offsets, examples.x.columns, examples.answers(), examples.counts)
        return digest(self.settings, self._fused, examples.x.width, fingerprint(*read))

    def scores(self, examples: Examples) -> Tensor:
        scores: Tensor = self.clouds(examples.x, examples.lanes)
        return scores + self._prior.index_select(0, examples.lanes)

    def scores_while_learning(self, examples: Examples) -> Tensor:
        """Incremental learning: score each example, and only then learn from its label."""
        order, steps = schedule(examples.lanes.cpu().numpy(), passes=1, steps_per_pass=None)
        spans, scores = [(step.start, step.stop) for step in steps], []
        for batch in Batches(examples, order).at(spans, links=True):
            scores.append(self.clouds(batch.x, batch.lanes))
            self.clouds.step(batch)
        in_order = torch.cat(scores)[on_device(np.argsort(order), examples.device)]
        return in_order + self._prior.index_select(0, examples.lanes)

    def feature_counts(self) -> Tensor:
        so_far = running_total(self._refinements.in_use(self.clouds.table).int())
        return so_far.index_select(0, self._bounds).diff().long()

    def word_weights(self) -> Tensor:
        """(features, words): each cloud collapsed by its vote, which gives the same scores."""
        by_lane = self.clouds.weights.split(self._bounds.diff().tolist())
        pairs = zip(by_lane, self.clouds.votes(), strict=True)
        return torch.cat([(weights * votes).sum(dim=2) for weights, votes in pairs])


def clouds_for(settings: WinnowSettings, examples: Examples) -> Clouds:
    """Fresh clouds, whose first weight is 1/d for each lane's mean d of active features."""
    (lanes, words), device = examples.counts.shape, examples.device
    clouds = Clouds(examples.x.width, words, lanes=lanes, device=device, **settings.for_clouds())
    sizes, entries = on_host(
        sums_at(examples.lanes, lanes), sums_at(examples.lanes, lanes, examples.x.lengths())
    )
    active = (entries / sizes.clip(1)).clip(1)  # d
    first_weight = (settings.first_weight / active).astype(np.float32)
    lane_of_feature = examples.lane_of_feature()
    clouds.table.start(on_device(first_weight, device), lane_of_feature)
    if settings.link_all:
        clouds.table.link_all((examples.counts > 0).index_select(0, lane_of_feature))
    if settings.taper:
        shares = (sizes / TAPER_FROM).clip(1) ** -settings.taper
        by_answer = on_device(shares.astype(np.float32).repeat(words), device)[:, None]
        _, targets, log_factors = clouds.by_answer
        targets.sub_(settings.theta).mul_(by_answer).add_(settings.theta)
        log_factors.mul_(by_answer)
    return clouds
