"""`winnow check` on a tree of 2,000 Markdown files, beside codespell and Harper."""

import argparse
import tempfile
from pathlib import Path

from check_speed import CHECK, SCRIPTS, first_words
from harness import process_cost, process_costs

FILES, WORDS = 2000, 300  # in a file, or as many more as end its paragraph


def write_tree(source: Path, folder: Path) -> list[Path]:
    paragraphs, paths = iter(first_words(source, 3 * FILES * WORDS)), []
    for number in range(FILES):
        text = f"# Page {number}\n"
        while len(text.split()) < WORDS:
            text += f"\n{next(paragraphs)}\n"
        paths.append(folder / str(number // 50) / f"{number}.md")
        paths[-1].parent.mkdir(exist_ok=True)
        paths[-1].write_text(text, "utf-8")
    return paths


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", type=Path, help="clean text, a paragraph a line, of 2M words")
    source = parser.parse_args().text
    with tempfile.TemporaryDirectory() as folder:
        paths = write_tree(source, Path(folder))
        commands = {
            "winnow": [*CHECK, folder],
            "winnow --jobs 1": [*CHECK, "--jobs=1", folder],
            "codespell": [SCRIPTS / "codespell", folder],
        }
        costs = process_costs(commands, 3, (0, 1, 65))
        costs["harper"] = process_cost([SCRIPTS / "harper", "lint", *paths], (0, 1))  # once
        print(f"{sum(len(path.read_text('utf-8').split()) for path in paths):,} words")
    for name, cost in costs.items():
        ratio = cost.seconds / costs["harper"].seconds
        print(f"{name:<16}{cost.seconds:7.2f} s, {ratio:.3f} of Harper's; {cost.megabytes:.0f} MB")


if __name__ == "__main__":
    main()
