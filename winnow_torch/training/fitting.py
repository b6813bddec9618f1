"""Fitting a trained model to real errors: its slip rates, its judge, and the judge's threshold."""

import itertools
import logging
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from winnow_torch.checker.candidate import Candidate, judged
from winnow_torch.checker.document import Document
from winnow_torch.checker.language_model import Reader
from winnow_torch.checker.pipeline import Pipeline
from winnow_torch.checker.scoring import mends, pages
from winnow_torch.checker.second_opinion import LEAST_ODDS, consulted
from winnow_torch.checker.spelling import edit
from winnow_torch.model.judge import Judge, SecondJudge
from winnow_torch.model.model import Model
from winnow_torch.storage import Array, file_digest
from winnow_torch.text.hashing import hash_word
from winnow_torch.text.marked import Marked
from winnow_torch.text.reading import decode, read_bytes
from winnow_torch.training.clouds import with_rates_of
from winnow_torch.training.judge_fitting import Row, fit_scorers, threshold_for
from winnow_torch.training.projects import Project, slip_rates
from winnow_torch.training.settings import AnyWordSettings

log = logging.getLogger(__name__)

_FOLDS = 3


class Case(NamedTuple):
    """A candidate at a marked error, or in clean text."""

    source: int
    document: Document
    candidate: Candidate
    place: int
    is_right: bool
    verdict: bool | None = None

    @property
    def key(self) -> str:
        """A checksum of the fix and the words around it, by which a review names it."""
        one, passage = self.candidate, self.document.passage
        near = passage.sentence_around(one.first, 6)
        parts = (
            passage.phrase(near.start, one.first),
            one.meant,
            passage.phrase(one.first, near.stop),
        )
        return f"{hash_word('|'.join(parts)):08x}"

    @property
    def row(self) -> Row:
        one = self.candidate
        return Row(one.scorer, one.evidence, self.place, self.is_right, self.verdict)


def fitted(
    model: Model, projects: Sequence[Project], settings: AnyWordSettings, thorough: bool = False
) -> Model:
    """What has too few marked errors to be fitted stays as the model's judge has it."""
    model, cases = rates_and_cases(model, projects)
    judge, cases = fitted_judge(model.judge, reviewed(cases, settings), projects, settings)
    model = replace(model, judge=judge, second_judge=None)
    if not (thorough and settings.language_model):
        return model
    from winnow_torch.checker.language_model.files import FILES, fetched
    from winnow_torch.checker.language_model.reading import MaskedReader

    name = settings.language_model
    folder = Path(name) if Path(name).is_dir() else fetched(name)
    cases = with_second_opinion(cases, MaskedReader(folder))
    judge, _ = fitted_judge(Judge({}), cases, projects, settings)
    checksums = {file: file_digest(folder / file) for file in FILES}
    megabytes = round(sum((folder / file).stat().st_size for file in FILES) / 1e6)
    return replace(model, second_judge=SecondJudge(judge, name, checksums, megabytes))


def rates_and_cases(model: Model, projects: Sequence[Project]) -> tuple[Model, list[Case]]:
    """Each project is read under rates from the others' errors, as new text will be."""
    table = model.any_word
    assert table
    rates, errors = slip_rates(
        [x for x in projects if x.marked], table.vocabulary, table.directions
    )

    def with_rates(errors: Array) -> Model:
        new = replace(
            table, directions=replace(table.directions, log_rates=rates.log_rates(errors))
        )
        return replace(model, any_word=new, sets=[with_rates_of(new, one) for one in model.sets])

    cases, places, whole = list[Case](), itertools.count(), with_rates(errors)
    for source, project in enumerate(projects):
        own = project.errors(table.vocabulary, table.directions)
        pipeline = Pipeline(with_rates(errors - own) if own.any() else whole)
        for page in [*pages(project.marked), *pages(Marked(x, [], "") for x in project.clean)]:
            cases += _cases(pipeline, page, source, places)
    return whole, cases


