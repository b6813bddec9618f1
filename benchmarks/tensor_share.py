"""How much of a run could a GPU speed up? Beside an earlier commit, and without any GPU.

It gives the time outside tensor operators on one core, what a run would ask of an accelerator,
and the time and memory of whole runs on the CPU.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from harness import FRESH, ROOT, checked_out, process_cost, process_costs

from winnow_torch.runs.tables import markdown

PROBE = Path(__file__).with_name("tensor_probe.py")
ROUNDS = 3
BARE = ("cap=10", "recipe.templates=['tag[1]']")


def probed(tree: Path, probe: str, overrides: list[str]) -> dict[str, float]:
    command = [sys.executable, str(PROBE), probe, str(time.time()), *overrides]
    environment = os.environ | {"PYTHONPATH": str(tree)}
    output = subprocess.run(command, env=environment, capture_output=True, check=True).stdout
    return dict(json.loads(output.splitlines()[-1]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", type=Path, metavar="TEXT")
    parser.add_argument("--against", default="cf7f462", metavar="COMMIT")
    parser.add_argument("--large", type=Path, metavar="TEXT_FOLDER", help="also run once on this")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        trees = {"old": checked_out(options.against, Path(name)), "new": ROOT}
        default = [f"cache_dir={name}/cache", f"hydra.run.dir={name}/{FRESH}"]

        def strong(text: Path) -> list[str]:
            return [*default, "recipe=strong", f"extra_corpus='{text.resolve()}'"]

        runs = {"The default run": (default, 7), "The run on TEXT": (strong(options.text), ROUNDS)}
        if options.large:
            runs["The run on TEXT_FOLDER"] = (strong(options.large), 1)
        figures: dict[str, list[float]] = {}
        for title, (overrides, rounds) in runs.items():
            commands = {
                key: [sys.executable, tree / "train.py", "device=cpu", *overrides]
                for key, tree in trees.items()
            }
            for command in commands.values():
                process_cost([*command, *BARE])  # fills the cache
            costs = process_costs(commands, rounds).values()
            figures[f"{title}, seconds"] = [cost.seconds for cost in costs]
            figures[f"{title}, MB"] = [cost.megabytes for cost in costs]

        for probe, overrides in (("time", strong(options.text)), ("device", default)):
            old, new = (probed(tree, probe, overrides) for tree in trees.values())
            figures |= {title: [old[title], new[title]] for title in new}

    rows = [[x, f"{a:.4g}", f"{b:.4g}", f"{b / a:.2f}"] for x, (a, b) in figures.items()]
    print(markdown([["", options.against, "Now", "Ratio"], *rows]))
    whole, outside = figures["On one core, seconds"][0], figures["Outside operators, seconds"]
    print(f"\nOutside operators, as a share of {options.against}'s run on one core: ", end="")
    print(f"{outside[0] / whole:.2f} then, and {outside[1] / whole:.2f} now")


if __name__ == "__main__":
    main()
