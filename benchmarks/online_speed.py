"""`partial_fit` beside `SGDClassifier`'s, on short texts whose class is their source file."""

import argparse
import random
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from check_speed import first_words
from harness import alternate
from sklearn.feature_extraction.text import HashingVectorizer
from sklearn.linear_model import SGDClassifier

from winnow_torch import WinnowClassifier

CLASSES, TEXTS, BATCH, ROWS = 20, 1000, 500, 200


def short_texts(folder: Path) -> Iterator[tuple[str, int]]:
    for label, file in enumerate(sorted(folder.iterdir())[:CLASSES]):
        sentences = re.split(r"(?<=[.?!]) ", " ".join(first_words(file, 300_000)))
        short = sorted({sentence for sentence in sentences if 3 < len(sentence.split()) < 20})
        yield from ((text, label) for text in random.Random(0).sample(short, TEXTS))


def learn(learner: Any, x: Any, y: Any, starts: range) -> None:
    for start in starts:
        rows = slice(start, start + starts.step)
        learner.partial_fit(x[rows], y[rows], np.arange(CLASSES))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", type=Path, metavar="TEXT_FOLDER")
    pairs = list(short_texts(parser.parse_args().text))
    random.Random(0).shuffle(pairs)
    x = HashingVectorizer(alternate_sign=False).transform([text for text, _ in pairs])
    y, cut = np.array([label for _, label in pairs]), len(pairs) * 4 // 5
    learners = {"winnow": WinnowClassifier(device="cpu"), "sgd": SGDClassifier(random_state=0)}
    for name, learner in learners.items():
        learn(learner, x, y, range(0, cut, BATCH))
        print(f"{name}: {100 * learner.score(x[cut:], y[cut:]):.1f}% after one pass")
    seconds = alternate(
        {
            name: partial(learn, learner, x, y, range(cut, cut + ROWS))
            for name, learner in learners.items()
        },
        3,
    )
    print(
        f"One row takes {1000 * seconds['winnow'] / ROWS:.1f} ms, "
        f"{seconds['winnow'] / seconds['sgd']:.2f} of SGD's"
    )


if __name__ == "__main__":
    main()
