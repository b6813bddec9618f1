"""The training loop of the shared table."""

import logging
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import torch

from winnow_torch.corpora.cache import digest
from winnow_torch.learn.checkpoints import Checkpoints
from winnow_torch.model.joins import EntryText
from winnow_torch.training.table.cloud import Pairs, SharedCloud
from winnow_torch.training.table.distributed import Mixer, Processes
from winnow_torch.training.table.pairs import PairSampler
from winnow_torch.training.table.rounds import Rounds

log = logging.getLogger(__name__)

_FIRST_BATCH = 256  # fresh weights make many mistakes, so batches start small and grow
_SLOWING = 0.3  # the last share of training, over which the pace falls to nothing


class TableTrainer:
    def __init__(self, cloud: SharedCloud, sampler: PairSampler, rounds: Rounds, seed: int) -> None:
        self._cloud, self._sampler, self._rounds, self._seed = cloud, sampler, rounds, seed

    def train(self, processes: Processes, checkpoints: Checkpoints) -> Iterator[float]:
        """Yields the share that is done after each round. The first process keeps checkpoints."""
        cloud, settings, count = self._cloud, self._cloud.settings, len(self._rounds)
        work = digest(
            settings, self._seed, cloud.fused, self._rounds.identity, self._sampler.identity
        )
        key = f"{work}-{processes.size}"
        if (
            not processes.rank
            and not checkpoints.path(key).exists()
            and checkpoints.has(f"{work}-*")
        ):
            log.warning(
                "This run's checkpoint is of another number of processes, so it starts again"
            )
        done = torch.tensor(0 if processes.rank else checkpoints.restore(key, cloud))
        processes.share([done := done.to(cloud.table.device)])
        if done:
            processes.share([*cloud.pieces(), cloud.mistakes, cloud.seen])
        mixer = Mixer(cloud) if processes.size > 1 else None
        last_unthinned = max(round(settings.thin_at * count), 1) - 1

        for number in range(int(done), count):
            pace = min(1.0, (1 - number / count) / _SLOWING)
            entropy = [self._seed, number, processes.rank]
            for pairs in self._batches(self._rounds.text(number), entropy, warm_up=not number):
                cloud.step(pairs, pace)
            is_due = (number + 1) % settings.mix_every == 0 or number in (last_unthinned, count - 1)
            if mixer and is_due:
                mixer.mix()
            if number == last_unthinned:
                cloud.thin()
                mixer = mixer and Mixer(cloud)
            if not processes.rank and (is_due or not mixer) and checkpoints.is_due():
                checkpoints.save(key, cloud, number + 1)
            yield (number + 1) / count

    def held_out_pairs(self) -> list[Pairs]:
        return list(self._batches(self._rounds.held_out(), [self._seed], warm_up=False))

    def _batches(self, text: EntryText, entropy: list[int], warm_up: bool) -> Iterator[Pairs]:
        """Another thread hashes each batch while the one before it is learned from."""
        generator, batch = np.random.default_rng(entropy), self._cloud.settings.batch
        starts, ends, directions = self._sampler.draw(text, generator)
        chances = generator.random(len(starts), np.float32)
        cuts = [0]
        while cuts[-1] < len(starts):
            cuts.append(cuts[-1] + min(batch, _FIRST_BATCH + cuts[-1] // 16 if warm_up else batch))

        def encode(rows: slice) -> Pairs:
            arrays = self._sampler.encode(text, starts[rows], ends[rows], directions[rows])
            device = self._cloud.table.device
            return Pairs(*(torch.from_numpy(a).to(device) for a in (*arrays, chances[rows])))

        with ThreadPoolExecutor(1) as pool:
            ready = None
            for rows in map(slice, cuts, cuts[1:]):
                coming = pool.submit(encode, rows)
                if ready:
                    yield ready.result()
                ready = coming
            if ready:
                yield ready.result()
