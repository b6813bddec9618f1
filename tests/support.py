"""Small synthetic inputs, and ways to run the two commands."""

import csv
import lzma
import os
import random
import subprocess
import sys
import time
import zlib
from pathlib import Path

import numpy as np
import pytest
import torch

from winnow_torch import Checker
from winnow_torch.learn.examples import Examples
from winnow_torch.learn.sparse import SparseRows
from winnow_torch.storage import replacing
from winnow_torch.text.corpus import Corpus, tokenize
from winnow_torch.training.table.settings import TableSettings

ROOT = Path(__file__).parents[1]
TRAIN = [sys.executable, str(ROOT / "train.py")]
POSIX_ONLY = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX system")


def _unpacked(packed):
    """Kept among pytest's other scraps, so that every process can read it."""
    path = ROOT / ".pytest_cache" / f"{zlib.crc32(packed.read_bytes()):08x}.safetensors"
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        with replacing(path) as file:
            file.write(lzma.decompress(packed.read_bytes()))
    return path


# Mechanics are tested with this, so that retraining the bundled model breaks none of them. It is
# one bundled model, cut down to the words and contexts that these tests have. Never regenerate it.
FIXED_MODEL = _unpacked(ROOT / "tests" / "data" / "format-4.safetensors.xz")
WINNOW = [
    sys.executable,
    "-c",
    "import pathlib, sys; from winnow_torch.model import file;"
    f"file.BUNDLED_MODEL = pathlib.Path({str(FIXED_MODEL)!r});"
    "from winnow_torch.cli.main import main; sys.exit(main())",
]
WRONG, RIGHT = "Their are three doors.\n", "There are three doors.\n"
TOY_SETS = "confusion_sets=[[than,then],[peace,piece],[maybe,may be]]"

# Scraps of every markup, from which fuzzed texts are made.
PIECES = [
    *("their are", "Its not", "it’s own", "to late", "may\nbe", "may be", "maybe", "then", "I"),
    *(" ", " ", "    ", "\t", "\n", "\n\n", "\r\n", "\r", "\xa0", "\xad", "\u0301", "😀", "\f"),
    *"`*_[]()<>{}$&%|#\\\"'.:-=~!+/@^",
    *("```", "::", ".. ", ".. note::", ">>> ", "- ", "> ", "---", "<!--", "-->", "<![", "$$"),
    *("<p>", "<code>", "</code>", "<script>", "&amp;", "&#0;", "&nGt;", "](", "|-|-|", "\\["),
    *("\\begin{a}", "\\end{a}", "\\begin", "\\end", "\\emph{", "\\item", "\\verb", "\\href{"),
    *("\\begin{document}", "\\begin{tabular}", "winnow: off", "\\footnote{", "\\iffalse", "\\fi"),
    *(":::", "{note}", "!!! note", "[^a]: ", "![", "{{", "}}", "{% raw %}", "{% endraw %}"),
    *("// ", "/* ", "*/", "# ", '"""', "-- ", "----", "#+begin_src", "#+end_src", "#footnote["),
    *("the the", "the\nthe", "a error", "import ", "<<A", "\ufdd0", "\ufdd1", "\ufeff"),
    *("<img alt='", "#let ", "footnote:["),
]
_FRAMES = {
    "than": ["it is {a}er than the {n}", "more {n}s than {n}s"],
    "then": ["and then the {n} left", "if the {n} is {a} then go"],
    "peace": ["war and peace in the {n}", "they made peace with a {n}"],
    "piece": ["a piece of {a} {n}", "the last piece of {n}"],
    "maybe": ["well maybe the {n} knows"],
    "may be": ["the {n} may be {a}"],
}
_NOUNS = ["cat", "dog", "boat", "king", "town", "road", "tree", "lamp", "coat", "bird", "farm"]
_ADJECTIVES = ["old", "new", "tall", "cold", "dark", "warm", "soft", "green"]


