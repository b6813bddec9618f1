"""Recall of real errors in documentation, and findings in its clean text, beside other checkers.

An error is found if the first suggestion mends it. For winnow, each paragraph with an error stands
alone among clean text of its project. The others read no further than the paragraph.
"""

import argparse
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from other_checkers import OTHERS, Checker
from quality import add_choices, checkers

from winnow_torch.checker.scoring import mends
from winnow_torch.experiments.reporting.plots import STYLE
from winnow_torch.runs.tables import markdown
from winnow_torch.text.marked import Marked, read_clean, read_marked
from winnow_torch.text.pages import as_scored, clean_pages, pages

KINDS = {
    "non-word": "Non-words",
    "": "Real words",
    "missing": "Missing",
    "extra": "Extra",
    "doubled": "Doubled",
}


def recalls(check: Checker, marked: Sequence[Marked]) -> list[float]:
    """Of all errors, and then by kind."""
    errors, right = Counter[str](), Counter[str]()
    for (text, marks, *_), edits in zip(marked, check([page.text for page in marked]), strict=True):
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
    figure.legend(loc="outside upper center", ncols=4, frameon=False, title=title, columnspacing=1)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("marked_errors", type=Path)
    parser.add_argument("clean_text", type=Path)
    parser.add_argument("plot", type=Path, metavar="FILE.png")
    add_choices(parser)
    options = parser.parse_args()
    marked, documents = list(read_marked(options.marked_errors)), read_clean(options.clean_text)
    clean, alone, together = (
        clean_pages(documents),
        as_scored(marked, documents),
        list(pages(marked)),
    )
    words = sum(len(text.split()) for text in clean)
    results = {
        name: (
            recalls(check, together if name in OTHERS else alone),
            1e4 * sum(map(len, check(clean))) / words,
        )
        for name, check in checkers(options).items()
    }
    rows = [
        [name, *(f"{x:.3f}" for x in shares), f"{rate:.1f}"]
        for name, (shares, rate) in results.items()
    ]
    print(markdown([["Recall", "All", *KINDS.values(), "Findings in 10,000"], *rows]))
    plot({name: figures for name, figures in results.items() if "clouds" not in name}, options.plot)


if __name__ == "__main__":
    main()
