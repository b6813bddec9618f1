"""The config as checked, typed values. conf/ documents each key."""

import os
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from winnow_torch.corpora.library import CORPUS_NAMES, Library
from winnow_torch.errors import WinnowError, require
from winnow_torch.features.templates import parse_templates
from winnow_torch.learn.settings import WinnowSettings
from winnow_torch.storage import cache_folder
from winnow_torch.text.confusion_sets import ConfusionSet, parse_sets, read_sets
from winnow_torch.text.reading import check_encoding

PRUNINGS = ("minimal", "chi_square")
_ADAPTING = ("sup_unsup", "corruption_curve", "adaptation_curve")
EXPERIMENTS = ("pruned_vs_unpruned", "across_corpus", *_ADAPTING, "learning_curve")
_PACKAGE = Path(__file__).parents[1]
CONFIG_DIR = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"
OmegaConf.register_new_resolver("words", lambda name: str(CONFIG_DIR / "words" / name))


@dataclass(kw_only=True)
class Recipe(WinnowSettings):
    name: str
    templates: list[str]
    pruning: str
    class_passes: int = 1
    repeats: int = 1
    default_cap: int | None = 50_000  # only the config reads it
    window: int = 10  # the same, for the templates

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.window >= 1, "window", self.window, "at least 1")
        parse_templates(self.templates)
        require(self.pruning in PRUNINGS, "pruning", self.pruning, " or ".join(PRUNINGS))
        require(self.class_passes >= 1, "class_passes", self.class_passes, "at least 1")
        require(self.repeats >= 1, "repeats", self.repeats, "at least 1")

    def for_winnow(self) -> WinnowSettings:
        return WinnowSettings(**{x.name: getattr(self, x.name) for x in fields(WinnowSettings)})


@dataclass
class Settings:
    experiment: str
    recipe: Recipe
    confusion_sets: Any  # a path, or a list
    train_corpus: str
    test_corpus: str | None
    extra_corpus: str | None
    encoding: str | None
    seed: int
    train_fraction: float
    adapt_fraction: float
    corruption: Any  # a level, or a list of them
    validation: bool
    cap: int | None
    part: int
    parts: int
    device: str
    cache_dir: str | None
    checkpoint_seconds: float
    nltk_url: str
    text_key: str = "text"
    fused: bool | None = False
    text_fractions: list[float] | None = None
    adapt_corpus: str | None = None
    plots: bool | None = None

    def __post_init__(self) -> None:
        for name in ("train_fraction", "adapt_fraction"):
            require(0 < getattr(self, name) < 1, name, getattr(self, name), "between 0 and 1")
        levels = self.corruption if isinstance(self.corruption, list) else [self.corruption]
        in_range = all(isinstance(level, int | float) and 0 <= level <= 1 for level in levels)
        require(bool(levels) and in_range, "corruption", self.corruption, "from 0 to 1")
        self.levels = sorted({float(level) for level in levels})
        shares = self.text_fractions
        in_range = shares is None or (bool(shares) and all(0 < share <= 1 for share in shares))
        require(in_range, "text_fractions", shares, "above 0 and at most 1")
        require(self.cap is None or self.cap >= 1, "cap", self.cap, "null or at least 1")
        check_encoding(self.encoding)
        for name in ("train_corpus", "test_corpus", "extra_corpus", "adapt_corpus"):
            _check_corpus(name, getattr(self, name))
        if self.experiment in _ADAPTING and not self.test_corpus:
            raise WinnowError(f"experiment={self.experiment} needs a test_corpus")
        if self.adapt_corpus and self.experiment not in _ADAPTING:
            raise WinnowError(f"adapt_corpus is only for the experiments {', '.join(_ADAPTING)}")

        self.all_sets = _confusion_sets(self.confusion_sets, self.encoding)
        count = len(self.all_sets)
        require(1 <= self.parts <= count, "parts", self.parts, f"from 1 to {count}")
        require(0 <= self.part < self.parts, "part", self.part, "from 0 to below parts")
        self.sets = self.all_sets[self.part :: self.parts]

    @property
    def tests_across(self) -> bool:
        return bool(self.test_corpus) and self.experiment != "pruned_vs_unpruned"

    @property
    def library(self) -> Library:
        folder = Path(self.cache_dir).expanduser() if self.cache_dir else cache_folder()
        return Library(folder, self.encoding, self.nltk_url, self.text_key)


def _confusion_sets(value: object, encoding: str | None) -> list[ConfusionSet]:
    if isinstance(value, list):
        return parse_sets(",".join(map(str, x)) if isinstance(x, list) else str(x) for x in value)
    return read_sets(Path(str(value)).expanduser(), encoding)


def _check_corpus(setting: str, source: str | None) -> None:
    if source not in (None, *CORPUS_NAMES) and not os.path.exists(os.path.expanduser(source or "")):
        raise WinnowError(
            f"{setting}={source}: no such file or folder, and not one of {', '.join(CORPUS_NAMES)}"
        )