def reviewed(cases: list[Case], settings: AnyWordSettings) -> list[Case]:
    """Those in clean text get their verdicts, from lines of "right: KEYS" and "wrong: KEYS"."""
    if not settings.reviews:
        return cases
    path = Path(settings.reviews).expanduser()
    lines = [line.split() for line in decode(read_bytes(path), str(path)).text.splitlines()]
    verdicts = {
        key: x[0] == "right:" for x in lines if x[:1] in (["right:"], ["wrong:"]) for key in x[1:]
    }
    marked = {case.place for case in cases if case.is_right}
    return [x if x.place in marked else x._replace(verdict=verdicts.get(x.key)) for x in cases]


def fitted_judge(
    judge: Judge, cases: list[Case], projects: Sequence[Project], settings: AnyWordSettings
) -> tuple[Judge, list[Case]]:
    """Also gives the cases, each with the odds of a judge that was fitted without its source."""
    log.info("Fitting the judge to %d candidates", len(cases))
    unseen = []
    for fold in range(_FOLDS):
        rows = [case.row for case in cases if case.source % _FOLDS != fold]
        others = Judge({**judge.scorers, **fit_scorers(rows)})
        own = [case for case in cases if case.source % _FOLDS == fold]
        own = sorted(
            (x for x in own if x.candidate.scorer in others.scorers),
            key=lambda x: x.candidate.scorer,
        )
        unseen += _with(own, judged(others, [case.candidate for case in own]))
    marked, leaders = {case.place for case in cases if case.is_right}, {}
    for case in sorted(unseen, key=lambda case: case.candidate.odds):
        if case.place not in marked and projects[case.source].marked:
            leaders[case.place] = case
    units = sum(len(text.split()) for one in projects if one.marked for text in one.clean) / 1e4
    budgets, scorers = settings.false_alarms_per_10000, dict(judge.scorers)
    for name, scorer in fit_scorers([case.row for case in cases]).items():
        own = [case for case in leaders.values() if case.candidate.scorer == name]
        odds = np.array([case.candidate.odds for case in own])
        verdicts = np.array([case.verdict for case in own], float)  # NaN where there is none
        doubts = np.where(np.isnan(verdicts), 1 / (1 + np.exp(odds)), 1 - verdicts)
        budget = budgets.get(name, min(budgets.values()))
        findings = (settings.findings_per_10000 or math.inf) * budget / sum(budgets.values())
        threshold = threshold_for(odds, doubts, units * budget, units * findings)
        scorers[name] = replace(scorer, threshold=threshold)
    return Judge(scorers, rivalry=1.0), unseen


def with_second_opinion(cases: list[Case], reader: Reader) -> list[Case]:
    """Those that a second opinion would be asked about, with it as their only evidence."""
    lost = {case.place for case in cases if case.is_right and case.candidate.odds < LEAST_ODDS}
    cases = [case for case in cases if case.candidate.odds >= LEAST_ODDS and case.place not in lost]
    log.info("The language model reads %d places", len(cases))
    bare = [[replace(case.candidate, evidence={})] for case in cases]
    return _with(cases, [one for [one] in consulted(reader, [x.document for x in cases], bare)])


def _with(cases: list[Case], candidates: list[Candidate]) -> list[Case]:
    return [case._replace(candidate=one) for case, one in zip(cases, candidates, strict=True)]


def _cases(pipeline: Pipeline, page: Marked, source: int, places: Iterator[int]) -> Iterator[Case]:
    """Of a page with marks, only the places where one candidate mends a mark."""
    document, runs = Document(page.text), list[list[Candidate]]()
    for one in pipeline.filtered(document, pipeline.proposals(document.passage)):
        if runs and one.first <= max(other.stop for other in runs[-1]):
            runs[-1].append(one)
        else:
            runs.append([one])
    for run, place in zip(runs, places, strict=False):
        edits = [edit(document, one) if page.marks else None for one in run]
        rights = [
            any(mends(page.text, x, one) for x in page.marks) if one else False for one in edits
        ]
        if sum(rights) == bool(page.marks):
            for one, is_right in zip(run, rights, strict=True):
                yield Case(source, document, replace(one, explain=tuple), place, is_right)
