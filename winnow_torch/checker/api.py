"""The checker as a library."""

import os
from collections.abc import Iterable
from pathlib import Path

from winnow_torch.checker.engine import Engine
from winnow_torch.checker.findings import Finding, apply
from winnow_torch.errors import WinnowError
from winnow_torch.markup import Markup
from winnow_torch.model.file import BUNDLED_MODEL, load_model
from winnow_torch.text.reading import MAX_DOCUMENT_BYTES


class Checker:
    """Finds valid words that were written for others.

    >>> Checker().fix("It's not to late.")
    "It's not too late."

    Args:
        model: a file from `experiment=checker`. The default is the bundled English model.
        sensitivity: above 1 finds more errors and raises more false alarms; below 1, fewer.
        enable: sets to turn on, such as "among, between", or "style" for all that are off.
        disable: sets to turn off.

    Raises:
        WinnowError: here and in the methods, for a model, setting or text that cannot be used.
    """

    def __init__(
        self,
        model: str | os.PathLike[str] | None = None,
        *,
        sensitivity: float = 1.0,
        enable: Iterable[str] = (),
        disable: Iterable[str] = (),
    ) -> None:
        loaded = load_model(Path(model or BUNDLED_MODEL))
        self._engine = Engine(loaded, sensitivity, [(enable, disable)])

    def check(self, text: str, *, markup: Markup = "text", adapt: bool = False) -> list[Finding]:
        """The findings, in the order of the text. `adapt` also learns from the text's phrases."""
        if len(text) > MAX_DOCUMENT_BYTES:
            raise WinnowError(f"the text is longer than {MAX_DOCUMENT_BYTES:,} characters")
        return self._engine.findings([self._engine.scan(text, markup)], adapt)[0]

    def fix(self, text: str, *, markup: Markup = "text", adapt: bool = False) -> str:
        """The text with every finding's suggestion in place, and nothing else changed."""
        return apply(text, self.check(text, markup=markup, adapt=adapt))
