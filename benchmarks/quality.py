"""What the benchmarks of the checker's findings share."""

import re
from dataclasses import replace

from winnow_torch.checker.detectors import clouds
from winnow_torch.checker.pipeline import Pipeline
from winnow_torch.checker.second_opinion import SecondOpinion
from winnow_torch.corpora import nltk_corpora, nltk_data
from winnow_torch.model.judge import UNFITTED
from winnow_torch.model.model import Model

NLTK_URL = "https://raw.githubusercontent.com/nltk/nltk_data/gh-pages/packages"
FICTION = "klmnp"  # the letters of those sections of Brown


def variants(model: Model, thorough: bool) -> dict[str, Pipeline]:
    """The checker and its parts. Alone, the clouds report what is likelier wrong than right."""
    pipelines = {"winnow": Pipeline(model)}
    if thorough:
        pipelines["--thorough"] = Pipeline(model, second_opinion=SecondOpinion(model))
    pipelines["Without the clouds"] = Pipeline(replace(model, sets=[]))
    sets = [replace(one, thresholds=one.thresholds.clip(min=0)) for one in model.sets]
    plain = replace(model, sets=sets, any_word=None, speller=None, judge=UNFITTED)
    pipelines["The clouds alone"] = Pipeline(plain, detectors=[clouds.detect])
    return pipelines


def brown_documents(sections: str = "a-z") -> list[list[str]]:
    """Each one's sentences, with their marks spaced as a writer would."""
    documents = nltk_corpora.brown_documents(nltk_data.obtain("brown", NLTK_URL), sections)
    return [[_as_written([word for word, _ in one]) for one in text] for text in documents]


def _as_written(tokens: list[str]) -> str:
    return re.sub(r" (?=[,.;:?!)\]”])|(?<=[(\[“]) ", "", " ".join(tokens))
