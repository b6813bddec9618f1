"""Counts the safe fixes in some files, and prints those that no mark confirms, to be read.

A .jsonl file has marked errors, and each writer's text is one document. If FILE-clean.txt.xz lies
beside it, each paragraph is set among that text instead. Any other file is clean text.
"""

import argparse
import lzma
from collections.abc import Iterator
from pathlib import Path

from winnow_torch.checker.pipeline import Pipeline
from winnow_torch.checker.scoring import checked, edit_of, mends
from winnow_torch.model.file import BUNDLED_MODEL, load_model
from winnow_torch.text.marked import Marked, read_marked
from winnow_torch.text.pages import as_scored, writers_pages

AROUND = 50  # characters


def documents_in(path: Path) -> list[str]:
    return [text for text in lzma.decompress(path.read_bytes()).decode().split("\n\n") if text]


def pages_of(path: Path) -> list[Marked]:
    if path.suffix != ".jsonl":
        return [Marked(text.replace("\n", "\n\n"), [], "") for text in documents_in(path)]
    clean = path.with_name(f"{path.stem}-clean.txt.xz")
    if not clean.exists():
        return writers_pages(read_marked(path))
    return as_scored(list(read_marked(path)), [text.splitlines() for text in documents_in(clean)])


def safe_fixes(pipeline: Pipeline, pages: list[Marked]) -> Iterator[tuple[str, bool]]:
    """Each in its context, and whether a mark confirms it."""
    for page, found in zip(pages, checked(pipeline, (page.text for page in pages)), strict=True):
        for fix in (finding for finding in found if finding.safe):
            marked = [x.correct for x in page.marks if x.start < fix.end and fix.start < x.end]
            before, after = page.text[: fix.start][-AROUND:], page.text[fix.end :][:AROUND]
            shown = f"{before}[{fix.written} -> {fix.suggestion}]{after}   marked: {marked}"
            is_confirmed = any(mends(page.text, mark, edit_of(fix)) for mark in page.marks)
            yield " ".join(shown.split()), is_confirmed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    pipeline = Pipeline(load_model(BUNDLED_MODEL))
    for path in parser.parse_args().files:
        fixes = dict(
            safe_fixes(pipeline, pages_of(path))
        )  # clean text that is used again counts once
        unconfirmed = [shown for shown, is_confirmed in fixes.items() if not is_confirmed]
        print(f"# {path.name}: {len(fixes)} safe fixes, {len(unconfirmed)} not confirmed")
        print(*unconfirmed, sep="\n", flush=True)


if __name__ == "__main__":
    main()
