"""Accuracy as curves over result rows, for plots and TensorBoard alike."""

from collections.abc import Callable, Sequence

import numpy as np

from winnow_torch.experiments.results import Row, group, over_seeds, size_of
from winnow_torch.storage import Array

# By system and condition: (points, 3) of x, the mean over seeds and their deviation.
Curves = dict[tuple[str, str], Array]


def against_corruption(rows: Sequence[Row]) -> Curves:
    """x is in percent."""
    adapted = [row for row in rows if row.condition in ("sup_only", "sup_unsup")]
    return _curves(adapted, lambda row: 100 * row.corruption)


def against_words(rows: Sequence[Row]) -> Curves:
    sized = [row for row in rows if size_of(row.condition)[1] is not None]
    return _curves(sized, lambda row: size_of(row.condition)[1] or 0)


def with_each_set(rows: Sequence[Row]) -> dict[str, Sequence[Row]]:
    return {"overall": rows, **group(rows, lambda row: row.confusion_set)}


def _curves(rows: Sequence[Row], x: Callable[[Row], float]) -> Curves:
    compared = [row for row in rows if row.system in ("bayes", "winnow")]
    lines = group(compared, lambda row: (row.system, size_of(row.condition)[0]))
    return {
        name: np.array([(at, *over_seeds(point)) for at, point in sorted(group(line, x).items())])
        for name, line in lines.items()
    }
