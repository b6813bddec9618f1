"""Which of a case's features conflict, so that Bayes uses only the stronger one."""

import numpy as np
import torch
from torch import Tensor

from winnow_torch.features.columns import window_index
from winnow_torch.features.extraction import Extractor
from winnow_torch.learn.memory import on_device
from winnow_torch.text.tokens import Tokens

_REACH = 4  # so the places take a mask's low byte, and the words that stand there the next


def claims_of(extractor: Extractor, tokens: Tensor) -> Tensor:
    """(columns, cases) bit masks which share a bit where two features conflict.

    A collocation claims the places that it covers, and the words that it tests there.
    A context word claims only that word, wherever it stands near the target.
    """
    reach, near = extractor.reach, min(extractor.reach, _REACH)
    bits = {offset: 1 << window_index(offset, near) for offset in range(-near, near + 1) if offset}
    longest = max((len(column.reads) for column in extractor.columns), default=0)
    fixed = np.zeros((len(extractor.columns), 1), np.int32)
    # For each read of a context word: its place, and the bits of the near places in its range.
    places, ranges = np.zeros((2, longest, len(extractor.columns)), np.int32)
    for column, (_, reads) in enumerate(extractor.columns):
        for number, (element, offset, _) in enumerate(reads):
            is_word = element.attribute == "word"
            if len(element.offsets) == 1:
                fixed[column] |= bits.get(offset, 0) * (0x101 if is_word else 1)
            elif is_word and not element.kind:
                places[number, column] = window_index(offset, reach)
                ranges[number, column] = sum(bits.get(other, 0) for other in element.offsets) << 8

    words = Tokens(tokens).words  # type: ignore[arg-type]
    repeats = torch.zeros_like(tokens)  # the bits of the near places that have the same word
    for offset, bit in bits.items():
        repeats |= (words == words[window_index(offset, reach)]).int() * (bit << 8)
    claims = on_device(fixed, tokens.device).repeat(1, tokens.shape[1])
    for place, in_range in zip(
        *(on_device(x, tokens.device) for x in (places, ranges)), strict=True
    ):
        claims |= repeats.index_select(0, place) & in_range[:, None]
    return claims
