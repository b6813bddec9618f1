"""Other linear learners, on Winnow's own features. Each learns one confusion set."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import fasttext
import numpy as np
import vowpalwabbit
from scipy.sparse import csr_matrix
from sklearn.linear_model import SGDClassifier
from sklearn.svm import LinearSVC

from winnow_torch.learn.examples import Examples
from winnow_torch.storage import Array


@dataclass(frozen=True)
class Task:
    x: Any  # a SciPy CSR matrix, already shuffled
    labels: Array
    test_x: Any
    words: int
    passes: int
    stem: Path  # for files


class Peer(Protocol):
    """Whatever can be prepared is, on construction. Only `fit` is timed."""

    def fit(self) -> None: ...

    def predict(self) -> Array: ...

    def passes(self) -> int: ...


class VowpalWabbit:
    def __init__(self, task: Task) -> None:
        self._task, self._workspace = task, None
        names = ["-1", "1"] if task.words == 2 else [str(n + 1) for n in range(task.words)]
        data = _write_lines(task, ".vw", [f"{name} |" for name in names])
        bits = max(int(task.x.shape[1]).bit_length() + (task.words - 1).bit_length(), 10)
        self._arguments = [
            *("--quiet", "--holdout_off", "--loss_function", "logistic", "-b", str(bits)),
            *("--cache_file", f"{data}.cache", *(("--oaa", str(task.words)) * (task.words > 2))),
        ]
        vowpalwabbit.Workspace(arg_list=[*self._arguments, "-d", str(data)]).finish()

    def fit(self) -> None:
        passes = ["--passes", str(self._task.passes)]
        self._workspace = vowpalwabbit.Workspace(arg_list=[*self._arguments, *passes])

    def predict(self) -> Array:
        workspace: Any = self._workspace
        answers = np.array([workspace.predict(f"| {row}") for row in _rows(self._task.test_x)])
        return answers > 0 if self._task.words == 2 else answers - 1

    def passes(self) -> int:
        return self._task.passes


class ScikitLearn:
    def __init__(self, task: Task, estimator: Any, dtype: type) -> None:
        self._task, self._estimator, self._x = task, estimator, task.x.astype(dtype)

    def fit(self) -> None:
        with warnings.catch_warnings(action="ignore"):  # that a few passes do not converge
            self._estimator.fit(self._x, self._task.labels)

    def predict(self) -> Array:
        return np.asarray(self._estimator.predict(self._task.test_x))

    def passes(self) -> int:
        return int(self._estimator.n_iter_)


class FastText:
    """It has no cache, so its time includes reading its text file."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._data = _write_lines(task, ".ft", [f"__label__{n}" for n in range(task.words)])

    def fit(self) -> None:
        self._model = fasttext.train_supervised(
            str(self._data), epoch=self._task.passes, dim=10, lr=0.5, thread=2, verbose=0
        )

    def predict(self) -> Array:
        labels, _ = self._model.predict(_rows(self._task.test_x))
        return np.array([int(label.removeprefix("__label__")) for [label] in labels])

    def passes(self) -> int:
        return self._task.passes


def _sgd(task: Task) -> Peer:
    estimator = SGDClassifier(
        alpha=1e-6,
        learning_rate="constant",
        eta0=0.01,
        max_iter=task.passes,
        tol=None,
        shuffle=False,
        n_jobs=2,
    )
    return ScikitLearn(task, estimator, np.float32)


def _svm(task: Task) -> Peer:
    """It runs to its own stopping rule, and its passes skip the examples that it has set aside."""
    return ScikitLearn(task, LinearSVC(C=0.03, dual=True, tol=0.1, random_state=0), np.float64)


PEERS: dict[str, Callable[[Task], Peer]] = {
    "vowpal_wabbit": VowpalWabbit,
    "sgd_classifier": _sgd,
    "linear_svc": _svm,
    "fasttext": FastText,
}


def matrix(examples: Examples, lane: int) -> Any:
    """One lane's examples, for SciPy."""
    first, stop = np.searchsorted(examples.lanes.numpy(), [lane, lane + 1])
    offsets = examples.x.offsets.numpy()[first : stop + 1]
    low, high = examples.bounds[lane : lane + 2].tolist()
    columns = examples.x.columns.numpy()[offsets[0] : offsets[-1]] - low
    ones = np.ones(len(columns), np.float32)
    x = csr_matrix((ones, columns, offsets - offsets[0]), (stop - first, high - low))
    x.sort_indices()
    return x


def _rows(x: Any) -> list[str]:
    return [" ".join(map(str, row.tolist())) for row in np.split(x.indices, x.indptr[1:-1])]


def _write_lines(task: Task, suffix: str, prefixes: list[str]) -> Path:
    path = task.stem.with_suffix(suffix)
    with path.open("w") as file:
        for label, row in zip(task.labels.tolist(), _rows(task.x), strict=True):
            file.write(f"{prefixes[label]} {row}\n")
    return path
