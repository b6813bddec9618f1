"""The language in which recipes and model files list their features.

    word[-10:10]          context words: a feature for each distinct word in that range
    word[-1] tag[1]       a collocation: what stands at these offsets from the target
    word[2:8] word[3:9]   ranges of one length move together: any pair of neighbours there
    word[common+2]        the second common word to the right; `places.py` has the kinds
    bias                  always on

`word[-1]|tag[-1]` offers alternatives, and gives a template for each.
"""

import itertools
import re
from collections.abc import Iterable
from dataclasses import dataclass

from winnow_torch.errors import WinnowError
from winnow_torch.features.lexicon import CLASS_COLUMNS
from winnow_torch.features.places import KINDS, SEARCH

CLASS_ATTRIBUTES = CLASS_COLUMNS[:3]
ATTRIBUTES = ("word", "tag", "suffix", "capital", *CLASS_ATTRIBUTES)
MAX_REACH = 50

_ELEMENT = re.compile(
    rf"({'|'.join(ATTRIBUTES)})\[(?:({'|'.join(KINDS)})(?=[+-]))?([+-]?\d+)(?::([+-]?\d+))?\]"
)


@dataclass(frozen=True)
class Element:
    attribute: str
    offsets: tuple[int, ...]  # with several, any of them may match
    kind: str = ""  # of the tokens that offsets count; all, if empty


@dataclass(frozen=True)
class Template:
    text: str
    elements: tuple[Element, ...]

    def uses(self, *attributes: str) -> bool:
        return any(element.attribute in attributes for element in self.elements)

    @property
    def counts_kinds(self) -> bool:
        return any(element.kind for element in self.elements)

    @property
    def is_range(self) -> bool:
        return any(len(element.offsets) > 1 for element in self.elements)

    @property
    def needs_classes(self) -> bool:
        return self.counts_kinds or self.uses(*CLASS_ATTRIBUTES)


def parse_templates(lines: Iterable[str]) -> list[Template]:
    texts = [
        " ".join(choice)
        for line in lines
        for choice in itertools.product(*(part.split("|") for part in line.split()))
    ]
    if not texts:
        raise WinnowError("templates: there must be at least one")
    return [_template(text) for text in dict.fromkeys(texts)]


def reach_of(templates: Iterable[Template]) -> int:
    """How many tokens on either side the templates look at."""
    elements = [element for template in templates for element in template.elements]
    return max((SEARCH if e.kind else max(map(abs, e.offsets)) for e in elements), default=1)


def _template(text: str) -> Template:
    elements = [] if text == "bias" else [_element(part) for part in text.split()]
    if len({len(element.offsets) for element in elements}) > 1:
        raise WinnowError(f"template {text!r}: a range must stand alone, or with ranges as long")
    return Template(text, tuple(elements))


def _element(text: str) -> Element:
    match = _ELEMENT.fullmatch(text)
    if not match:
        raise WinnowError(
            f"template {text!r}: expected ATTRIBUTE[OFFSET] or ATTRIBUTE[FIRST:LAST], "
            f"with one of {', '.join(ATTRIBUTES)}; "
            f"a signed offset may follow one of {', '.join(KINDS)}"
        )
    kind, first, last = match[2] or "", int(match[3]), int(match[4] or match[3])
    most = SEARCH if kind else MAX_REACH
    if not -most <= first <= last <= most or first == last == 0:
        raise WinnowError(
            f"template {text!r}: offsets must rise, stay within {most}, and not be just 0"
        )
    # Offset 0 is the written word, which is never a feature.
    return Element(match[1], tuple(offset for offset in range(first, last + 1) if offset), kind)
