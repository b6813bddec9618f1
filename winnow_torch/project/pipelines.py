"""The pipeline that goes with some settings. Models are loaded once."""

import os
from argparse import Namespace
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from winnow_torch.checker.pipeline import Pipeline
from winnow_torch.checker.second_opinion import SecondOpinion
from winnow_torch.errors import WinnowError
from winnow_torch.model.file import BUNDLED_MODEL, load_model
from winnow_torch.model.model import Model
from winnow_torch.project.config import Config, config_of
from winnow_torch.project.word_lists import words_for


def with_options(config: Config, options: Namespace) -> Config:
    """The command line wins."""
    switches = ((tuple(options.enable), tuple(options.disable)),)
    names = ("sensitivity", "model", "language_model", "thorough", "dialect")
    values = {name: getattr(options, name) for name in names}
    return config.under(
        Config(
            switches=switches, words=tuple(options.words), may_download=options.thorough, **values
        )
    )


def settings_of(name: str, options: Namespace) -> Config:
    return with_options(config_of(name, options.config), options)


def pipeline_for(config: Config) -> Pipeline:
    path = config.model or BUNDLED_MODEL
    version = os.stat(path).st_mtime_ns if os.path.isfile(path) else 0
    return _pipeline(
        replace(config, path=None, include=(), exclude=(), model=path), version, words_for(config)
    )


@lru_cache(maxsize=32)
def _pipeline(config: Config, version: int, words: frozenset[str]) -> Pipeline:
    model = _model(config.model, version)
    second = None
    if config.thorough:
        second = _second_opinion(model, config.language_model, bool(config.may_download))
    if isinstance(second, str):
        raise WinnowError(second)
    sensitivity = 1.0 if config.sensitivity is None else config.sensitivity
    return Pipeline(
        model,
        sensitivity,
        config.switches,
        config.accept,
        second,
        words=words,
        dialect=config.dialect,
    )


@lru_cache(maxsize=4)
def _model(path: Path, version: int) -> Model:
    return load_model(path)


@lru_cache(maxsize=2)
def _second_opinion(model: Model, folder: Path | None, may_download: bool) -> SecondOpinion | str:
    """Or what went wrong, so that a failed download is not tried again for each file."""
    try:
        return SecondOpinion(model, folder, may_download)
    except WinnowError as error:
        return str(error)
