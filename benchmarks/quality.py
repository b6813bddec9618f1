"""What the benchmarks of the checker's findings share."""

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from other_checkers import OTHERS, Checker

from winnow_torch.checker.detectors import clouds
from winnow_torch.checker.pipeline import Pipeline
from winnow_torch.checker.rewording import Edit
from winnow_torch.checker.scoring import checked, edit_of
from winnow_torch.checker.second_opinion import SecondOpinion
from winnow_torch.corpora import nltk_corpora, nltk_data
from winnow_torch.model.file import BUNDLED_MODEL, load_model
from winnow_torch.model.judge import UNFITTED
from winnow_torch.model.model import Model

NLTK_URL = "https://raw.githubusercontent.com/nltk/nltk_data/gh-pages/packages"


def variants(model: Model, thorough: bool) -> dict[str, Pipeline]:
    """The checker and its parts. Alone, the clouds report what is likelier wrong than right."""
    pipelines = {"winnow": Pipeline(model)}
    if thorough:
        pipelines["--thorough"] = Pipeline(model, second_opinion=SecondOpinion(model))
    pipelines["Without the clouds"] = Pipeline(replace(model, sets=[]))
    sets = [replace(cloud, thresholds=cloud.thresholds.clip(min=0)) for cloud in model.sets]
    plain = replace(model, sets=sets, any_word=None, speller=None, judge=UNFITTED)
    pipelines["The clouds alone"] = Pipeline(plain, detectors=[clouds.detect])
    return pipelines


def checkers(options: Namespace, **more: Pipeline) -> dict[str, Checker]:
    """Ours and the others, or those that `--only` names."""
    is_thorough = not options.only or "--thorough" in options.only
    pipelines = variants(load_model(options.model), is_thorough) | more
    ours: dict[str, Checker] = {
        name: partial(_edits, pipeline) for name, pipeline in pipelines.items()
    }
    return {
        name: checker
        for name, checker in (ours | OTHERS).items()
        if name in (options.only or [name])
    }


def add_choices(parser: ArgumentParser) -> None:
    parser.add_argument("--model", type=Path, default=BUNDLED_MODEL)
    parser.add_argument("--only", action="append", metavar="NAME", help="run just this checker")


def _edits(pipeline: Pipeline, texts: Sequence[str]) -> list[list[Edit]]:
    return [list(map(edit_of, found)) for found in checked(pipeline, texts)]


def brown_documents(sections: str = "a-z") -> list[list[str]]:
    """Each one's sentences, with their marks spaced as a writer would."""
    documents = nltk_corpora.brown_documents(nltk_data.obtain("brown", NLTK_URL), sections)
    return [
        [_as_written([word for word, _ in sentence]) for sentence in text] for text in documents
    ]


def _as_written(tokens: list[str]) -> str:
    return re.sub(r" (?=[,.;:?!)\]”])|(?<=[(\[“]) ", "", " ".join(tokens))
