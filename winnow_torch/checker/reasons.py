"""Why a fix was proposed, in plain words."""

from collections.abc import Callable

import numpy as np

from winnow_torch.checker.candidate import Reasons
from winnow_torch.checker.passage import Passage
from winnow_torch.storage import Array
from winnow_torch.text.tokens import OPAQUE

_MOST = 4  # reasons that are given

TokensRead = dict[int, bool]  # by place: is it the very word that counts, and not its class?


def strongest(
    leads: Array, read_by: Callable[[int], TokensRead], passage: Passage, span: range, meant: str
) -> Reasons:
    """The features that most favour a fix, with their log-odds. Alike ones count as one."""
    worded: dict[str, float] = {}
    for feature in np.argsort(-leads)[: 2 * _MOST].tolist():
        if leads[feature] > 0 and (text := _sentence(read_by(feature), passage, span, meant)):
            worded[text] = round(worded.get(text, 0) + float(leads[feature]), 2)
    return tuple(sorted(worded.items(), key=lambda item: -item[1])[:_MOST])


def _sentence(read: TokensRead, passage: Passage, span: range, meant: str) -> str:
    """With nothing `meant`, it speaks against the written word instead.

    It is empty for punctuation further off, which would tell the reader nothing.
    """
    subject = f'"{meant or passage.phrase(span.start, span.stop)}"'
    usually, fits = ("usually", "fits") if meant else ("seldom", "seldom stands")
    sentence = passage.sentence_around(span.start, len(passage.tokens))
    left = sorted(place for place in read if sentence.start <= place < span.start)
    right = sorted(place for place in read if span.stop <= place < sentence.stop)
    is_beside = left == list(range(span.start - len(left), span.start))
    is_beside &= right == list(range(span.stop, span.stop + len(right)))

    def named(places: list[int]) -> str:
        words = " ".join(map(passage.word, places))
        if words == OPAQUE:
            return "code"
        like = "" if all(read[place] for place in places) else "words like "
        return f'{like}"{words.replace(OPAQUE, "…")}"'

    if not is_beside:
        if not any(passage.word(place)[:1].isalnum() for place in left + right):
            return ""
        others = " and ".join(named([place]) for place in left + right)
        return f"{subject} {'often' if meant else 'seldom'} goes with {others}"
    if left and right:
        return f"{subject} {fits} between {named(left)} and {named(right)}"
    if left:
        return f"{subject} {usually} follows {named(left)}"
    if right:
        return f"{subject} {usually} comes before {named(right)}"
    if read:
        edge = "start" if min(read) < span.start else "end"
        return f"{subject} {fits} near the {edge} of a sentence"
    return f"{subject} is the likelier word in general" if meant else f"{subject} is often too much"
