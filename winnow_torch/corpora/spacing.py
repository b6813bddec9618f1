"""Telling text whose words are not separated, in which most cases would never be found."""

import re

import numpy as np

from winnow_torch.text.corpus import Shard
from winnow_torch.text.tokens import Tokens

MOST_UNSPACED = 0.25  # of a corpus's letters

# Longer than nearly any word: Chinese and Japanese; then Thai, Lao, Myanmar and Khmer.
_RUN = re.compile(r"[\u3040-\u309f\u3400-\u9fff]{6}|[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff]{20}")


def letter_counts(shard: Shard) -> tuple[int, int]:
    """Of the letters in tokens that must be several words, and of all."""
    uses = np.bincount(Tokens(shard.tokens).words, minlength=len(shard.words))
    letters = uses * shard.is_word * np.fromiter(map(len, shard.words), int, len(shard.words))
    runs = [n for n, word in enumerate(shard.words) if not word.isascii() and _RUN.search(word)]
    return int(letters[runs].sum()), int(letters.sum())
