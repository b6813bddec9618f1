"""Tokenized text, held as shards that are loaded one at a time so that memory stays bounded."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from winnow_torch.storage import Array
from winnow_torch.text.hashing import hash_words, scramble
from winnow_torch.text.tokens import BREAK, Tokenizer, Tokens

SHARD_TOKENS = 16_000_000


@dataclass(frozen=True)
class Shard:
    words: list[str]  # the vocabulary; index 0 is the end of a sentence
    tokens: Array  # every sentence ends in exactly one 0
    documents: Array  # (sentences,) the number of each one's document
    fingerprints: Array  # (sentences,) equal where the words are, punctuation apart
    identity: int  # a checksum of the text as it was read, which seeds its random draws

    @cached_property
    def lengths(self) -> Array:
        return np.diff(np.flatnonzero(self.tokens == 0), prepend=-1)

    @cached_property
    def is_word(self) -> Array:
        """For each entry of the vocabulary: is it more than punctuation?"""
        return _is_word(self.words)

    def select(self, keep: Array) -> Shard:
        if keep.all():
            return self
        return replace(
            self,
            tokens=self.tokens[np.repeat(keep, self.lengths)],
            documents=self.documents[keep],
            fingerprints=self.fingerprints[keep],
        )


@dataclass(frozen=True)
class Corpus:
    loaders: tuple[Callable[[], Shard], ...] = ()

    @classmethod
    def of(cls, shards: Iterable[Shard]) -> Corpus:
        """A corpus that stays in memory."""
        return cls(tuple(partial(replace, shard) for shard in shards))

    def __iter__(self) -> Iterator[Shard]:
        return (load() for load in self.loaders)

    def __add__(self, other: Corpus) -> Corpus:
        return Corpus(self.loaders + other.loaders)

    def select(self, choose: Callable[[Shard], Array]) -> Corpus:
        """The sentences that `choose` marks. It is asked once, and only its masks are kept."""
        return Corpus(tuple(partial(_selected, load, choose(load())) for load in self.loaders))

    def fingerprints(self) -> Array:
        return np.concatenate([np.zeros(0, np.uint64), *(shard.fingerprints for shard in self)])

    def count_words(self) -> int:
        return sum(int(shard.is_word[Tokens(shard.tokens).words].sum()) for shard in self)


def tokenize(blocks: Iterable[str], find_sentences: bool = True) -> Iterator[Shard]:
    """Tokenize blocks of whole lines. A line ends a sentence, and a blank line a document."""
    tokenizer = Tokenizer(find_sentences)
    pieces: list[Array] = []
    blank_lines: list[Array] = []
    size = 0
    for block in blocks:
        chunks = block.replace("\n", f" {BREAK} ").split()
        tokens, starts = tokenizer.encode([*chunks, BREAK])
        line_ends = tokens[starts[:-1]] == 0
        blank_lines.append(size + starts[:-1][line_ends & np.append(True, line_ends[:-1])])
        pieces.append(tokens)
        size += len(tokens)
        if size >= SHARD_TOKENS:
            yield _shard(tokenizer.words, np.concatenate(pieces), np.concatenate(blank_lines))
            tokenizer, pieces, blank_lines, size = Tokenizer(find_sentences), [], [], 0
    if any(piece.any() for piece in pieces):
        yield _shard(tokenizer.words, np.concatenate(pieces), np.concatenate(blank_lines))


def _shard(words: list[str], tokens: Array, blank_lines: Array) -> Shard:
    is_end = tokens == 0
    keep = ~(is_end & np.append(True, is_end[:-1]))  # no empty sentences
    documents = np.searchsorted(blank_lines, np.flatnonzero(is_end & keep)).astype(np.int32)
    tokens = tokens[keep]
    hashes = (scramble(hash_words(words)) * _is_word(words))[Tokens(tokens).words]
    totals = np.cumsum(hashes, out=hashes)[tokens == 0]
    fingerprints = np.diff(totals, prepend=np.uint64(0))
    return Shard(words, tokens, documents, fingerprints, zlib.crc32(fingerprints.data))


def _is_word(words: list[str]) -> Array:
    return np.fromiter((word[:1].isalnum() for word in words), bool, len(words))


def _selected(load: Callable[[], Shard], keep: Array) -> Shard:
    return load().select(keep)
