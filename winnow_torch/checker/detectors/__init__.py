"""A detector proposes fixes, with evidence. What it says of a sentence depends on no other.

Each file declares its `KINDS` of finding, and the names of its `EVIDENCE`. In a name, a star stands
for any word.
"""

from collections.abc import Callable, Iterable

from winnow_torch.checker.candidate import Candidate
from winnow_torch.checker.detectors import (
    articles,
    clouds,
    dialect,
    doubled,
    non_words,
    rivals,
)
from winnow_torch.checker.passage import Passage
from winnow_torch.model.model import Model

Detector = Callable[[Passage, Model], Iterable[Candidate]]

# Where several propose the same fix, it has the kind and the scorer of the first.
_ALWAYS = (doubled, articles, non_words, rivals, clouds)

DETECTORS: tuple[Detector, ...] = tuple(module.detect for module in _ALWAYS)
KINDS: dict[str, str] = {
    kind: text for module in (*_ALWAYS, dialect) for kind, text in module.KINDS.items()
}
EVIDENCE = frozenset(name for module in _ALWAYS for name in module.EVIDENCE)
