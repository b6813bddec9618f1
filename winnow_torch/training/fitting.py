"""Fitting a trained model to real errors: its slip rates, its speller, and its judges.

The projects are dealt into folds. Each fold's candidates come from a model that knows none of its
errors, as the model will know none of a user's.
"""

import itertools
import logging
import math
import random
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from winnow_torch.checker.candidate import judged
from winnow_torch.checker.pipeline import Pipeline
from winnow_torch.checker.thresholds import LONGEST_SHOT
from winnow_torch.checker.writer import Suspect, WritersRate, is_the_writers_own
from winnow_torch.model.judge import Judge, Scorer
from winnow_torch.model.model import Model, SetModel
from winnow_torch.text.confusion_sets import read_sets
from winnow_torch.text.reading import decode, read_bytes
from winnow_torch.training.by_ear import Pronunciations, spelled_by_ear
from winnow_torch.training.cases import SWAPS_PER_SLIP, LabelledCandidate, Use, cases_in, pages_of
from winnow_torch.training.clouds import with_rates_of
from winnow_torch.training.judge_fitting import Row, fit_scorers, threshold_for
from winnow_torch.training.made_up_errors import Corrupter
from winnow_torch.training.misspelling_building import (
    Attested,
    MisspellingCounts,
    build_misspellings,
    real_misspellings,
)
from winnow_torch.training.projects import CAREFUL, EDITED, Project
from winnow_torch.training.ranker_fitting import LEAST_CHOICES, choices_in, fit_ranker
from winnow_torch.training.settings import AnyWordSettings
from winnow_torch.training.slip_rates import ERRORS_PER_WORD, SlipRates

log = logging.getLogger(__name__)

_LEAST_MISSPELLINGS = 2000  # for the speller to be learned from them, and not borrowed
_AS_WRITERS_DID, _BY_EAR, _OF_NAMES = 0.003, 0.0007, 0.0003  # made-up misspellings for each word
_NO_THRESHOLD = -99.0
# Rightly doubled words are made up far more often than they are written, so these odds run low.
_LOWEST_FOR_DOUBLED = -3.0


class Fitted(NamedTuple):
    model: Model
    scored: Model  # fitted without the first fold
    held_out: list[Project]  # that fold
    cases: list[
        list[LabelledCandidate]
    ]  # by fold, with the odds of a judge that was fitted without it


def fit(
    model: Model,
    projects: Sequence[Project],
    attested: Attested,
    sounds: Pronunciations,
    settings: AnyWordSettings,
) -> Fitted:
    """What has too few marked errors to be fitted stays as the model has it."""
    count = settings.held_out_every
    folds = [list(projects[number::count]) for number in range(count)]
    model = _with_leeway(model, settings)
    *unseeing, whole = models_without([*folds, []], model, projects, attested, sounds)
    cases = cases_of(folds, unseeing, attested, sounds)
    _add_verdicts([case for own in cases for case in own], settings)
    _add_writers_rates(model.judge, cases)
    judge, without_first = fitted_judges(model.judge, cases, settings)
    scored = replace(unseeing[0], judge=without_first)
    return Fitted(replace(whole, judge=judge), scored, folds[0], cases)


def models_without(
    folds: list[list[Project]],
    model: Model,
    projects: Sequence[Project],
    attested: Attested,
    sounds: Pronunciations,
) -> list[Model]:
    """For each fold, the model with the slip rates and the speller that the others give."""
    table, speller = model.any_word, model.speller
    assert table and speller
    log.info("Fitting the slip rates and the speller")
    rates = SlipRates(projects, table.vocabulary, table.directions)
    names = speller.suggestions.names()
    model = replace(model, second_judge=None)
    by_ear = spelled_by_ear(sounds, table.vocabulary, speller.words, seed=0)
    models, spellers = [], []
    for fold in folds:
        directions = replace(table.directions, log_rates=rates.log_rates(without=fold))
        own_table = replace(table, directions=directions)
        sets = [_left_to_the_judge(with_rates_of(own_table, cloud)) for cloud in model.sets]
        models.append(replace(model, any_word=own_table, sets=sets))
        marked = misspellings_of([project for project in projects if project not in fold], model)
        known = Attested(attested.by_writers + marked, attested.by_dictionaries)
        if sum(map(len, known)) >= _LEAST_MISSPELLINGS:
            spellers.append(replace(speller, misspellings=build_misspellings(known, by_ear, names)))
        else:
            spellers.append(speller)

    choices = []
    for number, (fold, own) in enumerate(zip(folds, spellers, strict=True), start=1):
        corrupter = Corrupter(table.vocabulary, [])
        corrupter.misspell(spelled_by_ear(sounds, table.vocabulary, own.words, number), _BY_EAR)
        texts = (text for project in fold if project.sort == EDITED for text in project.clean)
        made_up = [corrupter.corrupted(text, random.Random(text)) for text in texts]
        choices.append(choices_in([*fold, Project("", CAREFUL, "", made_up, [])], own, table))
    for number, own in enumerate(spellers):
        others = [member for n, group in enumerate(choices) if n != number for member in group]
        ranker = fit_ranker(others) if len(others) >= LEAST_CHOICES else own.ranker
        models[number] = replace(models[number], speller=replace(own, ranker=ranker))
    return models


