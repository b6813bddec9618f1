"""What templates can read of each token of a vocabulary, as 64-bit values."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from winnow_torch.features.columns import Source
from winnow_torch.features.lexicon import Lexicon
from winnow_torch.features.places import common_words
from winnow_torch.features.templates import CLASS_ATTRIBUTES, Template
from winnow_torch.storage import Array
from winnow_torch.text.hashing import hash_words, scramble
from winnow_torch.text.tokens import Tokens

_TAG_BITS = 16


@dataclass(frozen=True)
class Attributes:
    sources: tuple[Source, ...]
    values: Array  # (sources, tokens) int64; 0 where a token has none
    is_common: Array  # (tokens,) empty unless templates count tokens by their kind

    @classmethod
    def of(cls, templates: Sequence[Template], lexicon: Lexicon, words: list[str]) -> "Attributes":
        hashes = hash_words(words)
        by_word = {("word", 0): scramble(hashes)}
        if any(template.uses("suffix") for template in templates):
            by_word["suffix", 0] = scramble(hash_words([word[-3:] for word in words]))
        if lexicon.tags is not None:
            tags = lexicon.tags.look_up(words, hashes).T.astype(np.uint64)
            tags[:, 0] = 0  # the edge of a sentence
            # The low bits keep the tag's number, for `tag_of`.
            mixed = (scramble(tags) << np.uint64(_TAG_BITS) | tags) * (tags > 0)
            by_word |= {("tag", slot): values for slot, values in enumerate(mixed)}
        every, is_common = Tokens.every(len(words)), np.zeros(0, bool)
        if lexicon.classes is not None:
            classes = lexicon.classes.look_up(words, hashes).T.astype(np.int64)
            classes[:, 0] = -1
            by_word |= {(name, 0): scramble(classes[i]) for i, name in enumerate(CLASS_ATTRIBUTES)}
            if any(template.counts_kinds for template in templates):
                is_common = common_words(lexicon.classes, hashes)[every.words]
        by_token = np.stack(list(by_word.values())).take(every.words, axis=1)
        values = np.vstack([by_token, scramble(every.capitals)]).view(np.int64)
        return cls((*by_word, ("capital", 0)), values, is_common)

    def tag_of(self, token: int, slot: int) -> int:
        """Its place among the lexicon's `tag_names`."""
        return int(self.values[self.sources.index(("tag", slot)), token]) % (1 << _TAG_BITS) - 1
