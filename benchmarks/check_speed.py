"""`winnow check` as a whole process: beside Harper, and on ever larger or deeper input."""

import argparse
import json
import random
import re
import string
import sys
import tempfile
import textwrap
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from harness import process_cost, process_costs

from winnow_torch.corpora.plain_text import paragraph_blocks

SCRIPTS = Path(sys.executable).parent
CHECK = (SCRIPTS / "winnow", "check")
BOOK = 100_000  # words


def first_words(source: Path, count: int) -> list[str]:
    """The first paragraphs of a text, up to that many words."""
    paragraphs = []
    for block in paragraph_blocks([source]):
        for paragraph in filter(None, block.split("\n")):
            paragraphs.append(paragraph)
            count -= len(paragraph.split())
            if count <= 0:
                return paragraphs
    raise SystemExit(f"{source} is too short")


def misspelt(text: str) -> str:
    """Each word's second and third letters change places."""
    return re.sub(r"\b([A-Za-z])([a-z])([a-z])", r"\1\3\2", text)


def growing(source: Path) -> Iterator[tuple[str, str]]:
    for books in (1, 10):
        text = "\n\n".join(first_words(source, books * BOOK))
        for suffix in ("txt", "md", "rst", "adoc", "org"):
            yield f"{books}-books.{suffix}", text
        bare = text.translate(dict.fromkeys(map(ord, "\\$%{}[]<>#")))
        for suffix in ("tex", "typ", "mdx"):
            yield f"{books}-books.{suffix}", bare
        cells = [
            {"cell_type": "markdown", "source": [paragraph]} for paragraph in text.split("\n\n")
        ]
        yield f"{books}-books.ipynb", json.dumps({"cells": cells}, indent=1)
        half = [textwrap.wrap(paragraph) for paragraph in text[: len(text) // 2].split("\n\n")]
        for suffix, marker in (("py", "#"), ("c", "//")):  # a source file has a lower limit
            comments = ("".join(f"{marker} {line}\n" for line in lines) for lines in half)
            yield f"{books}-half-books.{suffix}", "x = f(1);\n".join(comments)
        yield f"{books}-books.html", text.replace("\n\n", "\n<p>")
    line = " ".join(first_words(source, 20 * BOOK))
    for megabytes in (1, 10):
        yield f"{megabytes}-MB-line.txt", line[: megabytes * 10**6]
        letters = "".join(
            random.Random(0).choices(string.ascii_lowercase + " " * 4, k=megabytes * 10**5)
        )
        yield f"{megabytes}00-kB-of-random-letters.txt", letters
        yield f"{megabytes}00-kB-clean.txt", line[: megabytes * 10**5]
        yield f"{megabytes}00-kB-all-misspelt.txt", misspelt(line[: megabytes * 10**5])
        yield f"{megabytes}00-kB-of-teh.txt", "teh " * megabytes * 25_000
    for count in (200, 2000):
        yield f"{count}-quotes-90-deep.md", f"{'> ' * 90}It is not too late.\n\n" * count
        yield f"{count}-groups-90-deep.tex", f"{'{' * 90}It is not too late.{'}' * 90}\n\n" * count
        yield f"{100 * count}-deep.html", "<div><b>Not too late. " * 50 * count
    yield "too-deep.md", ">" * 10**6


def write_growing(source: Path, folder: str) -> list[str]:
    return [name for name, text in growing(source) if Path(folder, name).write_text(text, "utf-8")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", type=Path, help="clean text, a paragraph a line, of 2M words")
    source = parser.parse_args().text
    with tempfile.TemporaryDirectory() as folder:
        for words in (1_000, 50_000):
            page = Path(folder, "page.md")
            page.write_text("\n\n".join(first_words(source, words)), "utf-8")
            commands = {"winnow": [*CHECK, page], "--thorough": [*CHECK, "--thorough", page]}
            commands["harper"] = [SCRIPTS / "harper", "lint", page]
            costs = process_costs(commands, 3, (0, 1))
            for name, cost in costs.items():
                print(
                    f"{words:,} words, {name}: {cost.seconds:.2f} s and {cost.megabytes:.0f} MB, ",
                    end="",
                )
                print(f"{cost.seconds / costs['harper'].seconds:.2f} of Harper's", flush=True)
        with ProcessPoolExecutor(1) as pool:  # this process must stay small: see `process_cost`
            names = pool.submit(write_growing, source, folder).result()
        for name in names:
            cost = process_cost([*CHECK, Path(folder, name)], (2,) if "too" in name else (0, 1))
            print(f"{name:<30}{cost.seconds:6.2f} s {cost.megabytes:5.0f} MB", flush=True)


if __name__ == "__main__":
    main()
