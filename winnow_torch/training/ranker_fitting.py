"""Fitting the speller's ranker: of a misspelling's guesses, which is the one that was meant?"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from winnow_torch.checker.detectors.non_words import RANKER_EVIDENCE, guesses_for, odd_words
from winnow_torch.checker.document import Document
from winnow_torch.checker.rewording import respelling
from winnow_torch.model.any_word import AnyWordModel
from winnow_torch.model.judge import Scorer
from winnow_torch.model.speller import Speller
from winnow_torch.storage import Array
from winnow_torch.text.pages import joined
from winnow_torch.text.tokens import fold
from winnow_torch.training.misspelling_building import is_alike
from winnow_torch.training.nets import NETS, Nets, log_totals, minimize
from winnow_torch.training.projects import CAREFUL, Project

LEAST_CHOICES = 500  # for a ranker to be fitted
_RIDGE, _OF_UNITS, _STEPS = 0.15, 4, 500
# A correction may also mend the grammar, or choose another word. This much of a chance is added.
_NOISE_IF_CAREFUL, _NOISE_OTHERWISE = 0.002, 0.02


class Choice(NamedTuple):
    evidence: Array  # (guesses, RANKER_EVIDENCE)
    right: int  # the guess that was meant, or -1
    noise: float


def choices_in(projects: Iterable[Project], speller: Speller, table: AnyWordModel) -> list[Choice]:
    choices = []
    for project in projects:
        page = joined(marked for marked in project.marked if marked.marks)
        document = Document(page.text)
        corrections = {(mark.start, mark.end): fold(mark.correct) for mark in page.marks}
        odd, meant = [], []
        for odd_word in odd_words(document.passage, speller):
            if document.is_whole(odd_word.token, odd_word.token + 1):
                start, end, _ = respelling(document, odd_word.token, odd_word.part, None)
                correction = corrections.get((start, end), "").removesuffix(odd_word.ending)
                if correction and is_alike(odd_word.word, correction):
                    odd.append(odd_word)
                    meant.append(correction)
        if not odd:
            continue
        owners, guesses, evidence = guesses_for(document.passage, speller, table, odd)
        matrix = np.array([evidence[name] for name in RANKER_EVIDENCE], float).T
        noise = _NOISE_IF_CAREFUL if project.sort == CAREFUL else _NOISE_OTHERWISE
        for number, correction in enumerate(meant):
            rows = range(*owners.searchsorted([number, number + 1]))
            spellings = [guesses[row].spelling.lower() for row in rows]
            right = spellings.index(correction) if correction in spellings else -1
            choices.append(Choice(matrix[rows], right, noise))
    return choices


def fit_ranker(choices: Sequence[Choice]) -> Scorer:
    """A softmax over each word's guesses and "none of these", whose log-odds are 0."""
    evidence = np.vstack([choice.evidence for choice in choices])
    ridges = np.full(len(RANKER_EVIDENCE), _RIDGE)
    nets = Nets(RANKER_EVIDENCE, evidence, ridges, bias=0, of_units=_OF_UNITS)
    sizes = torch.tensor([len(choice.evidence) for choice in choices])
    owners, rows = torch.repeat_interleave(sizes), torch.arange(len(evidence))
    rights = torch.tensor([choice.right for choice in choices])
    right_rows = torch.where(rights < 0, -1, sizes.cumsum(0) - sizes + rights)
    noise = torch.tensor([choice.noise for choice in choices])[:, None]

    def loss_at(step: int) -> Tensor:
        odds = nets(rows).clamp(max=40)
        with_none = torch.cat([odds, odds.new_zeros(1, NETS)])
        chances = (with_none[right_rows] - log_totals(odds, owners, len(choices))).exp()
        return nets.penalty() - (chances + noise).log().sum()

    minimize(loss_at, nets.parameters(), _STEPS)
    return nets.scorer()
