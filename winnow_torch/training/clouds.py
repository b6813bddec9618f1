"""`experiment=checker`: from plain text to a model file for `winnow check --model`."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from winnow_torch.corpora.cache import digest
from winnow_torch.errors import WinnowError, printable
from winnow_torch.features.extraction import Extractor
from winnow_torch.features.lexicon import Lexicon
from winnow_torch.features.templates import parse_templates, reach_of
from winnow_torch.learn.checkpoints import Checkpoints
from winnow_torch.learn.devices import choose_device
from winnow_torch.learn.features.contexts import Contexts
from winnow_torch.learn.features.space import learn_features
from winnow_torch.learn.features.word_classes import word_classes
from winnow_torch.learn.memory import on_host
from winnow_torch.learn.winnow import Winnow
from winnow_torch.model.any_word import AnyWordModel
from winnow_torch.model.file import BUNDLED_MODEL, load_model, save_model
from winnow_torch.model.model import Model, SetModel, merge
from winnow_torch.runs.files import read_csv, write_csv, write_text
from winnow_torch.runs.jobs import Finished
from winnow_torch.runs.tables import markdown, plain
from winnow_torch.storage import Array, load_header
from winnow_torch.text.cases import collect_cases, count_cases
from winnow_torch.text.confusion_sets import ConfusionSet, parse_set, set_name
from winnow_torch.text.corpus import Corpus, Shard
from winnow_torch.text.hashing import draws
from winnow_torch.training.export import DirectionFigures, collapse, tune
from winnow_torch.training.settings import CheckerSettings, TrainingSettings
from winnow_torch.training.slip_rates import floors

log = logging.getLogger(__name__)

MODEL_FILE = "model.safetensors"
_FIGURES_FILE = "directions.csv"
_COLUMNS = (
    *("confusion_set", "accuracy", "written", "suggestion"),
    *("cases", "min_confidence", "recall", "false_alarms", "safe", "more_words"),
)
_GROUP_CASES = 1_000_000  # sets are trained in groups of about this size, which bounds memory
_LEAST_CAP = 15_000
_MOST_SLIPS = 0.02  # for each right use of the written word, in a direction that is not listed
_STYLE_RATE = 0.1  # no slip, so it is not measured: many writers follow no rule
_MIN_PIECES = 200  # long documents are held out in pieces, so that few documents still split


def train_checker(
    settings: TrainingSettings, text: Corpus, folder: Path, checkpoints: Checkpoints
) -> Model:
    """The sets' clouds. Their figures are written to the folder, but not yet the model."""
    trainer = _Trainer(settings, settings.checker, text, checkpoints)
    groups = list(_groups(settings.sets, trainer.sizes))
    parts = []
    for number, sets in enumerate(groups, start=1):
        log.info("Training group %d of %d: %d sets", number, len(groups), len(sets))
        parts.append(trainer.resumed_or_trained(sets))
    log.info("Thresholds were set on %d held-out words", trainer.held_out_words)
    return _merged(
        folder, [model for model, _ in parts], [row for _, rows in parts for row in rows]
    )


def with_rates_of(table: AnyWordModel | None, model: SetModel) -> SetModel:
    """With the table's fitted slip rates for the pairs that it knows, unless they are too low."""
    if not table or model.is_style:
        return model
    rates, least = model.slip_rates.copy(), floors(model.members, table.vocabulary)
    for written, meant in np.ndindex(rates.shape):
        direction = table.direction(model.members[written], model.members[meant])
        if direction >= 0:
            rate = max(np.exp(table.directions.log_rates[direction]), least[written, meant])
            rates[written, meant] = float(f"{rate:.3g}")
    return replace(model, slip_rates=rates)


def write_model(model: Model, folder: Path) -> None:
    save_model(model, folder / MODEL_FILE)
    print(f"The model is {printable(str(folder / MODEL_FILE))}\n")


