"""Test the learner on a GPU, and time whole runs there and on the CPU. `make gpu-check` runs it.

Further arguments are Hydra overrides.
"""

import argparse
import contextlib
import io
import json
import logging
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial, wraps
from pathlib import Path
from typing import Any
from unittest import mock

import torch
from harness import ROOT, encoded_split, settings_for
from logistic import Logistic

from winnow_torch.errors import WinnowError
from winnow_torch.experiments import groups, lexicons, study
from winnow_torch.experiments.reporting.explanations import Explainer
from winnow_torch.experiments.results import accuracy, read_rows
from winnow_torch.experiments.run import run
from winnow_torch.learn.bayes import Bayes
from winnow_torch.learn.devices import choose_device, describe_device
from winnow_torch.learn.examples import Examples
from winnow_torch.learn.features.space import FeatureSpace
from winnow_torch.learn.winnow import Winnow
from winnow_torch.runs.jobs import Job
from winnow_torch.runs.tables import markdown

TESTS = ("tests/learn", "tests/features", "tests/classifier/test_tensors.py")
STAGES: dict[str, list[tuple[object, str]]] = {
    "Finding the cases, on the host": [(study, "collect_cases")],
    "Word classes": [(lexicons, "word_classes")],
    "Keys, pruning and numbering": [(groups, "learn_features"), (FeatureSpace, "encode")],
    "Winnow, with its curves": [(Winnow, "fit")],
    "Bayes, and all tests": [(Bayes, "fit"), (groups, "outcome_of")],
    "Explanations": [
        (Explainer, x) for x in ("__init__", "strongest_features", "deciding_features")
    ],
}
WHOLE, OURS, PEER = "The whole run", "Winnow's learning alone", "The peer's learning"
MOST_ROUNDS, SECONDS_FOR_ROUNDS = 3, 30  # no further round starts after so long
MOST_DIFFERENCE = 0.5  # points of accuracy; rounding sends two devices down different paths
NEAR_ENOUGH = 0.1  # points, for the peer to count as equally accurate

Figures = dict[str, tuple[float, float | None]]  # seconds, and an accuracy if there is one


def find_device(name: str) -> torch.device:
    if name != "auto":
        return choose_device(name)
    for kind in ("cuda", "mps"):
        with contextlib.suppress(WinnowError):
            return choose_device(kind)
    raise WinnowError("PyTorch finds no GPU here. `make gpu-check DEVICE=cpu` is a rehearsal.")


def now(device: torch.device) -> float:
    """The time once the device has done all its work."""
    getattr(torch, device.type).synchronize()
    return time.perf_counter()


@contextlib.contextmanager
def timed_stages(device: torch.device) -> Iterator[dict[str, float]]:
    seconds = defaultdict[str, float](float)

    def timed(stage: str, function: Callable[..., object]) -> Callable[..., object]:
        @wraps(function)
        def call(*arguments: Any, **options: Any) -> object:
            start = now(device)
            result = function(*arguments, **options)
            seconds[stage] += now(device) - start
            return result

        return call

    with contextlib.ExitStack() as stack:
        for stage, places in STAGES.items():
            for owner, name in places:
                wrapped = timed(stage, getattr(owner, name))
                stack.enter_context(mock.patch.object(owner, name, wrapped))
        yield seconds


def whole_run(device: torch.device, overrides: list[str]) -> Figures:
    settings = settings_for(*overrides, f"device={device.type}")
    with tempfile.TemporaryDirectory() as folder, timed_stages(device) as seconds:
        start = now(device)
        with contextlib.redirect_stdout(io.StringIO()):
            run(settings, Path(folder), Job())
        whole = now(device) - start
        rows = read_rows(Path(folder, "results.csv"))
    ours = accuracy([row for row in rows if (row.system, row.condition) == ("winnow", "within")])
    figures: Figures = {stage: (seconds[stage], None) for stage in STAGES if stage in seconds}
    rest = whole - sum(seconds.values())
    return figures | {"Loading and reports, on the host": (rest, None), WHOLE: (whole, ours)}


