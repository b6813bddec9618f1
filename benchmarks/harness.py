"""What the benchmarks share: settings from the project's configs, and timing."""

import os
import statistics
import subprocess
import sys
import tarfile
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import hydra

from winnow_torch.app.configs import settings_of
from winnow_torch.experiments.splits import Splits
from winnow_torch.features.lexicon import Lexicon
from winnow_torch.features.templates import parse_templates, reach_of
from winnow_torch.runs.settings import CONFIG_DIR, Settings
from winnow_torch.text.cases import collect_cases
from winnow_torch.text.corpus import Corpus

if TYPE_CHECKING:
    from winnow_torch.learn.examples import Examples

ROOT = Path(__file__).parents[1]
FRESH = "${now:%H-%M-%S-%f}"  # for Hydra: a folder that no earlier run has used
TRAIN = (sys.executable, str(ROOT / "train.py"))


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float  # peak resident memory


def settings_for(*overrides: str) -> Settings:
    with hydra.initialize_config_dir(str(CONFIG_DIR), version_base="1.3"):
        return settings_of(hydra.compose("config", list(overrides)))


def encoded(
    settings: Settings, train: Corpus, test: Corpus, lexicon: Lexicon
) -> tuple["Examples", "Examples"]:
    """Training and test examples, on the device that the settings name."""
    # Imported only now, so that a process that measures others' memory can stay small.
    from winnow_torch.learn.devices import choose_device
    from winnow_torch.learn.features.contexts import Contexts
    from winnow_torch.learn.features.space import learn_features

    templates, device = parse_templates(settings.recipe.templates), choose_device(settings.device)
    sets, reach = settings.sets, reach_of(templates)
    cases = collect_cases(train, sets, reach, settings.seed, settings.cap)
    contexts = Contexts.of(cases, templates, lexicon, device)
    space, examples = learn_features(contexts, settings.recipe.pruning, bool(settings.fused))
    tested = Contexts.of(collect_cases(test, sets, reach), templates, lexicon, device)
    return examples, space.encode(tested)


def encoded_split(settings: Settings) -> tuple["Examples", "Examples"]:
    """The training examples, and those of the within-corpus test."""
    from winnow_torch.experiments.lexicons import lexicon_for

    splits = Splits.of(replace(settings, test_corpus=None))
    lexicon = lexicon_for(settings, splits.train, splits.tested).value
    return encoded(settings, splits.train, splits.within, lexicon)


def alternate(contenders: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Each one's median seconds. They take turns, so that a busy spell hits all alike."""
    times: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(rounds):
        for name, run in contenders.items():
            start = time.perf_counter()
            run()
            times[name].append(time.perf_counter() - start)
    return {name: statistics.median(seconds) for name, seconds in times.items()}


def process_cost(command: Sequence[object], statuses: Sequence[int] = (0,)) -> Cost:
    """Linux counts a child's memory from its parent's, so keep the caller small."""
    start = time.perf_counter()
    quiet = subprocess.DEVNULL
    with subprocess.Popen(list(map(str, command)), stdout=quiet, stderr=quiet) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in statuses:
        raise SystemExit(f"failed: {' '.join(map(str, command))}")
    unit = 1e6 if sys.platform == "darwin" else 1e6 / 1024
    return Cost(time.perf_counter() - start, usage.ru_maxrss / unit)


def process_costs(
    commands: Mapping[str, Sequence[object]], rounds: int, statuses: Sequence[int] = (0,)
) -> dict[str, Cost]:
    """Median time and highest memory of whole processes that take turns."""
    runs = [{n: process_cost(c, statuses) for n, c in commands.items()} for _ in range(rounds)]
    return {
        name: Cost(
            statistics.median(run[name].seconds for run in runs),
            max(run[name].megabytes for run in runs),
        )
        for name in commands
    }


def checked_out(commit: str, folder: Path) -> Path:
    archive = folder / "commit.tar"
    subprocess.run(["git", "archive", "-o", archive, commit], cwd=ROOT, check=True)
    with tarfile.open(archive) as tar:
        tar.extractall(folder / "commit", filter="data")
    return folder / "commit"
