"""`--thorough`: a language model reads the places that the judge has doubts about."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from winnow_torch.checker.candidate import Candidate, Reasons, judged
from winnow_torch.checker.document import Document
from winnow_torch.checker.language_model import Place, Reader, load_reader
from winnow_torch.checker.spelling import edit
from winnow_torch.errors import WinnowError
from winnow_torch.model.model import Model

LEAST_ODDS = -5.5  # of the first opinion, for a place to be read
_CHARACTERS = 90  # on each side of it


class SecondOpinion:
    def __init__(self, model: Model, folder: Path | None = None) -> None:
        """`folder` holds the language model. Without one, it is fetched by its name."""
        if not (second := model.second_judge):
            raise WinnowError("this model was not fitted to a language model: leave out --thorough")
        self.judge = second.judge
        self._reader = load_reader(
            second.language_model, folder, second.checksums, second.megabytes
        )

    def revise(
        self, documents: Sequence[Document], found: list[list[Candidate]], leeway: float
    ) -> list[list[Candidate]]:
        """Candidates of a kind that it has no scorer for keep their first odds."""
        scorers, least = self.judge.scorers, LEAST_ODDS - max(leeway, 0)
        doubted = [[x for x in some if x.scorer in scorers and x.odds >= least] for some in found]
        return [
            judged(self.judge, read) + [one for one in some if one.scorer not in scorers]
            for some, read in zip(found, consulted(self._reader, documents, doubted), strict=True)
        ]


def consulted(
    reader: Reader, documents: Sequence[Document], found: list[list[Candidate]]
) -> list[list[Candidate]]:
    """With the reader's scores and the first opinion as evidence. All are read in one go."""
    pairs = zip(documents, found, strict=True)
    scores = iter(reader([_place(document, one) for document, some in pairs for one in some]))
    return [
        [
            replace(
                one,
                evidence=one.evidence | score | {"first opinion": one.odds},
                explain=partial(_both, one, score["second opinion"]),
            )
            for one, score in zip(some, scores, strict=False)
        ]
        for some in found
    ]


def _place(document: Document, one: Candidate) -> Place:
    start, end, new = edit(document, one) or (0, 0, "")
    before, own, after = document.plain_text(start, end, _CHARACTERS)
    return Place(before + own + after, before + " ".join(new.split("\n")) + after)


def _both(one: Candidate, lead: float) -> Reasons:
    opinions = (("Winnow's opinion", one.odds), ("the language model's opinion", lead))
    return (*((name, round(odds, 2)) for name, odds in opinions), *one.explain())
