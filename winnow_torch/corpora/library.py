"""Corpora by name or path, tokenized once and then served from the cache."""

import itertools
import logging
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from winnow_torch.corpora import docstrings, nltk_corpora, nltk_data
from winnow_torch.corpora.cache import (
    Record,
    cached,
    cached_together,
    code_digest,
    digest,
)
from winnow_torch.corpora.plain_text import bundles, files_under, paragraph_blocks
from winnow_torch.corpora.spacing import MOST_UNSPACED, letter_counts
from winnow_torch.errors import WinnowError, printable
from winnow_torch.storage import Array, cache_folder, file_digest, load_arrays, load_header
from winnow_torch.text.corpus import Corpus, Shard, tokenize
from winnow_torch.text.tokens import fold

log = logging.getLogger(__name__)

CORPUS_NAMES = ("brown", "wsj", "python_docs", "torch_docs")


@dataclass(frozen=True)
class TaggedText:
    words: list[str]
    tags: list[str]
    uses: Array  # (tokens, 2) a word's index and its tag's
    fingerprints: Array  # (tokens,) that of each one's sentence


@dataclass(frozen=True)
class Library:
    cache_dir: Path = field(default_factory=cache_folder)
    encoding: str | None = None
    nltk_url: str = nltk_data.NLTK_URL
    text_key: str = "text"

    def corpus(self, source: str, files: list[Path] | None = None) -> Corpus:
        """`files` chooses among those of a folder."""
        pieces = self._pieces(source, files)
        entries = [self.cache_dir / f"tokens-{self._key(inputs)}" for inputs, _ in pieces]
        builds = [partial(_records, shards) for _, shards in pieces]
        if not all(map(Path.exists, entries)):
            log.info("Tokenizing %s", printable(source))
        paths = [path for files in cached_together(entries, builds) for path in files]
        if not paths:
            raise WinnowError(f"corpus {source} is empty: it holds no text")
        unspaced, letters = np.sum([load_header(path)["letters"] for path in paths], axis=0)
        if unspaced > MOST_UNSPACED * letters:
            raise WinnowError(
                f"corpus {source} has no spaces between its words, as is usual in Chinese, Japanese"
                " and Thai, so few cases would be found. Split it into words with a segmenter first"
            )
        return Corpus(tuple(partial(_load_shard, path) for path in paths))

    def tagged_brown(self) -> TaggedText | None:
        """Brown with its tags, if it is installed. Tags alone never start a download."""
        path = nltk_data.installed("brown")
        if path is None:
            return None
        key = self._key([path])
        [entry] = cached(self.cache_dir / f"tags-{key}", lambda: [_tagged_record(path)])
        arrays, header = load_arrays(entry)
        return TaggedText(header["words"], header["tags"], arrays["uses"], arrays["fingerprints"])

    def _key(self, inputs: list[Path]) -> str:
        files = [file for path in inputs for file in files_under(path)]
        contents = [
            (file_digest(file), file.suffixes[-2:]) for file in files
        ]  # they say how it is read
        return digest(code_digest("text", "corpora"), self.encoding, self.text_key, contents)

    def _pieces(
        self, source: str, files: list[Path] | None
    ) -> list[tuple[list[Path], Callable[[], Iterable[Shard]]]]:
        """For each piece of a corpus: the files that it is made from, and how to make it."""
        if source == "brown":
            brown = nltk_data.obtain("brown", self.nltk_url)
            return [
                ([brown], lambda: _presplit(map(_untagged, nltk_corpora.brown_sentences(brown))))
            ]
        if source == "wsj":
            wsj = [nltk_data.obtain(name, self.nltk_url) for name in ("conll2000", "treebank")]
            return [(wsj, lambda: _presplit(nltk_corpora.wsj_sentences(*wsj)))]
        if source in CORPUS_NAMES:
            is_torch = source == "torch_docs"
            code = docstrings.torch_files() if is_torch else docstrings.standard_library_files()
            return [(code, lambda: tokenize(docstrings.documentation(code)))]
        path = Path(source).expanduser()
        files = files or files_under(path)
        if trees := [file for file in files if file.suffix.lower() == ".mrg"]:
            return [(trees, lambda: _presplit(nltk_corpora.treebank_sentences(trees)))]
        return [
            (bundle, partial(_plain_text, bundle, self.encoding, path.is_dir(), self.text_key))
            for bundle in bundles(files)
        ]


def _plain_text(
    files: list[Path], encoding: str | None, in_folder: bool, key: str
) -> Iterator[Shard]:
    return tokenize(paragraph_blocks(files, encoding, in_folder, key))


def _presplit(sentences: Iterable[str]) -> Iterator[Shard]:
    lines = iter(sentences)
    blocks = iter(lambda: "".join(f"{line}\n" for line in itertools.islice(lines, 10_000)), "")
    return tokenize(blocks, find_sentences=False)


def _untagged(sentence: nltk_corpora.Tagged) -> str:
    return " ".join(word for word, _ in sentence)


def _tagged_record(brown: Path) -> Record:
    sentences = [sentence for sentence in nltk_corpora.brown_sentences(brown) if sentence]
    fingerprints = Corpus.of(_presplit(map(_untagged, sentences))).fingerprints()
    words: dict[str, int] = {}
    tags: dict[str, int] = {}
    uses = [
        (words.setdefault(fold(word), len(words)), tags.setdefault(tag, len(tags)))
        for sentence in sentences
        for word, tag in sentence
    ]
    arrays = {
        "uses": np.array(uses, np.int32).reshape(-1, 2),
        "fingerprints": np.repeat(fingerprints, [len(sentence) for sentence in sentences]),
    }
    return arrays, {"words": list(words), "tags": list(tags)}


def _records(shards: Callable[[], Iterable[Shard]]) -> Iterator[Record]:
    for shard in shards():
        arrays = {name: getattr(shard, name) for name in ("tokens", "documents", "fingerprints")}
        words = np.frombuffer("\n".join(shard.words).encode(), np.uint8)
        yield (
            {**arrays, "words": words},
            {"identity": shard.identity, "letters": letter_counts(shard)},
        )


def _load_shard(path: Path) -> Shard:
    arrays, header = load_arrays(path)
    words = arrays.pop("words").tobytes().decode().split("\n")
    return Shard(words=words, identity=header["identity"], **arrays)
