"""The experiments' clouds, as a scikit-learn classifier."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Self

import numpy as np
import torch
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import check_consistent_length, check_random_state, column_or_1d
from sklearn.utils.multiclass import check_classification_targets, unique_labels
from sklearn.utils.validation import check_is_fitted, validate_data

from winnow_torch.classifier import file, inputs, pickles, weighting
from winnow_torch.classifier.inputs import as_array
from winnow_torch.classifier.rows import FeatureRows, with_room
from winnow_torch.classifier.verdict import LEAST_EXAMPLES, Verdict
from winnow_torch.classifier.weighting import Weighted
from winnow_torch.errors import ArgumentError
from winnow_torch.learn.batches import Batch
from winnow_torch.learn.calibration import log_softmax
from winnow_torch.learn.clouds import Clouds
from winnow_torch.learn.devices import choose_device, use_fused
from winnow_torch.learn.examples import Examples
from winnow_torch.learn.memory import on_device
from winnow_torch.learn.settings import WinnowSettings
from winnow_torch.learn.sparse import SparseRows
from winnow_torch.learn.winnow import Winnow
from winnow_torch.storage import Array
from winnow_torch.text.hashing import draws

_RECENT = 2000  # examples that were scored before they were learned, and that set the verdict
_HELD_BACK = 0.15  # of the examples in `fit`, for that purpose
_REFIT_AFTER = 1.05  # `partial_fit` fits the verdict again when the examples have grown by this
_BALANCED_START = 0.3  # in units of 1/d, for each of two weights that cancel
_LONGEST_STEP = 4.0  # times the usual one, for a heavy example
_SETTINGS = ("alpha", "betas", "margin", "passes", "steps_per_pass", "averaging")


class WinnowClassifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """A cloud of Winnow nodes for each class, each cloud joined by Weighted Majority.

    `X` is a SciPy sparse matrix, an array or a torch tensor, dense or sparse. Winnow's features
    are on or off: a value above `binarize` is on, and its size is not used.

    >>> WinnowClassifier().fit([[1, 0], [0, 1]], ["a", "b"]).predict([[0, 1]]).tolist()
    ['b']

    Args:
        alpha: the factor of a promotion.
        betas: the factor of a demotion, one for each member of a cloud.
        margin: nodes learn until they clear their threshold of 1 by this much.
        passes: over the examples in `fit`. `partial_fit` makes one.
        steps_per_pass: batches in a pass. None is one example at a time, as in the paper.
        averaging: the last share of `fit`, over which the weights are averaged.
        balanced: also keep weights against each class. It suits dense features, such as pixels.
        class_weight: a weight for each class, or "balanced" to give all classes the same sum.
        fused: learn one example at a time, by the CPU kernel. None does so where it can.
        binarize: the value above which a feature is on.
        device: "cpu", "cuda" or "mps". "auto" follows a tensor `X`, and otherwise prefers CUDA.
        random_state: seeds the order of the examples in `fit`.
    """

    clouds_: Clouds
    _rows: FeatureRows
    _weighed: int  # rows that came to `partial_fit` with weights
    _mean_weight = 1.0  # of those

    def __init__(
        self,
        *,
        alpha: float = 1.2,
        betas: Sequence[float] = (0.8, 0.825, 0.85, 0.875, 0.9),
        margin: float = 0.3,
        passes: int = 8,
        steps_per_pass: int | None = 64,
        averaging: float = 0.5,
        balanced: bool = False,
        class_weight: Mapping[Any, float] | str | None = None,
        fused: bool | None = False,
        binarize: float = 0.0,
        device: str | torch.device = "auto",
        random_state: int | np.random.RandomState | None = 0,
    ) -> None:
        self.alpha, self.betas, self.margin, self.passes = alpha, betas, margin, passes
        self.steps_per_pass, self.averaging, self.binarize = steps_per_pass, averaging, binarize
        self.balanced, self.class_weight, self.fused = balanced, class_weight, fused
        self.device, self.random_state = device, random_state

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Some examples join only for the later passes, so that they can first be scored unseen."""
        self.__dict__.pop("clouds_", None)  # so that a failure leaves it unfitted
        settings, device = self._settings(), self._device(X)
        fused = use_fused(self.fused, device)
        x, y = self._validated(X, y, device, reset=True)
        by_sample = weighting.sample_weights(sample_weight, len(y))
        if not by_sample.any():
            raise ValueError("every sample weight is zero")
        by_class = weighting.class_weights(self.class_weight, y, unique_labels(y), by_sample)
        if not len(rows := np.flatnonzero(by_sample * by_class)):
            raise ValueError("every class weight is zero")
        self.classes_ = unique_labels(y[by_sample > 0])
        data = Weighted(x, self.classes_.searchsorted(y), by_sample * by_class).take(rows)
        copies = weighting.as_copies(by_sample[rows]) * weighting.as_copies(by_class[rows])
        seed = int(check_random_state(self.random_state).randint(1 << 30))
        self._reset(settings, device)
        data = self._met(data, settings)
        data, chances = weighting.shuffled(data, copies, self._rows.features(), seed)
        self._start_once(data.x)
        is_late = chances < min(_HELD_BACK, _RECENT / len(chances))
        if is_late.sum() >= LEAST_EXAMPLES and not is_late.all() and self.passes > 1:
            early = replace(settings, passes=self.passes // 2)
            Winnow(early, fused=fused).fit(
                self._examples(data.take(np.flatnonzero(~is_late))), self.clouds_
            )
            self._score_unseen(data.take(np.flatnonzero(is_late)))
            settings = replace(settings, passes=self.passes - early.passes)
        Winnow(settings, fused=fused).fit(self._examples(data), self.clouds_)
        return self

    def partial_fit(self, X: Any, y: Any, classes: Any = None, sample_weight: Any = None) -> Self:
        """One pass, in the order given. The first call needs `classes`: all that will ever come."""
        settings, device = self._settings(), self._device(X)
        is_first = not hasattr(self, "clouds_")
        device = device if is_first else self.clouds_.seen.device
        fused = use_fused(self.fused, device)
        if is_first and classes is None:
            raise ValueError("classes must be passed on the first call to partial_fit")
        known = self.classes_ if classes is None else unique_labels(as_array(classes))
        if not (is_first or np.array_equal(known, self.classes_)):
            raise ValueError(f"classes={classes!r} is not the same as before: {self.classes_!r}")
        if self.class_weight == "balanced":
            raise ValueError("partial_fit cannot count the classes: give class_weight as a dict")
        table = None if is_first else self.clouds_.table
        if table and (table.members, table.is_balanced) != (len(settings.betas), self.balanced):
            raise ValueError("the number of betas and `balanced` can change only before a new fit")
        x, y = self._validated(X, y, device, reset=is_first)
        if len(strangers := np.setdiff1d(y, known)):
            raise ValueError(f"y has labels that are not in classes: {strangers.tolist()}")
        weights = weighting.sample_weights(sample_weight, len(y))
        weights *= weighting.class_weights(self.class_weight, y, known, weights)
        self.classes_ = known
        if is_first:
            self._reset(settings, device)
        if not weights.any():
            return self
        data = Weighted(x, known.searchsorted(y), weights).take(np.flatnonzero(weights))
        if sample_weight is not None or self.class_weight is not None:
            earlier, self._weighed = self._weighed, self._weighed + len(data.weights)
            self._mean_weight *= earlier / self._weighed
            self._mean_weight += float((data.weights / self._weighed).sum())
            data = data._replace(weights=data.weights / self._mean_weight)
        data = self._met(data, settings)
        self._start_once(data.x)
        self._learn_once(data, settings, fused)
        return self

    def _learn_once(self, data: Weighted, settings: WinnowSettings, fused: bool) -> None:
        """In growing pieces, so that each is scored by clouds that know most earlier rows."""
        start, count = 0, len(data.labels)
        while start < count:
            size = max(int(self.clouds_.seen) // 4, LEAST_EXAMPLES)
            piece = data.take(np.arange(start, min(start + size, count)))
            start += size
            self._score_unseen(piece)
            examples = self._examples(piece)
            if len(examples) == 1:  # a schedule would cost more than the step
                self.clouds_.step(Batch.of(examples.x, examples.labels, examples.weights_or_ones()))
            else:
                steps = self.steps_per_pass and max(self.steps_per_pass * len(examples) // count, 4)
                once = replace(settings, passes=1, averaging=0, steps_per_pass=steps)
                Winnow(once, fused=fused).fit(examples, self.clouds_)

    @property
    def coef_(self) -> Array:
        """(classes, features), or one row for two: what a feature that is on adds to a logit."""
        return self._linear()[:, :-1]

    @property
    def intercept_(self) -> Array:
        return self._linear()[:, -1]

    def decision_function(self, X: Any) -> Array:
        """Logits by class. For two classes, the log-odds of the second."""
        logits = self._logits(X)
        return logits[:, 1] - logits[:, 0] if len(self.classes_) == 2 else logits

    def predict_log_proba(self, X: Any) -> Array:
        return log_softmax(self._logits(X))

    def predict_proba(self, X: Any) -> Array:
        chances: Array = np.exp(self.predict_log_proba(X))
        return chances

    def predict(self, X: Any) -> Array:
        best = self._logits(X).argmax(axis=1)
        labels: Array = self.classes_[best]
        return labels

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        return float(super().score(X, as_array(y), as_array(sample_weight)))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a safetensors file, from which `load` can predict and go on learning."""
        check_is_fitted(self)
        self._settings()
        parameters = {name: value for name, value in self.get_params().items() if name != "device"}
        fitted = {name: getattr(self, name) for name in file.FITTED if hasattr(self, name)}
        file.save(Path(path), parameters, fitted)

    @classmethod
    def load(cls, path: str | os.PathLike[str], device: str | torch.device = "auto") -> Self:
        stored = file.Stored(Path(path))
        self = cls(**stored.parameters, device=device)
        has_number = ":" in str(device)
        place = torch.device(device) if has_number else choose_device(str(device), fused=self.fused)
        for name, value in stored.fitted(self._settings(), place).items():
            setattr(self, name, value)
        return self

    def __getstate__(self) -> dict[str, Any]:
        return pickles.packed(super().__getstate__())

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(pickles.unpacked(state))

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "clouds_")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.classifier_tags.poor_score = True  # on scikit-learn's blobs, which are not binary
        return tags

    def _settings(self) -> WinnowSettings:
        values = {name: getattr(self, name) for name in _SETTINGS}
        values["averaging"] = self.averaging if self.steps_per_pass else 0
        try:
            values["betas"] = list(map(float, self.betas))
            return WinnowSettings(**values, link_all=bool(self.balanced))
        except TypeError as error:
            raise ValueError(str(error)) from error

    def _device(self, X: Any) -> torch.device:
        if self.device == "auto" and isinstance(X, torch.Tensor) and not self.fused:
            return X.device
        kind, _, number = str(self.device).partition(":")
        device = choose_device(kind, fused=self.fused)
        if not number:
            return device
        if not (number.isdigit() and int(number) < max(torch.cuda.device_count(), 1)):
            raise ArgumentError(f"device={self.device}: there is no device of that number")
        return torch.device(device.type, int(number))

    def _reset(self, settings: WinnowSettings, device: torch.device) -> None:
        self._rows = FeatureRows(np.zeros(0), self.n_features_in_ + 1)
        classes, balanced = len(self.classes_), bool(self.balanced)
        self._margins, self._labels = np.zeros((0, classes)), np.zeros(0, np.int64)
        self._verdict = Verdict.fitted(self._margins, self._labels)
        self._fitted_at = self._weighed = 0
        self.clouds_ = Clouds(1, classes, balanced=balanced, device=device, **settings.for_clouds())

    def _met(self, data: Weighted, settings: WinnowSettings) -> Weighted:
        """Give each of their features a row of weights, and number them by those rows."""
        self._rows.meet(data.x)
        self.clouds_ = with_room(self.clouds_, settings, self._rows.count)
        return data._replace(x=self._rows.renumbered(data.x))

    def _start_once(self, x: SparseRows) -> None:
        share = _BALANCED_START if self.balanced else 1
        self.clouds_.table.start_once(first_weight=share * len(x) / len(x.columns))

    def _examples(self, data: Weighted) -> Examples:
        put = partial(on_device, device=self.clouds_.seen.device)
        counts = np.bincount(data.labels, minlength=len(self.classes_))[None]
        labels, bounds, weights = put(data.labels), put(np.array([0, data.x.width])), None
        if not np.allclose(data.weights, 1):
            weights = put(data.weights.clip(max=_LONGEST_STEP).astype(np.float32))
        return Examples(data.x, torch.zeros_like(labels), labels, bounds, put(counts), weights)

    def _score_unseen(self, data: Weighted) -> None:
        """The verdict is fitted to a sample of them, which is drawn by their weights."""
        seen = int(self.clouds_.seen.sum()) + len(data.labels)
        chances = draws(seen - np.arange(len(data.labels)), "copies")
        copies = weighting.rounded(data.weights.clip(max=_RECENT), chances)
        kept = slice(-min(_RECENT, seen // 2 + 1), None)  # the older half is too unlike today's
        margins = self._margins_of(data.x).repeat(copies, axis=0)
        self._margins = np.vstack([self._margins, margins])[kept]
        self._labels = np.append(self._labels, data.labels.repeat(copies))[kept]
        if seen >= _REFIT_AFTER * self._fitted_at or seen >= self._fitted_at + _RECENT:
            self._verdict, self._fitted_at = Verdict.fitted(self._margins, self._labels), seen

    def _margins_of(self, x: SparseRows) -> Array:
        activations: Array = self.clouds_(x).cpu().numpy()
        return activations.astype(np.float64) - self.clouds_.rule.theta

    def _logits(self, X: Any) -> Array:
        check_is_fitted(self)
        x = inputs.binary(self._matrix(X, reset=False), self.binarize).to(self.clouds_.seen.device)
        return self._verdict.logits(self._margins_of(self._rows.renumbered(x)))

    def _linear(self) -> Array:
        """The logits' weights, with the intercept last."""
        check_is_fitted(self)
        clouds, weights = self.clouds_, np.zeros((self.n_features_in_ + 1, len(self.classes_)))
        collapsed = (clouds.weights * clouds.votes()).sum(dim=2)[1 : self._rows.count]
        weights[self._rows.features()] = collapsed.cpu().numpy()
        weights[-1] -= 0 if clouds.table.is_balanced else clouds.rule.theta
        weights *= self._verdict.scales
        weights[-1] += self._verdict.biases
        if len(self.classes_) == 2:
            return (weights[:, 1:] - weights[:, :1]).T
        return weights.T

    def _matrix(self, X: Any, reset: bool) -> torch.Tensor:
        if isinstance(X, torch.Tensor):
            x = inputs.checked(X)
            validate_data(self, x, skip_check_array=True, reset=reset)
            return x
        x = validate_data(self, X, accept_sparse="csr", dtype=inputs.DTYPES, reset=reset)
        return inputs.as_tensor(x)

    def _validated(
        self, X: Any, y: Any, device: torch.device, reset: bool
    ) -> tuple[SparseRows, Array]:
        x, y = self._matrix(X, reset), column_or_1d(as_array(y), warn=True)
        check_consistent_length(x, y)
        check_classification_targets(y)
        on = inputs.binary(x, self.binarize)
        is_early = reset or int(self.clouds_.seen) < 10
        if is_early and (lost := inputs.what_is_lost(x, self.binarize)):
            warning = f"Winnow's features are only on or off: {lost}"
            warnings.warn(warning, UserWarning, stacklevel=3)
        return on.to(device), y
