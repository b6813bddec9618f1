"""TensorBoard events. Each system in each condition is a run, so that they overlay in one chart.

TensorBoard wraps a run's name only at spaces and hyphens, and cuts off the rest. So names are short
words with spaces between.
"""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from tensorboard.compat.proto.summary_pb2 import Summary
from torch.utils.tensorboard import SummaryWriter
from torch.utils.tensorboard.summary import hparams

from winnow_torch.runs.settings import Settings
from winnow_torch.text.confusion_sets import set_name
from winnow_torch.text.hashing import hash_word

_LONGEST_NAME = 80
_WITHOUT_EFFECT = (
    "cache_dir",
    "checkpoint_seconds",
    "nltk_url",
    "plots",
    "default_cap",
    "any_word",  # it is left only where it is unset
    "templates",
    "joins",
    "slip_rates",
)


class Board:
    def __init__(self, folder: Path, label: str = "") -> None:
        self._folder, self._label = folder, label
        self._writers: dict[str, SummaryWriter] = {}
        self._drawn: set[tuple[str, str, int]] = set()

    def draw(self, run: str, curves: Mapping[str, Mapping[int, tuple[int, float]]]) -> None:
        """By tag and number, a point's step and value. One that is drawn already is left out."""
        by_step = defaultdict[int, list[Summary.Value]](list)
        for tag, points in curves.items():
            for number, (step, value) in points.items():
                if not math.isnan(value) and (run, tag, number) not in self._drawn:
                    self._drawn.add((run, tag, number))
                    by_step[step].append(Summary.Value(tag=tag, simple_value=value))
        for step, values in sorted(by_step.items()):
            self._writer(run)._get_file_writer().add_summary(Summary(value=values), step)

    def hparams(self, values: Mapping[str, object], metrics: Mapping[str, float]) -> None:
        """A row of the HParams table.

        No run declares the columns, since TensorBoard would use one run's for all. It then takes
        them from every run, with those that differ first. It also counts any curve below this
        folder as a column, so the row has a folder of its own.
        """
        plain = {k: v if isinstance(v, int | float | str) else str(v) for k, v in values.items()}
        _, start, end = hparams(plain, {})
        for summary in (start, end):
            self._writer("final")._get_file_writer().add_summary(summary)
        for tag, value in metrics.items():
            self.add("final", tag, value, 0)

    def write(self, run: str, tag: str, markdown: str) -> None:
        """In the Text tab, whose Markdown knows entities but few escapes."""
        text = re.sub(r"\\(.)", lambda match: f"&#{ord(match[1])};", markdown)
        self._writer(run).add_text(tag, text, 0)

    def close(self) -> None:
        for writer in self._writers.values():
            writer.close()

    def add(self, run: str, tag: str, value: float, step: int) -> None:
        if not math.isnan(value):
            self._writer(run).add_scalar(tag, value, step)

    def _writer(self, run: str) -> SummaryWriter:
        if run not in self._writers:
            folder = self._folder / as_name(f"{run} {self._label}")
            self._writers[run] = SummaryWriter(str(folder), max_queue=10_000)
        return self._writers[run]


def hyperparameters(settings: Settings, device: str) -> dict[str, object]:
    """The settings that bear on the result, under the keys that override them."""
    values: dict[str, Any] = asdict(settings) | {"device": device}
    while name := next((name for name, value in values.items() if isinstance(value, dict)), ""):
        inner = values.pop(name)
        values |= {f"{name}.{k}": v for k, v in inner.items() if k not in _WITHOUT_EFFECT}
    values["recipe"] = values.pop("recipe.name")
    if isinstance(settings.confusion_sets, list):
        values["confusion_sets"] = as_name("; ".join(map(set_name, settings.all_sets)))
    return {key: value for key, value in values.items() if key not in _WITHOUT_EFFECT}


def as_name(label: str) -> str:
    """A name that a folder can have on any system."""
    name = re.sub(r"[^\w=,.+@%-]+", " ", label).strip(". ")
    is_short = len(name) <= _LONGEST_NAME
    return name if is_short else f"{name[: _LONGEST_NAME - 9]}_{hash_word(label):08x}"
