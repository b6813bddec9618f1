"""The checker on text that it was not trained on: false alarms, calibration and `--adapt`.

Brown and the WSJ are taken as clean, so every finding there counts as a false alarm.
"""

import argparse
import random
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from winnow_torch.checker.engine import Engine
from winnow_torch.checker.findings import Finding
from winnow_torch.checker.scan import Scan
from winnow_torch.model.file import BUNDLED_MODEL, load_model
from winnow_torch.text import docstrings, nltk_corpora, nltk_data
from winnow_torch.text.tokens import fold

SENTENCES = 500  # in a document: about 10,000 words of neighbouring text
BANDS = (0.5, 0.7, 0.9, 0.99, 1.01)


def clean_sources() -> Iterator[tuple[str, list[str]]]:
    brown, *wsj = (nltk_data.obtain(name) for name in ("brown", "conll2000", "treebank"))
    tagged = nltk_corpora.brown_sentences(brown)
    yield "Brown", documents([" ".join(word for word, _ in sentence) for sentence in tagged])
    yield "WSJ", documents(list(nltk_corpora.wsj_sentences(*wsj)))
    library = "".join(docstrings.documentation(docstrings.standard_library_files()))
    yield "Standard library", documents(library.split("\n"))


def documents(sentences: Sequence[str]) -> list[str]:
    starts = range(0, len(sentences), SENTENCES)
    return ["\n\n".join(sentences[start : start + SENTENCES]) for start in starts]


def corrupt(scan: Scan, generator: random.Random) -> tuple[str, set[tuple[int, str]]]:
    """Put in errors at the model's own slip rates. Returns each one's start and correction."""
    document, slips = scan.document, {}
    for found in scan.by_set.values():
        for first, stop, meant in zip(found.starts, found.ends, found.written, strict=True):
            for label, member in enumerate(found.model.members):
                if label != meant and generator.random() < found.model.slip_rates[label, meant]:
                    slips[document.span(first, stop)] = member
    text, errors, done = "", set(), 0
    for (start, end), member in sorted(slips.items()):
        if start >= done:
            text += document.text[done:start]
            errors.add((len(text), fold(document.text[start:end])))
            text += member.capitalize() if document.text[start].isupper() else member
            done = end
    return text + document.text[done:], errors


def findings_in(engine: Engine, text: str, adapt: bool = False) -> list[Finding]:
    return engine.findings([engine.scan(text, "text")], adapt)[0]


def false_alarms(engine: Engine, name: str, texts: list[str], show: bool) -> None:
    words = sum(len(re.findall(r"(?<!\S)\S*\w", text)) for text in texts)
    for adapt in (False, True):
        found = [(text, one) for text in texts for one in findings_in(engine, text, adapt)]
        print(f"{name}, adapt={adapt}: {len(found)} findings in {words:,} words, ", end="")
        print(f"{1e4 * len(found) / words:.2f} in 10,000")
        for text, one in found if show and not adapt else []:
            marked = f"[{one.written} -> {one.suggestion} {one.confidence:.2f}]"
            line = text[max(one.start - 45, 0) : one.start] + marked + text[one.end : one.end + 35]
            print("   ", line.replace("\n\n", " | "))


def errors_found(engine: Engine, name: str, texts: list[str]) -> None:
    generator = random.Random(0)
    spoiled = [corrupt(engine.scan(text, "text"), generator) for text in texts]
    total = sum(len(errors) for _, errors in spoiled)
    for adapt in (True, False):
        confidence, right = np.transpose(
            [
                (one.confidence, (one.start, fold(one.suggestion)) in errors)
                for text, errors in spoiled
                for one in findings_in(engine, text, adapt)
            ]
        )
        print(f"{name} with {total} errors, adapt={adapt}: ", end="")
        print(f"precision {right.mean():.3f}, recall {right.sum() / total:.3f}")
    bands = np.digitize(confidence, BANDS)
    for band in np.unique(bands):
        inside = bands == band
        print(f"    {inside.sum()} findings of mean confidence ", end="")
        print(f"{confidence[inside].mean():.3f}: {right[inside].mean():.3f} right")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", type=Path, default=BUNDLED_MODEL)
    parser.add_argument("--show", action="store_true", help="print the findings in clean text")
    options = parser.parse_args()
    engine = Engine(load_model(options.model))
    for name, texts in clean_sources():
        false_alarms(engine, name, texts, options.show)
        errors_found(engine, name, texts)


if __name__ == "__main__":
    main()
