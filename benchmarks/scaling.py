"""From .xz files to 21 trained sets with a cold cache, beside a bare tokenizing pass.

The run is a whole `across_corpus` experiment: it also trains Bayes, tests and reports.
"""

import argparse
import lzma
import re
import tempfile
import time
from pathlib import Path

from harness import FRESH, TRAIN, process_cost

TOKEN = re.compile(r"\w+(?:['’]\w+)*|[^\w\s]")


def bare_pass(folder: Path) -> float:
    start = time.perf_counter()
    for path in sorted(folder.glob("*.xz")):
        with lzma.open(path, "rt", encoding="utf-8") as file:
            for line in file:
                TOKEN.findall(line)
    return time.perf_counter() - start


def write_tenth(source: Path, target: Path) -> None:
    target.mkdir()
    for path in source.glob("*.xz"):
        with lzma.open(path) as whole, lzma.open(target / path.name, "w", preset=1) as tenth:
            tenth.writelines(line for number, line in enumerate(whole) if number // 100 % 10 == 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", type=Path, metavar="TEXT_FOLDER")
    text = parser.parse_args().text
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        write_tenth(text, scratch / "tenth")
        run = [
            *TRAIN,
            "recipe=strong",
            f"cache_dir={scratch}/cache",
            f"hydra.run.dir={scratch}/{FRESH}",
        ]
        process_cost(run)  # caches Brown and the WSJ, which are not what is measured
        for title, folder in (("A tenth", scratch / "tenth"), ("All", text)):
            bare, cost = bare_pass(folder), process_cost([*run, f"extra_corpus='{folder}'"])
            print(f"{title}: {cost.seconds:.1f} s and {cost.megabytes:.0f} MB, ", end="")
            print(f"{cost.seconds / bare:.1f} times the bare pass ({bare:.1f} s)", flush=True)


if __name__ == "__main__":
    main()
