"""The language in which recipes and model files list their features.

    word[-10:10]          context words: a feature for each distinct word in that range
    word[-1] tag[1]       a collocation: what stands at these offsets from the target
    bias                  always on

`word[-1]|tag[-1]` offers alternatives, and gives a template for each.
"""

import itertools
import re
from collections.abc import Iterable
from dataclasses import dataclass

from winnow_torch.errors import WinnowError
from winnow_torch.features.lexicon import CLASS_COLUMNS

CLASS_ATTRIBUTES = CLASS_COLUMNS[:3]
ATTRIBUTES = ("word", "tag", "suffix", "capital", *CLASS_ATTRIBUTES)
MAX_REACH = 50

_ELEMENT = re.compile(rf"({'|'.join(ATTRIBUTES)})\[([+-]?\d+)(?::([+-]?\d+))?\]")


@dataclass(frozen=True)
class Element:
    attribute: str
    offsets: tuple[int, ...]  # with several, any of them may match


@dataclass(frozen=True)
class Template:
    text: str
    elements: tuple[Element, ...]

    def uses(self, *attributes: str) -> bool:
        return any(element.attribute in attributes for element in self.elements)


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
    return max((abs(offset) for element in elements for offset in element.offsets), default=1)


def _template(text: str) -> Template:
    elements = [] if text == "bias" else [_element(part) for part in text.split()]
    if len(elements) > 1 and any(len(element.offsets) > 1 for element in elements):
        raise WinnowError(f"template {text!r}: a range of offsets must stand alone")
    return Template(text, tuple(elements))


def _element(text: str) -> Element:
    match = _ELEMENT.fullmatch(text)
    if not match:
        raise WinnowError(
            f"template {text!r}: expected ATTRIBUTE[OFFSET] or ATTRIBUTE[FIRST:LAST], "
            f"with one of {', '.join(ATTRIBUTES)}"
        )
    first, last = int(match[2]), int(match[3] or match[2])
    if not -MAX_REACH <= first <= last <= MAX_REACH or first == last == 0:
        raise WinnowError(
            f"template {text!r}: offsets must rise, stay within {MAX_REACH}, and not be just 0"
        )
    # Offset 0 is the written word, which is never a feature.
    return Element(match[1], tuple(offset for offset in range(first, last + 1) if offset))
