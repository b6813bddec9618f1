"""The training text as blocks of sentences, dealt to processes and shuffled into rounds.

The order comes from a generator seeded by the seed and the process's rank, so it depends on the
whole text and on the number of processes.
"""

from collections.abc import Sequence

import numpy as np

from winnow_torch.corpora.cache import digest
from winnow_torch.errors import WinnowError
from winnow_torch.model.joins import EntryText
from winnow_torch.model.vocabulary import Vocabulary
from winnow_torch.storage import Array
from winnow_torch.text.corpus import Corpus
from winnow_torch.text.hashing import draws
from winnow_torch.training.table.distributed import Processes

_BLOCK = 40  # sentences
_ROUND = 1200  # blocks for each process, or fewer if a pass would have under ...
_LEAST_ROUNDS = 8
_HELD_OUT = 150  # blocks, or a fiftieth of them if that is fewer


class Rounds:
    """`texts` each come with a share: the chance that a pass reads a given block of it.

    A process keeps only its own blocks. All processes agree on the number of rounds.
    """

    def __init__(
        self,
        texts: Sequence[tuple[Corpus, float]],
        vocabulary: Vocabulary,
        passes: int,
        seed: int,
        processes: Processes,
    ) -> None:
        self._blocks: list[Array] = []
        shares, identities, total = [], [], 0
        for corpus, share in texts:
            for shard in corpus:
                tokens = vocabulary.translate(shard.words, shard.tokens)
                ends = np.flatnonzero(tokens == 0)[_BLOCK - 1 : -1 : _BLOCK] + 1
                blocks = np.split(tokens, ends) if len(tokens) else []
                own = blocks[(processes.rank - total) % processes.size :: processes.size]
                self._blocks += [block.copy() for block in own]
                shares += [share] * len(own)
                identities.append(digest(shard.fingerprints, share))
                total += len(blocks)
        if total < 2 * processes.size:
            raise WinnowError(
                f"the text is too short: it needs {2 * processes.size * _BLOCK} sentences"
            )
        self.identity = digest(identities)
        self._count = passes * max(_LEAST_ROUNDS, total // (_ROUND * processes.size))

        generator = np.random.default_rng([seed, processes.rank])
        numbers = generator.permutation(len(shares))
        self._held_out, numbers = np.split(numbers, [min(_HELD_OUT, len(numbers) // 50 + 1)])
        # Evenly spaced turns, so that no block is read twice before another like it is read once.
        turns = draws(numbers, seed) + np.arange(passes + 1)[:, None] * np.array(shares)[numbers]
        order = [generator.permutation(numbers[due > 0]) for due in np.diff(turns // 1, axis=0)]
        self._rounds = np.array_split(np.concatenate(order), self._count)

    def __len__(self) -> int:
        return self._count

    def text(self, number: int) -> EntryText:
        return self._joined(self._rounds[number])

    def held_out(self) -> EntryText:
        return self._joined(self._held_out)

    def _joined(self, numbers: Array) -> EntryText:
        blocks = [self._blocks[number] for number in numbers.tolist()]
        tokens = np.concatenate([*blocks, np.zeros(1, np.int32)])
        # Pairs are learned in the order of the text, so its sentences are shuffled.
        ends = np.flatnonzero(tokens == 0) + 1
        order = np.argsort(draws(ends, len(tokens)))
        lengths = np.diff(ends, prepend=0)[order]
        shifts = np.repeat(ends[order] - lengths.cumsum(), lengths)
        return EntryText(tokens[np.arange(len(tokens)) + shifts])
