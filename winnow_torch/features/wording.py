"""What a feature of one case stands for, for people to read."""

import re

import numpy as np

from winnow_torch.features.columns import Read
from winnow_torch.features.extraction import Extractor
from winnow_torch.storage import Array
from winnow_torch.text.tokens import OPAQUE, Tokens

_QUOTES = {"``": "“", "''": "”"}  # Brown's tags for them, which would read as other features


def describe(extractor: Extractor, window: Array, column: int) -> str:
    """A feature's wording, such as `__ to VB` or `cloudy within ±10`."""
    template, reads = extractor.columns[column]
    if not reads:
        return "(always)"
    names: dict[int, str] = {}
    for read, (offset, token) in zip(reads, extractor.tokens_read(window, column), strict=True):
        name = _name(extractor, read, token)
        names[offset] = name if template.counts_kinds else names.get(offset, "") + name
    if template.is_range and not template.counts_kinds:
        offsets = [offset for read in reads for offset in read.element.offsets]
        first, last = min(offsets), max(offsets)
        where = f"±{last}" if first == -last else f"{first:+}..{last:+}"
        return f"{_in_order(names, '*')} within {where}"
    return _in_order({**names, 0: "__"}, "…" if template.counts_kinds else "*")


def offsets_read(extractor: Extractor, window: Array, column: int) -> dict[int, bool]:
    """The offsets that a feature reads, each with whether it reads the very word."""
    reads = zip(extractor.columns[column].reads, extractor.tokens_read(window, column), strict=True)
    return {
        offset: read.element.attribute == "word"
        for read, (offset, _) in reads
        if read.element.attribute != "capital"
    }


def _name(extractor: Extractor, read: Read, code: int) -> str:
    if not code:
        return "<start>" if read.offset < 0 else "<end>"
    token, attribute = Tokens(np.array(code)), read.element.attribute
    if attribute == "tag":
        tag = extractor.lexicon.tag_names[extractor.attributes.tag_of(code, read.slot)]
        return _QUOTES.get(tag, tag)
    if attribute == "capital":
        return "<Capital>" if token.capitals else "<lower>"
    word = extractor.words[token.words].replace(OPAQUE, "<code>")
    return {"word": word, "suffix": f"-{word[-3:]}"}.get(attribute, f"<like {word}>")


def _in_order(names: dict[int, str], gap: str) -> str:
    """A star stands for one token, and dots for any number."""
    parts = [names.get(offset, gap) for offset in range(min(names), max(names) + 1)]
    return re.sub("…( …)+", "…", " ".join(parts))
