"""The checker as a library."""

import os
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from winnow_torch.checker.document import Document
from winnow_torch.checker.findings import Finding, changed, is_applied
from winnow_torch.checker.fixing import fixed_to_the_end
from winnow_torch.checker.pipeline import Pipeline
from winnow_torch.checker.second_opinion import SecondOpinion
from winnow_torch.checker.vetting import vet
from winnow_torch.errors import WinnowError
from winnow_torch.markup import Markup
from winnow_torch.model.file import BUNDLED_MODEL, load_model
from winnow_torch.text.reading import MAX_DOCUMENT_BYTES


class Checker:
    """A spell checker that reads the context.

    >>> Checker().fix("It's not to late.")
    "It's not too late."

    Args:
        model: a file that `train.py` made. The default is the bundled English model.
        sensitivity: above 1 finds more errors and raises more false alarms; below 1, fewer.
        enable: kinds of finding or sets of words to turn on, such as "style" or "among, between".
        disable: kinds or sets to turn off.
        accept: phrases in which nothing is reported.
        words: words that are spelled rightly, such as names and jargon.
        dialect: "american", "british", "canadian" or "australian", to report other spellings.
        thorough: also ask a language model, which is downloaded on first use.
        language_model: a folder that holds that model, instead.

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
        accept: Iterable[str] = (),
        words: Iterable[str] = (),
        dialect: str | None = None,
        thorough: bool = False,
        language_model: str | os.PathLike[str] | None = None,
    ) -> None:
        loaded = load_model(Path(model or BUNDLED_MODEL))
        folder = Path(language_model) if language_model else None
        second = SecondOpinion(loaded, folder) if thorough else None
        self._pipeline = Pipeline(
            loaded, sensitivity, [(enable, disable)], accept, second, words=words, dialect=dialect
        )

    def check(self, text: str, *, markup: Markup = "text", adapt: bool = False) -> list[Finding]:
        """The findings, in the order of the text. `adapt` also learns from the text's phrases."""
        if len(text) > MAX_DOCUMENT_BYTES:
            raise WinnowError(f"the text is longer than {MAX_DOCUMENT_BYTES:,} characters")
        return self._pipeline.check([Document(text, markup)], adapt)[0]

    def fix(
        self, text: str, *, markup: Markup = "text", adapt: bool = False, unsafe: bool = False
    ) -> str:
        """The text with the safe fixes in place, or with `unsafe` all but mere guesses."""
        findings = self.check(text, markup=markup, adapt=adapt)
        fixes = vet(
            text, markup, [finding for finding in findings if is_applied(finding, unsafe)]
        ).fixes
        check = partial(self.check, markup=markup, adapt=adapt)
        return changed(text, fixed_to_the_end(text, markup, fixes, check, unsafe).changes)
