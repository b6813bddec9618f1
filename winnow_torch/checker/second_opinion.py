"""`--thorough`: a language model reads the places that the judge has doubts about."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from winnow_torch.checker.candidate import Candidate, Reasons, judged
from winnow_torch.checker.document import Document
from winnow_torch.checker.language_model import Place, Reader, load_reader
from winnow_torch.checker.rewording import edit
from winnow_torch.errors import WinnowError
from winnow_torch.model.model import Model

_LEAST_ODDS = -5.5  # of the first opinion, for a place to be read
_CHARACTERS = 90  # on each side of it


class SecondOpinion:
    def __init__(self, model: Model, folder: Path | None = None, may_download: bool = True) -> None:
        """`folder` holds the language model. Without one, it is fetched by its name."""
        if not (second := model.second_judge):
            raise WinnowError("this model was not fitted to a language model: leave out --thorough")
        self.judge = second.judge
        self._reader = load_reader(second, folder, may_download)

    def revise(self, document: Document, found: list[Candidate]) -> list[Candidate]:
        """Those of a kind that it has no scorer for keep their first odds, as do the hopeless."""
        doubted, others = list[Candidate](), list[Candidate]()
        for candidate in found:
            is_asked = candidate.scorer in self.judge.scorers and is_worth_asking(
                document, candidate
            )
            (doubted if is_asked else others).append(candidate)
        return (
            judged(self.judge, consulted(self._reader, [document] * len(doubted), doubted)) + others
        )


def is_worth_asking(document: Document, candidate: Candidate) -> bool:
    has_no_fix = candidate.misspelling and not candidate.misspelling.guesses
    return (
        candidate.odds >= _LEAST_ODDS and not has_no_fix and edit(document, candidate) is not None
    )


def consulted(
    reader: Reader, documents: Sequence[Document], found: Sequence[Candidate]
) -> list[Candidate]:
    """Each in its document, with the reader's scores and the first opinion as evidence."""
    scores = reader(list(map(_place, documents, found)))
    return [
        replace(
            candidate,
            evidence=candidate.evidence
            | score
            | {"first opinion": candidate.odds - candidate.boost},
            explain=partial(_both, candidate, score["second opinion"]),
        )
        for candidate, score in zip(found, scores, strict=True)
    ]


def _place(document: Document, candidate: Candidate) -> Place:
    change = edit(document, candidate)
    assert change, "only what can be edited is worth asking about"
    start, end, new = change
    before, own, after = document.plain_text(start, end, _CHARACTERS)
    return Place(before + own + after, before + " ".join(new.split("\n")) + after)


def _both(candidate: Candidate, lead: float) -> Reasons:
    opinions = (
        ("Winnow's opinion", candidate.odds - candidate.boost),
        ("the language model's opinion", lead),
    )
    return (*((name, round(odds, 2)) for name, odds in opinions), *candidate.explain())