def learning_alone(overrides: list[str], train: Examples, test: Examples) -> Figures:
    """The peer stops after the first pass that makes it as accurate as Winnow, if one does."""
    recipe, device = settings_for(*overrides).recipe, train.device

    def accuracy_of(learner: Winnow | Logistic) -> float:
        return 100 * float((learner.scores(test).argmax(dim=1) == test.labels).float().mean())

    winnow, start = Winnow(recipe), now(device)
    winnow.fit(train)
    figures: Figures = {OURS: (now(device) - start, ours := accuracy_of(winnow))}
    del winnow
    seconds, start = 0.0, now(device)
    peer = Logistic(train)
    for _ in peer.passes(train, recipe):
        seconds += now(device) - start
        figures[PEER] = (seconds, theirs := accuracy_of(peer))
        if theirs >= ours - NEAR_ENOUGH:
            break
        start = now(device)
    return figures


def medians(measure: Callable[[], Figures]) -> Figures:
    start, rounds = time.monotonic(), [measure()]
    while len(rounds) < MOST_ROUNDS and time.monotonic() - start < SECONDS_FOR_ROUNDS:
        rounds.append(measure())
    return {
        name: (statistics.median(figures[name][0] for figures in rounds), score)
        for name, (_, score) in rounds[0].items()
    }


def measured(device: torch.device, overrides: list[str]) -> Figures:
    figures = medians(partial(whole_run, device, overrides))
    train, test = encoded_split(settings_for(*overrides, f"device={device.type}"))
    return figures | medians(partial(learning_alone, overrides, train, test))


def table_of(title: str, there: Figures, here: Figures) -> str:
    def cell(seconds: float, score: float | None) -> str:
        return f"{seconds:.3g} s" + ("" if score is None else f", {score:.2f}% right")

    rows = [
        [name, cell(*there[name]), cell(*here[name]), f"{there[name][0] / here[name][0]:.2f}"]
        for name in there
    ]
    shares = [f"{figures[OURS][0] / figures[PEER][0]:.2f}" for figures in (there, here)]
    rows.append(["Winnow's time as a share of the peer's", *shares, ""])
    return markdown([[title, "Device", "CPU", "Ratio"], *rows])


def passes_the_tests(device: torch.device) -> bool:
    name = "simulated" if device.type == "cpu" else device.type
    command = [sys.executable, "-m", "pytest", "-q", "--tb=short", f"--accelerator={name}", *TESTS]
    return subprocess.run(command, cwd=ROOT, check=False).returncode == 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--device", default="auto", help="cuda or mps; cpu is a rehearsal")
    parser.add_argument("--text", default="python_docs", help="the extra_corpus for recipe=strong")
    parser.add_argument("--no-tests", action="store_true", help="only measure")
    parser.add_argument("overrides", nargs="*")
    options = parser.parse_args()
    device, cpu = find_device(options.device), torch.device("cpu")
    faults = [] if options.no_tests or passes_the_tests(device) else ["some tests failed"]

    logging.disable(logging.WARNING)
    extra = f"extra_corpus={json.dumps(options.text, ensure_ascii=False)}"
    tables = []
    for title, recipe in {
        "recipe=paper": ["recipe=paper"],
        f"recipe=strong on {Path(options.text).name}": ["recipe=strong", extra],
    }.items():
        print(f"Timing {title}", flush=True)
        overrides = [*recipe, *options.overrides]
        whole_run(device, overrides)  # fills the cache, and loads the kernels
        there, here = measured(device, overrides), measured(cpu, overrides)
        tables.append(table_of(title, there, here))
        if abs((there[WHOLE][1] or 0) - (here[WHOLE][1] or 0)) > MOST_DIFFERENCE:
            faults.append(f"with {title}, the accuracies differ by more than {MOST_DIFFERENCE}")

    names = f"{describe_device(device)} against {describe_device(cpu)}, PyTorch {torch.__version__}"
    print(f"\n{'A rehearsal without a GPU: ' if device == cpu else ''}{names}", *tables, sep="\n\n")
    if faults:
        raise WinnowError("; ".join(faults))


if __name__ == "__main__":
    try:
        main()
    except WinnowError as error:
        raise SystemExit(f"error: {error}") from error
