"""Apply every fix at an extreme sensitivity to copies of real files, and count those damaged.

Exits with 1 if any is. Needs `pandoc` 3.8 or later.
"""

import argparse
import os
import random
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from outlines import OUTLINES

from winnow_torch.markup.formats import markup_by_name
from winnow_torch.runs.tables import plain

FIX = [Path(sys.executable).with_name("winnow"), "check", "--write", "--unsafe-fixes", "--comments"]
SIZES = range(1500, 60_000)  # bytes
VERDICTS = ("unchanged", "whole", "unparsed", "damaged")


def sample(folders: list[Path], most: int) -> list[Path]:
    """Up to `most` files of each markup that has a judge."""
    by_markup = defaultdict(list)
    for here, _, names in (entry for folder in folders for entry in os.walk(folder)):
        for path in (Path(here, name) for name in names):
            markup = markup_by_name(path.name)
            if markup in OUTLINES and path.is_file() and path.stat().st_size in SIZES:
                by_markup[markup].append(path)
    pick = random.Random(0).sample
    return [
        file for files in by_markup.values() for file in pick(sorted(files), min(most, len(files)))
    ]


def verdict(original: Path, copy: Path) -> str:
    old, new = (path.read_text("utf-8-sig", "replace") for path in (original, copy))
    if old == new:
        return "unchanged"
    outline = OUTLINES[markup_by_name(copy.name) or ""]
    try:
        before = outline(old)
    except Exception:  # each parser has errors of its own
        return "unparsed"
    try:
        return "whole" if outline(new) == before else "damaged"
    except Exception:
        return "damaged"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="*", help="besides Python's own library")
    parser.add_argument("--most", type=int, default=110, help="files of one markup")
    parser.add_argument("--sensitivity", default="3000")
    parser.add_argument("--keep", type=Path, help="a new folder for the copies")
    options = parser.parse_args()
    libraries = [Path(sysconfig.get_path(name)) for name in ("stdlib", "purelib")]
    originals = sample([*libraries, *options.folders], options.most)

    with tempfile.TemporaryDirectory() as scratch, ProcessPoolExecutor() as pool:
        folder = options.keep or Path(scratch)
        folder.mkdir(exist_ok=not options.keep)
        copies = [
            folder / f"{n}{path.suffix or '.' + path.name}" for n, path in enumerate(originals)
        ]
        for original, copy in zip(originals, copies, strict=True):
            shutil.copyfile(original, copy)
        command = [*FIX, "--enable=style", f"--sensitivity={options.sensitivity}", folder]
        result = subprocess.run(list(map(str, command)), capture_output=True, check=False)
        verdicts = list(pool.map(verdict, originals, copies, chunksize=8))

    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for original, copy, own in zip(originals, copies, verdicts, strict=True):
        counts[markup_by_name(original.name) or ""][own] += 1
        if own == "damaged":
            print(f"damaged: {original} {copy}")
    rows = [*sorted(counts.items()), ("all", Counter(verdicts))]
    print(plain([["", *VERDICTS], *([name, *(str(n[v]) for v in VERDICTS)] for name, n in rows)]))
    found, refused = result.stdout.count(b"\n"), result.stderr.count(b"not fixed")
    print(f"{len(originals):,} files, {found:,} findings, {refused} fixes refused")
    sys.exit("damaged" in verdicts)


if __name__ == "__main__":
    main()