def misspellings_of(projects: Sequence[Project], model: Model) -> MisspellingCounts:
    assert model.word_list
    slips = Counter[tuple[str, str]]()
    for project in projects:
        slips.update(project.slips)
    return real_misspellings(slips, model.word_list)


def cases_of(
    folds: list[list[Project]], models: list[Model], attested: Attested, sounds: Pronunciations
) -> list[list[LabelledCandidate]]:
    cases, places = [], itertools.count()
    for number, (fold, model) in enumerate(zip(folds, models, strict=True), start=1):
        log.info("Finding the candidates of fold %d of %d", number, len(folds))
        assert model.any_word and model.speller
        vocabulary, names = model.any_word.vocabulary, model.speller.suggestions.names()
        corrupter = Corrupter(vocabulary, model.sets)
        corrupter.misspell(misspellings_of(fold, model), _AS_WRITERS_DID)
        corrupter.misspell(spelled_by_ear(sounds, vocabulary, model.speller.words, number), _BY_EAR)
        corrupter.misspell((x for x in attested.by_dictionaries if x[1] in names), _OF_NAMES)
        pages = (page for project in fold for page in pages_of(project, corrupter))
        cases.append(list(cases_in(Pipeline(model), pages, places)))
    return cases


def fitted_judges(
    judge: Judge,
    cases: list[list[LabelledCandidate]],
    settings: AnyWordSettings,
    rate: Callable[[Judge, list[LabelledCandidate]], None] | None = None,
    share: float = 1.0,
) -> tuple[Judge, Judge]:
    """One that is fitted to all folds, and one without the first. Sets each case's unseen odds.

    `rate` judges a fold's cases. By default it also estimates their writers' rates again.
    The cases come from this `share` of the careful writers' text.
    """
    log.info("Fitting the judge to %d candidates", sum(map(len, cases)))
    rows = [list(_rows(own)) for own in cases]
    by_fold = []
    for number, own in enumerate(cases):
        others = [row for n, group in enumerate(rows) if n != number for row in group]
        by_fold.append(fit_scorers(others))
        (rate or _judge_and_rate)(replace(judge, scorers={**judge.scorers, **by_fold[-1]}), own)
    scorers = fit_scorers([row for group in rows for row in group])
    return (
        _with_thresholds(judge, scorers, cases, settings, share),
        _with_thresholds(judge, by_fold[0], cases[1:], settings, share),
    )


def _with_leeway(model: Model, settings: AnyWordSettings) -> Model:
    named = read_sets(Path(settings.classic_sets).expanduser()) if settings.classic_sets else []
    classics = set(map(frozenset, named))
    sets = [
        replace(cloud, leeway=settings.classic_leeway * (frozenset(cloud.members) in classics))
        for cloud in model.sets
    ]
    return replace(model, sets=sets)


def _left_to_the_judge(cloud: SetModel) -> SetModel:
    """Its own thresholds are for a model that has no fitted judge."""
    if cloud.is_style:
        return cloud
    thresholds = np.where(np.eye(len(cloud.members)), np.inf, _NO_THRESHOLD)
    return replace(cloud, thresholds=thresholds, unproven=frozenset())


def _add_verdicts(cases: list[LabelledCandidate], settings: AnyWordSettings) -> None:
    verdicts = _read_reviews(Path(settings.reviews).expanduser()) if settings.reviews else {}
    for case in cases:
        if case.candidate.scorer in case.page.refuted:
            case.verdict = False
        elif verdicts and case.page.use is Use.CLEAN:
            case.verdict = verdicts.get(case.key)


