"""Everyday writers' errors, beside other checkers. Each writer's text is one document."""

import argparse
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from other_checkers import Checker
from quality import add_choices, checkers

from winnow_torch.checker.pipeline import Pipeline
from winnow_torch.checker.scoring import mends
from winnow_torch.model.file import load_model
from winnow_torch.runs.tables import markdown
from winnow_torch.text.marked import Marked, read_marked
from winnow_torch.text.pages import writers_pages

KINDS = {"non-word": "Non-words mended", "homophone": "Homophones", "slip": "Slips"}


def figures(check: Checker, files: Sequence[Sequence[Marked]]) -> list[str]:
    """Errors count in all the files, and findings at unmarked places in the last."""
    errors, flagged, mended = Counter[str](), Counter[str](), Counter[str]()
    for pages in files:
        unmarked = 0
        for page, edits in zip(pages, check([page.text for page in pages]), strict=True):
            for mark in page.marks:
                errors[mark.kind] += 1
                flagged[mark.kind] += any(a < mark.end and mark.start < b for a, b, _ in edits)
                mended[mark.kind] += any(mends(page.text, mark, edit) for edit in edits)
            spans = [*(mark[:2] for mark in page.marks), *page.other]
            unmarked += sum(all(b < start or end < a for start, end in spans) for a, b, _ in edits)
    shares = [flagged["non-word"] / errors["non-word"], *(mended[x] / errors[x] for x in KINDS)]
    words = sum(len(page.text.split()) for page in files[-1])
    return [*(f"{share:.3f}" for share in shares), f"{1e4 * unmarked / words:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("marked_errors", type=Path, nargs="+")
    add_choices(parser)
    options = parser.parse_args()
    files = [writers_pages(read_marked(path)) for path in options.marked_errors]
    strict = Pipeline(load_model(options.model), switches=[(["unknown"], [])])
    rows = [
        [name, *figures(checker, files)]
        for name, checker in checkers(options, unknown=strict).items()
    ]
    print(markdown([["", "Non-words flagged", *KINDS.values(), "Unmarked in 10,000"], *rows]))


if __name__ == "__main__":
    main()