def merge_parts(jobs: Sequence[Finished[None]], folder: Path) -> None:
    """Join the models of a sweep over `part`. Those of any other sweep are left apart."""
    jobs = [job for job in jobs if "any_word" not in load_header(job.folder / MODEL_FILE)]
    if len({tuple(pair for pair in job.swept if pair[0] != "part") for job in jobs}) != 1:
        return
    models = [load_model(job.folder / MODEL_FILE) for job in jobs]
    rows = [row for job in jobs for row in read_csv(job.folder / _FIGURES_FILE)]
    write_model(_merged(folder, models, rows), folder)


class _Trainer:
    def __init__(
        self,
        settings: TrainingSettings,
        checker: CheckerSettings,
        text: Corpus,
        checkpoints: Checkpoints,
    ) -> None:
        self._settings, self._checker, self._checkpoints = settings, checker, checkpoints
        self._device = choose_device(settings.device)
        self._lender = load_model(BUNDLED_MODEL).any_word
        self._held_out = text.select(self._is_held_out)
        self.train = text.select(lambda shard: ~self._is_held_out(shard))
        self.held_out_words = self._held_out.count_words()
        counts = count_cases(self.train, settings.sets)
        caps = _caps(counts, settings.cap, checker.imbalance)
        self._caps = dict(zip(settings.sets, caps.tolist(), strict=True))
        self.sizes: Array = np.minimum(counts, caps[:, None]).sum(axis=1)  # cases, by set
        recipe = (_COLUMNS, settings.recipe, checker, settings.seed, settings.cap, settings.fused)
        self._key = digest(recipe, *(shard.tokens for shard in text))
        log.info("Inducing word classes")
        self._classes = word_classes(self.train, self._device, settings.recipe.class_passes)

    def resumed_or_trained(self, sets: list[ConfusionSet]) -> tuple[Model, list[list[str]]]:
        model_path = self._checkpoints.path(digest(self._key, sets))
        figures_path = self._checkpoints.path(digest(self._key, sets), ".csv")
        try:
            return load_model(model_path), read_csv(figures_path)
        except (WinnowError, OSError):
            model, directions = self._train(sets)
        share = self._checker.held_out_fraction
        rows = [
            _row(direction, (direction.words_needed - self.held_out_words) / share)
            for direction in directions
        ]
        write_csv(figures_path, _COLUMNS, rows)
        save_model(model, model_path)
        return model, rows

    def _train(self, sets: list[ConfusionSet]) -> tuple[Model, list[DirectionFigures]]:
        settings, recipe = self._settings, self._settings.recipe
        templates = parse_templates(recipe.templates)
        caps = np.array([self._caps[members] for members in sets])
        cases = collect_cases(self.train, sets, reach_of(templates), settings.seed, caps)
        lexicon = Lexicon(classes=self._classes)
        contexts = Contexts.of(cases, templates, lexicon, self._device)
        space, examples = learn_features(contexts, recipe.pruning, bool(settings.fused))
        winnow = Winnow(recipe, self._checkpoints, fused=bool(settings.fused))
        winnow.fit(examples)
        assert examples.with_feature is not None
        learned = (winnow.word_weights(), examples.with_feature.sum(dim=1))
        keys, bounds, weights, counts = on_host(space.keys, space.bounds, *learned)

        held_out = collect_cases(self._held_out, sets, reach_of(templates))
        extractor = Extractor(templates, lexicon, held_out.words)
        models, directions = [], []
        for lane, members in enumerate(sets):
            rows = slice(*bounds[lane : lane + 2])
            own_keys = keys[rows].astype(np.uint32)  # without their lane
            min_effect = self._checker.min_effect
            model = collapse(members, own_keys, weights[rows], counts[rows], min_effect)
            model, figures = tune(
                self._with_priors(model, cases.counts[lane, : len(members)]),
                extractor,
                held_out.windows[lane],
                held_out.labels[lane],
                self._checker.false_alarms_per_million,
                self.held_out_words,
            )
            models.append(model)
            directions += figures
        return Model(recipe.templates, self._classes, models), directions

    def _with_priors(self, model: SetModel, counts: Array) -> SetModel:
        checker, members = self._checker, model.members
        # One rate for all would make most uses of a rare word (knot) slips for a common one (not).
        counts = counts.clip(min=1)
        is_style = any(set(parse_set(line)) == set(members) for line in checker.style_sets)
        rates = np.minimum(checker.slip_rate, _MOST_SLIPS * counts[:, None] / counts)
        rates = np.full_like(rates, _STYLE_RATE) if is_style else rates
        model = with_rates_of(self._lender, replace(model, slip_rates=rates, is_style=is_style))
        rates = model.slip_rates
        for cell in np.ndindex(rates.shape):
            direction = " -> ".join(members[label] for label in cell)
            rates[cell] = checker.slip_rates.get(direction, rates[cell])
        return model

    def _is_held_out(self, shard: Shard) -> Array:
        documents = shard.documents.astype(np.int64)
        place = np.arange(len(documents)) - np.searchsorted(documents, documents)
        pieces = documents << 16 | place // max(1, len(documents) // _MIN_PIECES)
        chance = draws(pieces, "held out", self._settings.seed, shard.identity)
        return chance < self._checker.held_out_fraction


