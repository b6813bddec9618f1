"""The experiments' clouds, as a scikit-learn classifier."""

import json
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import torch
from scipy import sparse
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import check_random_state
from sklearn.utils.multiclass import check_classification_targets, unique_labels
from sklearn.utils.validation import check_is_fitted, validate_data

from winnow_torch.errors import WinnowError
from winnow_torch.features.space import Encoded
from winnow_torch.learn.clouds import Clouds
from winnow_torch.learn.devices import choose_device
from winnow_torch.learn.examples import Examples
from winnow_torch.learn.settings import WinnowSettings
from winnow_torch.learn.verdict import LEAST_EXAMPLES, Verdict
from winnow_torch.learn.winnow import Winnow
from winnow_torch.model.model import log_softmax
from winnow_torch.storage import Array, load_arrays, save_arrays

FORMAT_VERSION = 1
_RECENT = 2000  # examples that were scored before they were learned, and that set the verdict
_HELD_BACK = 0.15  # of the examples in `fit`, for that purpose
_REFIT_AFTER = 1.05  # `partial_fit` fits the verdict again when the examples have grown by this
_STATE = ("weights", "linked", "mistakes", "seen")  # of the clouds, as saved
_NOT_SETTINGS = ("binarize", "device", "random_state")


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
        binarize: the value above which a feature is on.
        device: "auto", "cpu", "cuda" or "mps".
        random_state: seeds the order of the examples in `fit`.
    """

    def __init__(
        self,
        *,
        alpha: float = 1.2,
        betas: Sequence[float] = (0.8, 0.825, 0.85, 0.875, 0.9),
        margin: float = 0.3,
        passes: int = 8,
        steps_per_pass: int | None = 64,
        averaging: float = 0.5,
        binarize: float = 0.0,
        device: str | torch.device = "auto",
        random_state: int | np.random.RandomState | None = 0,
    ) -> None:
        self.alpha, self.betas, self.margin, self.passes = alpha, betas, margin, passes
        self.steps_per_pass, self.averaging, self.binarize = steps_per_pass, averaging, binarize
        self.device, self.random_state = device, random_state

    def fit(self, X: Any, y: Any) -> Self:
        """Some examples join only for the later passes, so that they can first be scored unseen."""
        settings = self._settings()
        x, y = self._validated(X, y, reset=True)
        self.classes_ = unique_labels(y)
        order = check_random_state(self.random_state).permutation(len(y))
        x, labels = x[order], self.classes_.searchsorted(y[order])
        examples = self._examples(x, labels)
        self._start(settings, examples)
        late = min(int(_HELD_BACK * len(y)), _RECENT)
        if late >= LEAST_EXAMPLES and self.passes > 1:
            early = replace(settings, passes=self.passes // 2)
            Winnow(early).fit(self._examples(x[:-late], labels[:-late]), self.clouds_)
            self._score_unseen(self._examples(x[-late:], labels[-late:]))
            settings = replace(settings, passes=self.passes - early.passes)
        Winnow(settings).fit(examples, self.clouds_)
        return self

    def partial_fit(self, X: Any, y: Any, classes: Any = None) -> Self:
        """One pass, in the order given. The first call needs `classes`: all that will ever come."""
        settings, is_first = self._settings(), not hasattr(self, "clouds_")
        if is_first and classes is None:
            raise ValueError("classes must be passed on the first call to partial_fit")
        known = self.classes_ if classes is None else unique_labels(_on_host(classes))
        if not (is_first or np.array_equal(known, self.classes_)):
            raise ValueError(f"classes={classes!r} is not the same as before: {self.classes_!r}")
        x, y = self._validated(X, y, reset=is_first)
        if len(strangers := np.setdiff1d(y, known)):
            raise ValueError(f"y has labels that are not in classes: {strangers.tolist()}")
        self.classes_, labels = known, known.searchsorted(y)
        if is_first:
            self._start(settings, self._examples(x, labels))
        # In growing pieces, so that each is scored by clouds that know most of what came before.
        start = 0
        while start < len(y):
            size = max(int(self.clouds_.seen.sum()) // 4, LEAST_EXAMPLES)
            examples = self._examples(x[start : start + size], labels[start : start + size])
            steps = self.steps_per_pass and max(self.steps_per_pass * len(examples) // len(y), 4)
            self._score_unseen(examples)
            Winnow(replace(settings, passes=1, averaging=0, steps_per_pass=steps)).fit(
                examples, self.clouds_
            )
            start += size
        return self

    def decision_function(self, X: Any) -> Array:
        """Logits by class. For two classes, the log-odds of the second."""
        logits = self._logits(X)
        return logits[:, 1] - logits[:, 0] if len(self.classes_) == 2 else logits

    def predict_proba(self, X: Any) -> Array:
        chances: Array = np.exp(log_softmax(self._logits(X)))
        return chances

    def predict(self, X: Any) -> Array:
        best = self._logits(X).argmax(axis=1)
        labels: Array = self.classes_[best]
        return labels

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        return float(super().score(X, _on_host(y), sample_weight))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a safetensors file, from which `load` can predict and go on learning."""
        check_is_fitted(self)
        names = (*_STATE, "first_weight")
        arrays = {name: getattr(self.clouds_, name).cpu().contiguous().numpy() for name in names}
        arrays |= {"margins": self._margins, "labels": self._labels, **vars(self._verdict)}
        parameters = {name: value for name, value in self.get_params().items() if name != "device"}
        if isinstance(self.random_state, np.random.RandomState):
            parameters["random_state"] = None
        header = {"classifier_format": FORMAT_VERSION, "parameters": parameters}
        header |= {
            "classes": self.classes_,
            "dtype": self.classes_.dtype.str,
            "fitted_at": self._fitted_at,
        }
        header["feature_names"] = getattr(self, "feature_names_in_", None)
        try:
            header = json.loads(json.dumps(header, default=lambda value: value.tolist()))
        except AttributeError as error:
            raise WinnowError(
                f"{path}: only labels that are numbers or strings can be saved"
            ) from error
        save_arrays(Path(path), arrays, header)

    @classmethod
    def load(cls, path: str | os.PathLike[str], device: str | torch.device = "auto") -> Self:
        arrays, header = load_arrays(Path(path))
        if header.get("classifier_format") != FORMAT_VERSION:
            raise WinnowError(f"{path}: not a WinnowClassifier that this release can read")
        parameters = header["parameters"]
        self = cls(**parameters | {"betas": tuple(parameters["betas"])}, device=device)
        self.classes_ = np.array(header["classes"], header["dtype"])
        if header["feature_names"] is not None:
            self.feature_names_in_ = np.array(header["feature_names"], object)
        self._verdict = Verdict(arrays.pop("scales"), arrays.pop("biases"))
        self._margins, self._labels = arrays.pop("margins"), arrays.pop("labels")
        first_weight = torch.from_numpy(arrays["first_weight"]).to(self._device())
        self.clouds_ = Clouds(self._settings(), first_weight, 1, len(self.classes_))
        for name in _STATE:
            target = getattr(self.clouds_, name)
            if name not in arrays or arrays[name].shape != target.shape:
                raise WinnowError(f"{path}: its array '{name}' is missing or has the wrong shape")
            target.copy_(torch.from_numpy(arrays[name]))
        self.n_features_in_, self._fitted_at = len(first_weight) - 1, header["fitted_at"]
        return self

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.classifier_tags.poor_score = True  # on scikit-learn's blobs, which are not binary
        return tags

    def _settings(self) -> WinnowSettings:
        values = {k: v for k, v in self.get_params().items() if k not in _NOT_SETTINGS}
        values["averaging"] = self.averaging if self.steps_per_pass else 0
        values["betas"] = list(map(float, self.betas))
        try:
            return WinnowSettings(**values)
        except WinnowError as error:
            raise ValueError(str(error)) from error

    def _device(self) -> torch.device:
        kind, _, number = str(self.device).partition(":")
        device = choose_device(kind)
        return torch.device(device.type, int(number)) if number else device

    def _start(self, settings: WinnowSettings, examples: Examples) -> None:
        self.clouds_ = Clouds.for_examples(settings, examples)
        self._margins, self._labels = np.zeros((0, len(self.classes_))), np.zeros(0, np.int64)
        self._verdict, self._fitted_at = Verdict.fitted(self._margins, self._labels), 0

    def _score_unseen(self, examples: Examples) -> None:
        seen = int(self.clouds_.seen.sum()) + len(examples)
        kept = slice(-min(_RECENT, seen // 2 + 1), None)  # the older half is too unlike today's
        self._margins = np.vstack([self._margins, self._margins_of(examples)])[kept]
        self._labels = np.append(self._labels, examples.labels.cpu().numpy())[kept]
        if seen >= _REFIT_AFTER * self._fitted_at or seen >= self._fitted_at + _RECENT:
            self._verdict, self._fitted_at = Verdict.fitted(self._margins, self._labels), seen

    def _margins_of(self, examples: Examples) -> Array:
        activations: Array = self.clouds_(examples).cpu().numpy()
        return activations.astype(np.float64) - self.clouds_.settings.theta

    def _logits(self, X: Any) -> Array:
        check_is_fitted(self)
        x = self._binary(validate_data(self, _on_host(X), accept_sparse="csr", reset=False))
        examples = self._examples(x, np.zeros(x.shape[0], np.int64), self.clouds_.weights.device)
        return self._verdict.logits(self._margins_of(examples))

    def _validated(self, X: Any, y: Any, reset: bool) -> tuple[Any, Array]:
        x, y = validate_data(self, _on_host(X), _on_host(y), accept_sparse="csr", reset=reset)
        check_classification_targets(y)
        return self._binary(x), y

    def _binary(self, x: Any) -> Any:
        """With one more feature that is always on, so that no example is empty."""
        if sparse.issparse(x):
            if self.binarize < 0:
                raise ValueError(
                    f"binarize must be at least 0 for sparse input, not {self.binarize}"
                )
            x = x.copy()  # comparing would sort the caller's matrix in place
        always = np.ones((x.shape[0], 1), bool)
        return sparse.hstack(
            [sparse.csr_array(part) for part in (x > self.binarize, always)], "csr"
        )

    def _examples(self, x: Any, labels: Array, device: torch.device | None = None) -> Examples:
        counts = np.bincount(labels, minlength=len(self.classes_))[None]
        lanes, bounds = np.zeros(len(labels), np.int64), np.array([0, x.shape[1]])
        encoded = Encoded(
            x.indptr, x.indices.astype(np.int32), lanes, labels.astype(np.int64), bounds, counts
        )
        return Examples.on(device or self._device(), encoded)


def _on_host(value: Any) -> Any:
    """A tensor as an array or a SciPy matrix. Anything else stays as it is."""
    if not isinstance(value, torch.Tensor):
        return value
    value = value.detach().cpu()
    value = value.float() if value.dtype in (torch.bfloat16, torch.float16) else value
    if value.layout == torch.strided:
        return value.numpy()
    coo = value.to_sparse_coo().coalesce()
    return sparse.coo_array((coo.values().numpy(), tuple(coo.indices().numpy())), tuple(coo.shape))
