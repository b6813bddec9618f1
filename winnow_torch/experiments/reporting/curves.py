"""Accuracy as curves over result rows, for plots and TensorBoard alike."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from winnow_torch.experiments.results import (
    COMPARED,
    Curves,
    Row,
    accuracy,
    corruption_of,
    group,
    headline,
    over_seeds,
    size_of,
    title_of,
)
from winnow_torch.storage import Array

# By system and name: (points, 3) of x, the mean over seeds and their deviation.
Lines = dict[tuple[str, str], Array]
Trainings = Mapping[tuple[str, float | None], Curves]  # by condition and corruption


def against_corruption(rows: Sequence[Row]) -> Lines:
    """x is in percent."""
    adapted = [row for row in rows if row.condition in ("sup_only", "sup_unsup")]
    if len({row.corruption for row in adapted if row.condition == "sup_unsup"}) < 2:
        return {}
    return _lines(adapted, lambda row: row.condition, lambda row: 100 * row.corruption)


def against_words(rows: Sequence[Row]) -> Lines:
    """Supervised learning alone is adapting to no words."""
    sized = [row for row in rows if "@" in row.condition]
    if sized:
        sized += [x._replace(condition="sup_unsup@0") for x in rows if x.condition == "sup_only"]
    return _lines(
        sized,
        lambda row: title_of(size_of(row.condition)[0], corruption_of(row)),
        lambda row: size_of(row.condition)[1] or 0,
    )


def with_each_set(rows: Sequence[Row]) -> dict[str, Sequence[Row]]:
    return {"overall": rows, **group(rows, lambda row: row.confusion_set)}


def board_curves(rows: Sequence[Row], trainings: Sequence[Trainings]) -> dict[str, Curves]:
    """All that TensorBoard shows of one setting, by run. Each seed has its own `trainings`."""
    runs: dict[str, Curves] = {}
    for run, curves in (*_while_learning(rows, trainings), *_over_results(rows)):
        runs.setdefault(run, {}).update(curves)
    return runs


def final_accuracies(rows: Sequence[Row]) -> dict[str, float]:
    """The table shows its first few columns by name, so Winnow's come again as `accuracy`."""
    cells = group(rows, lambda row: f"final/{row.system}_{row.condition}")
    ours = group((row for row in rows if row.system == "winnow"), lambda row: row.condition)
    by_name = {size_of(condition)[0]: cell for condition, cell in ours.items()}  # the largest
    cells |= {f"final/accuracy_{name}": cell for name, cell in by_name.items()}
    cells["final/accuracy"] = ours[headline(rows)]
    return {tag: accuracy(cell) for tag, cell in cells.items()}


def tag_for(kind: str, name: str) -> str:
    if name == "overall":
        return f"{kind}/overall"
    return f"{kind}_by_set/" + re.sub(r"[^\w']+", "_", name)


def _while_learning(
    rows: Sequence[Row], trainings: Sequence[Trainings]
) -> Iterator[tuple[str, Curves]]:
    """The Bayesian systems count all examples at once, so they are level lines beside Winnow's."""
    cells = group(rows, lambda row: (row.system, row.condition, corruption_of(row)))
    pairs = (pair for of_seed in trainings for pair in of_seed.items())
    for (condition, level), own in group(pairs, lambda pair: pair[0]).items():
        title, ours = title_of(condition, level), _mean([curves for _, curves in own])
        yield f"winnow {title}", ours
        for system in ("naive_bayes", "bayes") if "@" not in condition else ():
            levels = {}
            for name, part in with_each_set(cells[system, condition, level]).items():
                tag, (mean, _) = tag_for("accuracy", name), over_seeds(part)
                levels[tag] = {n: (step, mean) for n, (step, _) in ours.get(tag, {}).items()}
            yield f"{system} {title}", levels


def _over_results(rows: Sequence[Row]) -> Iterator[tuple[str, Curves]]:
    for axis, lines_of in (("corruption", against_corruption), ("words", against_words)):
        for name, part in with_each_set(rows).items():
            for (system, line), points in lines_of(part).items():
                curve = {n: (round(x), mean) for n, (x, mean, _) in enumerate(points.tolist())}
                if len(curve) > 1:
                    yield f"{system} {line}", {tag_for(f"accuracy_against_{axis}", name): curve}


def _mean(of_seeds: Sequence[Curves]) -> Curves:
    """Seeds differ in their numbers of examples, so the steps are means too."""
    points: dict[str, dict[int, list[tuple[int, float]]]] = {}
    for curves in of_seeds:
        for tag, curve in curves.items():
            for number, point in curve.items():
                points.setdefault(tag, {}).setdefault(number, []).append(point)
    return {
        tag: {number: _mean_point(own) for number, own in sorted(curve.items())}
        for tag, curve in points.items()
    }


def _mean_point(points: Sequence[tuple[int, float]]) -> tuple[int, float]:
    steps, values = zip(*points, strict=True)
    return round(sum(steps) / len(points)), sum(values) / len(points)


def _lines(rows: Sequence[Row], name: Callable[[Row], str], x: Callable[[Row], float]) -> Lines:
    compared = [row for row in rows if row.system in COMPARED]
    return {
        key: np.array([(at, *over_seeds(point)) for at, point in sorted(group(line, x).items())])
        for key, line in group(compared, lambda row: (row.system, name(row))).items()
    }
