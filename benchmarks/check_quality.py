"""Recall of real errors against findings in clean text, on the held-out sources, beside Harper.

Each model is the `scored.safetensors` of a run of `experiment=any_word`, fitted without them.
"""

import argparse
import json
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from check_speed import SCRIPTS
from harness import settings_for
from matplotlib import rc_context
from matplotlib.figure import Figure

from winnow_torch.checker.engine import Engine
from winnow_torch.checker.scoring import findings_in_clean, pages, score_all
from winnow_torch.experiments.any_word.projects import read_projects
from winnow_torch.experiments.reporting.plots import STYLE
from winnow_torch.model.file import load_model
from winnow_torch.text.marked import Marked
from winnow_torch.text.tokens import fold

SENSITIVITIES = (0.1, 0.3, 0.6, 1, 2, 4, 10)
# Harper's kinds of lint that are not about a wrong word, and are not held against it.
OTHER_KINDS = {"Capitalization", "Enhancement", "Formatting", "Punctuation", "Readability", "Style"}

Clean = Sequence[Sequence[str]]


def point(engine: Engine, marked: Sequence[Marked], clean: Clean) -> tuple[float, float]:
    """Findings in 10,000 words, and recall."""
    (findings, words), (score, _) = findings_in_clean(engine, clean), score_all(engine, marked)
    return 1e4 * len(findings) / words, score.right / score.errors


def harper(texts: Sequence[str]) -> Iterator[list[Any]]:
    """For each text, its lints of real words."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{number}.txt") for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text, "utf-8")
        command = [SCRIPTS / "harper", "lint", "--format=json", "--ignore=SpellCheck", *paths]
        output = subprocess.run(list(map(str, command)), capture_output=True, check=False).stdout
    lints = {one["file"]: one["lints"] for one in json.loads(output)}
    for path in paths:
        yield [one for one in lints[path.name] if one["kind"] not in OTHER_KINDS]


def harpers_point(marked: Sequence[Marked], clean: Clean) -> tuple[float, float]:
    """Any of a lint's suggestions may be the right one."""
    right = 0
    for (text, marks, _), lints in zip(marked, harper([one.text for one in marked]), strict=True):
        results = [
            text[: one["span"]["char_start"]]
            + suggestion.partition("“")[2].removesuffix("”")
            + text[one["span"]["char_end"] :]
            for one in lints
            for suggestion in one["suggestions"]
        ]
        wanted = [text[: mark.start] + mark.correct + text[mark.end :] for mark in marks]
        right += sum(fold(one).split() in [fold(x).split() for x in results] for one in wanted)
    texts = [page for paragraphs in clean for page in pages(paragraphs)]
    rate = 1e4 * sum(map(len, harper(texts))) / sum(len(text.split()) for text in texts)
    return rate, right / sum(len(one.marks) for one in marked)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("marked_errors")
    parser.add_argument("clean_text")
    parser.add_argument("plot", type=Path, metavar="FILE.png")
    parser.add_argument("models", nargs="+", metavar="NAME=FILE")
    options = parser.parse_args()
    files = [f"any_word.{key}='{getattr(options, key)}'" for key in ("marked_errors", "clean_text")]
    settings = settings_for("experiment=any_word", "train_corpus=brown", *files).any_word
    assert settings
    projects = read_projects(settings, None)[:: settings.held_out_every]
    marked = [one for project in projects for one in project.marked]
    clean = [project.clean for project in projects]

    with rc_context(STYLE):
        figure = Figure((6.4, 4), layout="constrained")
        axes = figure.subplots()
    for name, _, path in (one.partition("=") for one in options.models):
        model = load_model(Path(path))
        curve = np.array([point(Engine(model, x), marked, clean) for x in SENSITIVITIES])
        print(f"{name}: {curve.round(3).tolist()}")
        print(f"  recall at 1, 2, 3, 5 findings: {np.interp([1, 2, 3, 5], *curve.T).round(3)}")
        axes.plot(*curve.T, "o-", markevery=[SENSITIVITIES.index(1)], label=name)
    rate, recall = harpers_point(marked, clean)
    print(f"Harper: recall {recall:.3f} at {rate:.1f} findings in 10,000 words")
    axes.plot(rate, recall, "ks", label="Harper, without spelling and style")
    axes.set(xscale="log", xlabel="Findings in 10,000 words of clean text", ylim=0)
    axes.set(ylabel="Recall of real errors")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.legend(frameon=False)
    figure.savefig(options.plot, dpi=110)


if __name__ == "__main__":
    main()
