"""Other dialects' spellings, where the settings have chosen one."""

from collections.abc import Iterator
from functools import partial

from winnow_torch.checker.candidate import Basis, Candidate, Misspelling
from winnow_torch.checker.compounds import parts_of, with_part
from winnow_torch.checker.passage import Passage
from winnow_torch.model import dialects
from winnow_torch.model.judge import DIALECT_ODDS
from winnow_torch.model.model import Model

KINDS = {"dialect": "A spelling of another dialect than the chosen one"}


def detect(dialect: str, passage: Passage, model: Model) -> Iterator[Candidate]:
    respellings = dialects.respellings(dialect)
    fixes: dict[str, Misspelling] = {}
    for token in passage.words:
        for place, part in enumerate(parts_of(token)):
            stem = part.removesuffix("'s")
            if stem in respellings:
                guess = respellings[stem] + part[len(stem) :]
                fixes.setdefault(token, Misspelling(place, part, ((guess, 1.0),)))
    for first in passage.places_of(*fixes):
        misspelling = fixes[passage.word(first)]
        [(guess, _)] = misspelling.guesses
        reason = f'"{guess}" is the {dialect.title()} spelling'
        yield Candidate(
            first=first,
            stop=first + 1,
            meant=with_part(passage.word(first), misspelling.part, guess),
            kind="dialect",
            scorer="dialect",
            evidence={},
            explain=partial(tuple, [(reason, DIALECT_ODDS)]),
            basis=Basis.SPELLING,
            misspelling=misspelling,
        )
