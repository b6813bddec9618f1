"""Fitting a trained table to real errors: slip rates, the judge's weights, and its thresholds."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import torch
from torch.nn.functional import logsigmoid, softplus

from winnow_torch.checker.document import Document
from winnow_torch.checker.engine import Engine
from winnow_torch.checker.passage import KINDS, Passage
from winnow_torch.checker.rival_scan import RivalScan
from winnow_torch.checker.rival_suspects import RAW_FLOOR
from winnow_torch.checker.scoring import findings_in_clean, pages
from winnow_torch.checker.usage import USAGE_INPUTS, Usage
from winnow_torch.experiments.any_word.projects import Project, slip_rates
from winnow_torch.experiments.settings import AnyWordSettings
from winnow_torch.features.rivals import RELATIONS
from winnow_torch.learn.any_word.slip_rates import ERRORS_PER_WORD
from winnow_torch.model.any_word import AnyWordModel, Judge
from winnow_torch.model.model import Model
from winnow_torch.storage import Array
from winnow_torch.text.tokens import fold

_ERRORS_LEFT = 4e-4  # for each word of clean text: an estimate, from model-labelled findings
_LOWEST_THRESHOLD = -1.5
_RIDGE = 3.0
# A safe fix needs more where a finding is often right that something is wrong, but not about what,
# and less for a homophone, whose fix is seldom in doubt.
_HANDICAPS = {"ending": 1.5, "slip": 0.5, "space": 0.5, "homophone": -2.5}


def fitted(
    model: Model, table: AnyWordModel, projects: Sequence[Project], settings: AnyWordSettings
) -> Model:
    rates, errors = slip_rates(projects, table.vocabulary, table.directions)

    def with_rates(errors: Array) -> AnyWordModel:
        return replace(
            table, directions=replace(table.directions, log_rates=rates.log_rates(errors))
        )

    # The judge sees each project under rates from the others' errors, as it will see new text.
    rows = [
        _candidates(with_rates(errors - one.errors(table.vocabulary, table.directions)), one)
        for one in projects
    ]
    table = replace(with_rates(errors), judge=_judge(np.vstack(rows)))
    judge = _with_thresholds(model, table, projects, settings)
    return replace(model, any_word=replace(table, judge=judge))


def _candidates(table: AnyWordModel, project: Project) -> Array:
    """Rows for the clean text's candidates and the marked errors: label, weight, relation, inputs.

    Each error is read with a page of its project, so that usage is as telling as for clean text.
    """
    clean = [Document(page) for page in pages(project.clean)]
    rows = [[0, 1, *row] for page in clean for _, row in _rows(table, page, page.passage)]
    words = sum(len(paragraph.split()) for paragraph in project.clean)
    weight = words * _ERRORS_LEFT / max(project.slips.total(), 1)
    for (text, marks, _), page in zip(project.marked, itertools.cycle(clean)):
        wanted, document = {(mark.start, fold(mark.correct)) for mark in marks}, Document(text)
        found = _rows(table, document, Passage.joined([document.passage, page.passage]))
        rows += [[1, weight, *row] for fix, row in found if fix in wanted]
    return np.array(rows).reshape(len(rows), 3 + len(table.judge.weights) + USAGE_INPUTS)


def _rows(
    table: AnyWordModel, document: Document, whole: Passage
) -> list[tuple[tuple[int, str], Array]]:
    """Each candidate's start and fix, its relation and inputs. `whole` starts with `document`."""
    scan = RivalScan(document.passage, table)
    usage, rows = Usage(whole, table.vocabulary), []
    for found in scan.candidates(RAW_FLOOR):
        relations = table.directions.relations[found.directions]
        inputs = np.column_stack([relations, scan.inputs(found), usage.evidence(found.starts)])
        for start, direction, row in zip(found.starts, found.directions, inputs, strict=True):
            rows.append(((document.span(start, start + 1)[0], table.words_of(direction)[1]), row))
    return rows


def _judge(rows: Array) -> Judge:
    """Logistic regression, for clean text that still holds errors.

    The marked errors weigh as much as those that are left in the clean text. So a candidate that
    is an error with chance p is met among the marked ones p times as often as in the clean text.
    """
    data = torch.from_numpy(rows)
    labels, weights, relations, inputs = data[:, 0], data[:, 1], data[:, 2].long(), data[:, 3:]
    emphasis = float(labels.sum() / (labels * weights).sum().clamp(min=1e-9)) or 1.0
    weights = torch.where(labels > 0, weights * emphasis, weights)
    start = torch.zeros(inputs.shape[1] + len(RELATIONS) + 1, dtype=data.dtype)
    start[0] = 1
    fit = start.clone().requires_grad_()

    def parts() -> tuple[torch.Tensor, torch.Tensor]:
        slopes, biases = fit[: inputs.shape[1]], fit[inputs.shape[1] : -1] + fit[-1]
        return torch.cat([slopes[:-USAGE_INPUTS], -softplus(slopes[-USAGE_INPUTS:])]), biases

    def loss() -> torch.Tensor:
        optimizer.zero_grad()
        slopes, biases = parts()
        marked = logsigmoid(inputs @ slopes + biases[relations]) + math.log(emphasis)
        total = (weights * softplus(marked * (1 - 2 * labels))).sum()
        total = total + _RIDGE * (fit - start)[:-1].square().sum() / 2
        total.backward()
        return total

    optimizer = torch.optim.LBFGS([fit], max_iter=300, line_search_fn="strong_wolfe")
    optimizer.step(loss)
    slopes, biases = (part.detach().numpy().round(3) for part in parts())
    biases = (biases + math.log(ERRORS_PER_WORD / _ERRORS_LEFT)).round(3)
    safe_from = dict.fromkeys([*KINDS, "set"], -math.inf)
    return Judge(
        slopes[:-USAGE_INPUTS], biases, slopes[-USAGE_INPUTS:], _LOWEST_THRESHOLD, safe_from
    )


def _with_thresholds(
    model: Model, table: AnyWordModel, projects: Sequence[Project], settings: AnyWordSettings
) -> Judge:
    """The lowest that keep the findings in the clean text within their budgets.

    What a set's cloud reports is safe, so the other findings get the rest of that budget.
    """
    clean = [project.clean for project in projects]
    findings, words = findings_in_clean(Engine(replace(model, any_word=table)), clean)
    only_sets = replace(table, judge=replace(table.judge, safe_from={"set": -math.inf}))
    again, _ = findings_in_clean(Engine(replace(model, any_word=only_sets)), clean)
    chances = np.array([finding.confidence for finding in findings]).clip(max=1 - 1e-12)
    odds = np.log(chances / (1 - chances))
    handicaps = np.array([_HANDICAPS.get(finding.kind, 0) for finding in findings])
    may_be_safe = np.array([finding.safe for finding in findings], bool)

    def level(values: Array, budget: float, lowest: float) -> float:
        beyond = np.sort(values)[::-1][int(budget * words / 1e4) :]
        return round(float(beyond.max(initial=lowest)) + 0.01, 2)

    threshold = level(odds, settings.findings_per_10000, _LOWEST_THRESHOLD)
    claims = np.where([finding.safe for finding in again], 100, odds - handicaps)
    safe = level(claims[may_be_safe & (odds >= threshold)], settings.safe_per_10000, threshold)
    safe_from = {kind: round(max(safe + _HANDICAPS.get(kind, 0), threshold), 2) for kind in KINDS}
    return replace(table.judge, threshold=threshold, safe_from=safe_from | {"set": threshold})