def unavailable(reason):
    """Skip a test that needs something from outside, unless all tests are required to run."""
    (pytest.fail if os.environ.get("REQUIRE_ALL_TESTS") else pytest.skip)(reason)


def fixed_checker(**settings):
    return Checker(FIXED_MODEL, **settings)


def write(files):
    for name, content in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)


def paths_in(output):
    return [line.split(":")[0].replace(os.sep, "/") for line in output.splitlines()]


def toy_text(sentences, seed=0):
    pick = random.Random(seed).choice
    frames = [frame for frames in _FRAMES.values() for frame in frames]
    lines = (
        f"{pick(_ADJECTIVES)} {pick(_NOUNS)}s say {pick(frames)} by {pick(_NOUNS)} {seed}x{n}.\n"
        for n in range(sentences)
    )
    return "".join(line.format(a=pick(_ADJECTIVES), n=pick(_NOUNS)) for line in lines)


def corpus_of(text):
    return Corpus.of(tokenize([text]))


def sentences_of(corpus):
    text = " ".join(shard.words[t >> 1] or "\n" for shard in corpus for t in shard.tokens)
    return [line.strip() for line in text.split("\n")[:-1]]


def stream(seed, length, words=2, features=60, noise=0.1):
    """(features, label) pairs in which a feature below `words` tells the label."""
    generator = random.Random(seed)
    pairs = []
    for _ in range(length):
        label = generator.randrange(words)
        cue = generator.randrange(words) if generator.random() < noise else label
        rest = generator.sample(range(words, features), generator.randint(3, 12))
        pairs.append((sorted([cue, *rest]), label))
    return pairs


def examples_of(*streams, features=60, words=3, device="cpu"):
    """One lane for each stream."""
    rows = [[f + lane * features for f in row] for lane, s in enumerate(streams) for row, _ in s]
    labels = [label for s in streams for _, label in s]
    with_feature = np.zeros((features * len(streams), words), np.int32)
    for row, label in zip(rows, labels, strict=True):
        with_feature[row, label] += 1

    def tensor(values, dtype=np.int64):
        return torch.from_numpy(np.array(values, dtype)).to(device)

    offsets, columns = np.cumsum([0, *map(len, rows)]), [f for row in rows for f in row]
    return Examples(
        SparseRows.of(tensor(offsets), tensor(columns), len(with_feature)),
        lanes=tensor(np.repeat(np.arange(len(streams)), [len(s) for s in streams])),
        labels=tensor(labels),
        bounds=tensor(features * np.arange(len(streams) + 1)),
        counts=tensor([np.bincount([y for _, y in s], minlength=words) for s in streams]),
        with_feature=tensor(with_feature, np.int32),
    )


def accuracy_of(learner, examples):
    return float((learner.scores(examples).argmax(dim=1) == examples.labels).float().mean())


def run(command, **options):
    environment = {**os.environ, "PYTHONPATH": str(ROOT), **options.pop("env", {})}
    options = {"capture_output": True, "text": True, "timeout": 300, **options}
    return subprocess.run(list(map(str, command)), env=environment, check=False, **options)


def kill_when(command, condition):
    """Start a command, and kill it as soon as the condition holds."""
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(list(map(str, command)), env=environment, **quiet) as process:
        deadline = time.monotonic() + 120
        while not condition() and process.poll() is None and time.monotonic() < deadline:
            time.sleep(0.002)
        assert process.poll() is None, "the process ended before it could be killed"
        process.kill()


def read_rows(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def table_settings(**changes):
    values = {"learner": "winnow", "joins": ["word[-1]|word[1] * word"], "bits": 12, "passes": 1}
    values |= {"pairs_per_word": 1, "batch": 64, "alphas": [1.2, 1.5], "first_weight": 0.3}
    return TableSettings(
        **values | {"final_gamma": 0.99, "near_miss": 0.3, "mix_every": 1, "thin_at": 0.8} | changes
    )
