"""A detector proposes fixes, with evidence. What it says of a sentence depends on no other.

Each file declares its `KINDS` of finding, and the names of its `EVIDENCE`. In a name, a star stands
for any word.
"""

from collections.abc import Callable, Iterable

from winnow_torch.checker.candidate import Candidate
from winnow_torch.checker.detectors import articles, clouds, doubled, non_words, rivals
from winnow_torch.checker.passage import Passage
from winnow_torch.model.model import Model

# The number is how much further than usual it should look, in log-odds.
Detector = Callable[[Passage, Model, float], Iterable[Candidate]]

# Where several propose the same fix, it has the kind and the scorer of the first.
_MODULES = (doubled, articles, rivals, clouds, non_words)

DETECTORS: tuple[Detector, ...] = tuple(module.detect for module in _MODULES)
KINDS: dict[str, str] = {kind: text for one in _MODULES for kind, text in one.KINDS.items()}
EVIDENCE = frozenset(name for module in _MODULES for name in module.EVIDENCE)
