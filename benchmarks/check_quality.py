"""Recall of real errors by kind, and findings in clean text, beside codespell, typos and Harper.

All read the same pages of 1,000 words. An error is found if the first suggestion mends it.
"""

import argparse
from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from other_checkers import OTHERS, Checker

from winnow_torch.checker.pipeline import Pipeline
from winnow_torch.checker.scoring import checked, clean_pages, edit_of, mends, pages
from winnow_torch.checker.second_opinion import SecondOpinion
from winnow_torch.checker.spelling import Edit
from winnow_torch.experiments.reporting.plots import STYLE
from winnow_torch.experiments.reporting.tables import markdown
from winnow_torch.model.file import BUNDLED_MODEL, load_model
from winnow_torch.text.marked import Marked, read_clean, read_marked

KINDS = {
    "non-word": "Non-words",
    "": "Real words",
    "missing": "Missing",
    "extra": "Extra",
    "doubled": "Doubled",
}


def ours(pipeline: Pipeline, texts: Sequence[str]) -> list[list[Edit]]:
    return [list(map(edit_of, found)) for found in checked(pipeline, texts)]


def recalls(check: Checker, marked: Sequence[Marked]) -> list[float]:
    """Of all errors, and then by kind."""
    errors, right = Counter[str](), Counter[str]()
    for (text, marks, _), edits in zip(marked, check([one.text for one in marked]), strict=True):
        for mark in marks:
            kind = mark.kind if mark.kind in KINDS else ""
            errors[kind] += 1
            right[kind] += any(mends(text, mark, edit) for edit in edits)
    return [right.total() / errors.total(), *(right[x] / max(errors[x], 1) for x in KINDS)]


def plot(results: dict[str, tuple[list[float], float]], path: Path) -> None:
    with rc_context(STYLE):
        figure = Figure((8, 4), layout="constrained")
        axes = figure.subplots()
    width, places = 0.85 / len(results), np.arange(len(KINDS) + 1)
    for number, (name, (shares, rate)) in enumerate(results.items()):
        shift = (number - (len(results) - 1) / 2) * width
        axes.bar(places + shift, shares, width, label=f"{name} ({rate:.1f})")
    axes.set_xticks(places, ["All", *KINDS.values()])
    axes.set(ylabel="Share of typos found, with the right fix", ylim=(0, 1))
    title = "In brackets: findings in 10,000 words of clean text"
    figure.legend(
        loc="outside upper center", ncols=len(results), frameon=False, title=title, columnspacing=1
    )
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("marked_errors", type=Path)
    parser.add_argument("clean_text", type=Path)
    parser.add_argument("plot", type=Path, metavar="FILE.png")
    parser.add_argument("models", nargs="*", metavar="NAME=FILE", help="besides the bundled one")
    options = parser.parse_args()
    marked, clean = (
        list(pages(read_marked(options.marked_errors))),
        clean_pages(read_clean(options.clean_text)),
    )
    words, model = sum(len(text.split()) for text in clean), load_model(BUNDLED_MODEL)
    pipelines = {
        "winnow": Pipeline(model),
        "--thorough": Pipeline(model, second_opinion=SecondOpinion(model)),
    }
    for name, _, path in (one.partition("=") for one in options.models):
        pipelines[name] = Pipeline(load_model(Path(path)))
    checkers: dict[str, Checker] = {name: partial(ours, one) for name, one in pipelines.items()}
    results = {
        name: (recalls(check, marked), 1e4 * sum(map(len, check(clean))) / words)
        for name, check in (checkers | OTHERS).items()
    }
    rows = [
        [name, *(f"{x:.3f}" for x in shares), f"{rate:.1f}"]
        for name, (shares, rate) in results.items()
    ]
    print(markdown([["Recall", "All", *KINDS.values(), "Findings in 10,000"], *rows]))
    plot(results, options.plot)


if __name__ == "__main__":
    main()