def _read_reviews(path: Path) -> dict[str, bool]:
    """From lines of "right: KEYS" and "wrong: KEYS"."""
    verdicts: dict[str, bool] = {}
    for line in decode(read_bytes(path), str(path)).text.splitlines():
        verdict, _, keys = line.partition(": ")
        if verdict in ("right", "wrong"):
            verdicts |= dict.fromkeys(keys.split(), verdict == "right")
    return verdicts


def _add_writers_rates(judge: Judge, cases: list[list[LabelledCandidate]]) -> None:
    """They come from a judge, which needs them to be fitted. A first one goes by the marks."""
    for case in itertools.chain(*cases):
        if case.page.use is Use.WHOLE:
            expected = ERRORS_PER_WORD * len(case.document.tokens)
            case.candidate.log_rate = math.log((len(case.page.marked.marks) + 1) / (expected + 0.1))
    first = fit_scorers([row for own in cases for row in _rows(own)])
    for own in cases:
        _judge_and_rate(replace(judge, scorers={**judge.scorers, **first}), own)


def _judge_and_rate(judge: Judge, cases: list[LabelledCandidate]) -> None:
    """Gives each candidate the odds that the pipeline would."""
    for case in cases:
        case.candidate.log_rate = 0.0
    judged(judge, [case.candidate for case in cases])
    for document, group in itertools.groupby(cases, lambda case: case.document):
        candidates = [case.candidate for case in group if case.page.use is not Use.ERRORS]
        counted = list(filter(is_the_writers_own, candidates))
        suspects = [Suspect.of(document.passage, candidate) for candidate in counted]
        rate = WritersRate(
            suspects, [candidate.odds for candidate in counted], len(document.tokens)
        )
        for candidate in candidates:
            candidate.log_rate = rate.log_rate_for(Suspect.of(document.passage, candidate))
            candidate.boost = judge.scorers[candidate.scorer].power * candidate.log_rate
            candidate.odds += candidate.boost


def _rows(cases: list[LabelledCandidate]) -> Iterator[Row]:
    """Swaps in edited prose count at the rate at which they were made up. Set against the few that
    editors left, they would teach that nobody confuses words when writing about cake.
    """
    for case in cases:
        candidate, project = case.candidate, case.page.project
        is_edited = project.sort == EDITED
        if case.counts:
            yield Row(
                candidate.scorer,
                candidate.evidence,
                case.place,
                case.is_right,
                case.verdict,
                collection=EDITED if is_edited else project.collection,
                log_rate=candidate.log_rate if case.page.use is Use.WHOLE else None,
                log_c=math.log(SWAPS_PER_SLIP)
                if is_edited and candidate.scorer == "clouds"
                else None,
            )


def _with_thresholds(
    judge: Judge,
    scorers: dict[str, Scorer],
    cases: list[list[LabelledCandidate]],
    settings: AnyWordSettings,
    share: float,
) -> Judge:
    """Each scorer keeps within its budget of false alarms, in the careful writers' clean text."""
    clean = [
        case
        for case in itertools.chain(*cases)
        if case.page.use is Use.CLEAN and case.page.project.sort == CAREFUL
    ]
    leaders = {case.place: case for case in sorted(clean, key=lambda case: case.candidate.odds)}
    projects = {case.page.project for case in itertools.chain(*cases)}
    units = (
        share * sum(project.clean_words for project in projects if project.sort == CAREFUL) / 10_000
    )
    budgets, fitted = settings.false_alarms_per_10000, dict(judge.scorers)
    for name, scorer in scorers.items():
        own = [case for case in leaders.values() if case.candidate.scorer == name]
        odds = np.array([case.candidate.odds for case in own])
        verdicts = np.array([case.verdict for case in own], float)  # NaN where there is none
        doubts = np.where(np.isnan(verdicts), 1 / (1 + np.exp(odds)), 1 - verdicts)
        budget = budgets.get(name, min(budgets.values()))
        findings = (settings.findings_per_10000 or math.inf) * budget / sum(budgets.values())
        lowest = _LOWEST_FOR_DOUBLED if name == "doubled" else LONGEST_SHOT
        threshold = threshold_for(odds, doubts, units * budget, units * findings, lowest)
        fitted[name] = replace(scorer, threshold=threshold)
    return Judge(fitted)
