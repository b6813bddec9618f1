"""Fitting the judge of `--thorough`, which weighs a language model's opinion beside the first."""

import logging
from dataclasses import replace
from pathlib import Path

from winnow_torch.checker.candidate import judged
from winnow_torch.checker.language_model.files import FILES, WEIGHTS, cached, downloaded
from winnow_torch.checker.language_model.reading import MaskedReader
from winnow_torch.checker.second_opinion import consulted, is_worth_asking
from winnow_torch.model.judge import Judge, SecondJudge
from winnow_torch.storage import file_digest
from winnow_torch.text.hashing import hash_word
from winnow_torch.training.cases import LabelledCandidate
from winnow_torch.training.fitting import fitted_judges
from winnow_torch.training.projects import CAREFUL, EDITED, EVERYDAY
from winnow_torch.training.settings import AnyWordSettings

log = logging.getLogger(__name__)

# Of the pages. Reading is slow, and this judge has little to learn.
_SHARES = {CAREFUL: 0.4, EVERYDAY: 0.04, EDITED: 0.08}


def fit_second_judge(
    name: str, cases: list[list[LabelledCandidate]], settings: AnyWordSettings
) -> SecondJudge:
    """`name` is the language model's on the hub, or a folder. The cases have their first odds."""
    is_folder = Path(name).is_dir()
    folder = Path(name) if is_folder else cached(name) or downloaded(name)
    checksums = {file: file_digest(folder / file) for file in FILES}
    reader, read = MaskedReader(folder, checksums[WEIGHTS]), []
    for fold in cases:
        asked = _asked(fold)
        log.info("The language model reads %d places", len(asked))
        bare = [replace(case.candidate, evidence={}) for case in asked]
        candidates = consulted(reader, [case.document for case in asked], bare)
        read.append(
            [
                replace(x, candidate=candidate)
                for x, candidate in zip(asked, candidates, strict=True)
            ]
        )
    judge, _ = fitted_judges(Judge({}), read, settings, _judge_only, _SHARES[CAREFUL])
    megabytes = round(sum((folder / file).stat().st_size for file in FILES) / 1e6)
    return SecondJudge(judge, name, checksums, megabytes, None if is_folder else folder.name)


def _asked(cases: list[LabelledCandidate]) -> list[LabelledCandidate]:
    """Those that a second opinion would be asked about, in a sample of the pages."""
    lost = {x.place for x in cases if x.is_right and not is_worth_asking(x.document, x.candidate)}
    return [
        case
        for case in cases
        if case.counts and case.place not in lost and is_worth_asking(case.document, case.candidate)
        if hash_word(case.page.marked.text) < _SHARES[case.page.project.sort] * 2**32
    ]


def _judge_only(judge: Judge, cases: list[LabelledCandidate]) -> None:
    """The writers' rates stay as the first judge estimated them."""
    judged(judge, [case.candidate for case in cases])
