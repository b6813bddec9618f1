"""Littlestone's problem: an OR of 5 features among many, for Winnow and for the Perceptron."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from sklearn.linear_model import Perceptron

from winnow_torch import WinnowClassifier
from winnow_torch.experiments.reporting.plots import STYLE
from winnow_torch.storage import Array

RELEVANT, EXAMPLES, BATCH, SEEDS = 5, 3000, 20, range(3)
IRRELEVANT = (25, 50, 125, 250, 500, 1000, 2000, 4000)
LEARNERS = {"WinnowClassifier": WinnowClassifier, "Perceptron": Perceptron}


def problem(features: int, examples: int, seed: int) -> tuple[Array, Array]:
    x = np.random.default_rng(seed).random((examples, features)) < 0.13
    return x.astype(np.float32), x[:, :RELEVANT].max(axis=1)


def mistakes(learner: Any, x: Array, y: Array) -> int:
    """Each batch but the first is predicted before it is learned from."""
    count = 0
    for rows in np.split(np.arange(len(y)), len(y) // BATCH):
        count += int((learner.predict(x[rows]) != y[rows]).sum()) if rows[0] else 0
        learner.partial_fit(x[rows], y[rows], classes=[False, True])
    return count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plot", type=Path, metavar="FILE.png")
    path = parser.parse_args().plot
    with rc_context(STYLE):
        figure = Figure((6.4, 3.8), layout="constrained")
        axes = figure.subplots()
    for name, make in LEARNERS.items():
        scores = [
            make().fit(*problem(2000, EXAMPLES, seed)).score(*problem(2000, 5000, seed + 100))
            for seed in SEEDS
        ]
        counts = [
            np.mean([mistakes(make(), *problem(RELEVANT + n, EXAMPLES, seed)) for seed in SEEDS])
            for n in IRRELEVANT
        ]
        print(f"{name}: {np.mean(scores):.1%} after fit; mistakes online {np.round(counts)}")
        axes.plot(IRRELEVANT, counts, "o-", label=name)
    axes.set(xscale="log", xlabel="Irrelevant features", ylim=0)
    axes.set(ylabel=f"Mistakes in {EXAMPLES:,} examples")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.legend(frameon=False)
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    main()
