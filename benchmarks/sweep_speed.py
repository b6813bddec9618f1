"""Time two sweeps on Brown and the WSJ, beside an earlier commit."""

import argparse
import sys
import tempfile
from pathlib import Path

from harness import FRESH, ROOT, checked_out, process_cost, process_costs

from winnow_torch.runs.tables import markdown

SWEEPS = (
    "experiment=sup_unsup corruption=0,0.05,0.1,0.15,0.2 seed=0,1,2",
    "validation=true recipe.alpha=1.2,1.3,1.5,2 recipe.final_gamma=0.5,0.9,0.99",
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", default="cf7f462", metavar="COMMIT")
    against = parser.parse_args().against
    table = [["Sweep", against, "Now", "Ratio of times"]]
    with tempfile.TemporaryDirectory() as name:
        trees = {"old": checked_out(against, Path(name)), "new": ROOT}
        folders = [f"hydra.{kind}.dir={name}/{FRESH}" for kind in ("run", "sweep")]
        common = ["device=cpu", f"cache_dir={name}/cache", *folders]
        for tree in trees.values():  # fills the cache
            process_cost([sys.executable, tree / "train.py", *common])
        for sweep in SWEEPS:
            commands = {
                key: [sys.executable, tree / "train.py", "-m", *sweep.split(), *common]
                for key, tree in trees.items()
            }
            old, new = process_costs(commands, 3).values()
            cells = (f"{cost.seconds:.1f} s, {cost.megabytes:.0f} MB" for cost in (old, new))
            table.append([sweep, *cells, f"{new.seconds / old.seconds:.2f}"])
    print(markdown(table))


if __name__ == "__main__":
    main()
