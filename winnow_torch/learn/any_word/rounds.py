"""The training text as blocks of sentences, dealt to processes and shuffled into rounds."""

from collections.abc import Sequence

import numpy as np

from winnow_torch.errors import WinnowError
from winnow_torch.features.gaps import Text
from winnow_torch.features.vocabulary import Vocabulary
from winnow_torch.learn.any_word.team import Team
from winnow_torch.storage import Array
from winnow_torch.text.cache import digest
from winnow_torch.text.corpus import Corpus
from winnow_torch.text.hashing import draws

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
        team: Team,
    ) -> None:
        self._blocks: list[Array] = []
        shares, identities, total = [], [], 0
        for corpus, share in texts:
            for shard in corpus:
                tokens = vocabulary.translate(shard.words, shard.tokens)
                ends = np.flatnonzero(tokens == 0)[_BLOCK - 1 : -1 : _BLOCK] + 1
                blocks = np.split(tokens, ends) if len(tokens) else []
                own = blocks[(team.rank - total) % team.size :: team.size]
                self._blocks += [block.copy() for block in own]
                shares += [share] * len(own)
                identities.append(digest(shard.fingerprints, share))
                total += len(blocks)
        if total < 2 * team.size:
            raise WinnowError(f"the text is too short: it needs {2 * team.size * _BLOCK} sentences")
        self.identity = digest(identities)
        self._count = passes * max(_LEAST_ROUNDS, total // (_ROUND * team.size))

        generator = np.random.default_rng([seed, team.rank])
        numbers = generator.permutation(len(shares))
        self._held_out, numbers = np.split(numbers, [min(_HELD_OUT, len(numbers) // 50 + 1)])
        # Evenly spaced turns, so that no block is read twice before another like it is read once.
        turns = draws(numbers, seed) + np.arange(passes + 1)[:, None] * np.array(shares)[numbers]
        order = [generator.permutation(numbers[due > 0]) for due in np.diff(turns // 1, axis=0)]
        self._rounds = np.array_split(np.concatenate(order), self._count)

    def __len__(self) -> int:
        return self._count

    def text(self, number: int) -> Text:
        return self._joined(self._rounds[number])

    def held_out(self) -> Text:
        return self._joined(self._held_out)

    def _joined(self, numbers: Array) -> Text:
        blocks = [self._blocks[number] for number in numbers.tolist()]
        return Text(np.concatenate([*blocks, np.zeros(1, np.int32)]))