def _caps(counts: Array, cap: int | None, imbalance: float | None) -> Array:
    """By set. Beside a rare word, more cases of a common one cost time and teach little."""
    caps = np.full(len(counts), cap or np.inf)
    if imbalance:
        second_commonest = np.sort(counts, axis=1)[:, -2]
        caps = np.minimum(caps, np.maximum(imbalance * second_commonest, _LEAST_CAP))
    return caps


def _groups(sets: list[ConfusionSet], sizes: Array) -> Iterator[list[ConfusionSet]]:
    """Sets of equal size go together, since every set in a group has the largest one's clouds."""
    group: list[ConfusionSet] = []
    total = 0
    for members, size in sorted(zip(sets, sizes, strict=True), key=lambda pair: len(pair[0])):
        if group and (total + size > _GROUP_CASES or len(members) > len(group[0])):
            yield group
            group, total = [], 0
        group.append(members)
        total += size
    yield group


def _row(direction: DirectionFigures, more_words: float) -> list[str]:
    """With `more_words` of text, a direction that is on could be shown to be safe."""
    is_on = direction.confidence is not None
    return [
        set_name(direction.confusion_set),
        f"{100 * direction.set_accuracy:.1f}",
        direction.written,
        direction.suggestion,
        str(direction.cases),
        "off" if direction.confidence is None else f"{direction.confidence:.2f}",
        f"{direction.recall:.2f}",
        str(direction.false_alarms),
        "yes" if is_on and more_words <= 0 else "no",
        f"{float(f'{more_words:.2g}'):.0f}" if is_on and more_words > 0 else "",
    ]


def _merged(folder: Path, parts: Sequence[Model], rows: list[list[str]]) -> Model:
    model = merge(parts)
    rows = sorted(rows)
    write_csv(folder / _FIGURES_FILE, _COLUMNS, rows)
    on = sum(np.isfinite(cloud.thresholds).sum() for cloud in model.sets)
    summary = f"{len(model.sets)} sets, with {on} of {len(rows)} directions on."
    if lacking := [float(row[-1]) for row in rows if row[-1]]:
        summary += (
            f" The fixes of {len(lacking)} of them are never safe, since the held-out text does not"
            " show that they keep checker.false_alarms_per_million."
            f" That would take at least {min(lacking):,.0f} more words of text."
        )
    table = [_COLUMNS, *rows]
    write_text(folder / "report.md", f"# checker\n\n{summary}\n\n{markdown(table)}\n")
    print(f"\n{plain(table)}\n\n{summary}")
    if not on:
        log.warning("Every direction is off: the text has too few cases of these sets")
    return model
