"""The one tokenizer, shared by training and checking.

No token spans white space, so text is first cut into *chunks* at white space and the pattern runs
once for each distinct chunk. A token is an integer, which `Tokens` packs and unpacks. Token 0 ends
a sentence.
"""

import re
import unicodedata
from array import array
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from winnow_torch.storage import Array

BREAK = "\0"  # as a chunk, ends the sentence
OPAQUE = "\ufffc"  # a run of these is one unknown word: it stands for code, maths or an address
HIDDEN = "\u2060"  # read as if it were not there
APOSTROPHES = "'’ʼ‘´"

_INVISIBLE = re.compile(f"[{HIDDEN}\xad\u200b-\u200f\ufeff]")
_MARKS = "".join(c for c in map(chr, range(0x300, 0x2100)) if unicodedata.category(c)[0] == "M")
_WORD = rf"[\w{_MARKS}{OPAQUE}]++"
# Before Python 3.11.5, `(...)*+` can match wrongly. So groups repeat as `(?>(?:...)*)`.
_TOKEN = re.compile(
    rf"""
      (?:\w++://|www\.) (?>(?:[.,;:!?)\]"'”’>]*+[^.,;:!?)\]"'”’>])*)  # address
    | (?:(?:[^\W\d_]\.){{2,9}}|[A-HJ-Z]\.                                # abbreviation
        |(?:Mrs?|Ms|Dr|St|Prof|Gen|Sen|Rep|Gov|Jr|Inc|Corp|Co|vs|etc|cf)\.) (?!\w)
    | (?:(?:[/\\@\#$]|^--?|^\.)(?=[^\W\d]))?                             # path, handle or flag
      {_WORD} (?>(?:(?:[-‐‑.&+{APOSTROPHES}]|[/\\:@=]++\.{{0,2}}+|(?<=\d),(?=\d)){_WORD})*)
      (?:\(\)|[/\\]|-(?!-))?
    | --++ | \.\.++ | [!?]++ | .
    """,
    re.VERBOSE | re.DOTALL,
)
_LIGATURES = {ligature: unicodedata.normalize("NFKC", ligature) for ligature in "ﬀﬁﬂﬃﬄﬅﬆ"}
_PLAIN = str.maketrans({**dict.fromkeys(APOSTROPHES, "'"), "‐": "-", "‑": "-", **_LIGATURES})
_PUNCTUATION = {"—": "--", "–": "--", "…": "..."}
_QUOTES = {**dict.fromkeys('"“”„«»', "“”"), **dict.fromkeys(APOSTROPHES, "‘’")}
_CLOSERS = frozenset("”’)]")


@dataclass(frozen=True)
class Tokens:
    """A view of tokens of any shape. Each holds a folded word's number, and a bit for a capital."""

    codes: Array

    @classmethod
    def of(cls, words: Array, capitals: Array | bool = False) -> "Tokens":
        return cls((2 * words + capitals).astype(np.int32, copy=False))

    @classmethod
    def every(cls, words: int) -> "Tokens":
        """All tokens over so many words, in the order of their codes."""
        return cls(np.arange(2 * words, dtype=np.int32))

    @property
    def words(self) -> Array:
        return self.codes >> 1

    @property
    def capitals(self) -> Array:
        capitals: Array = self.codes & 1 > 0
        return capitals

    def renumbered(self, numbers: Array) -> "Tokens":
        """Over another vocabulary, in which word i is `numbers[i]`."""
        return self.of(numbers[self.words], self.capitals)


def fold(word: str) -> str:
    """The form in which case, apostrophes, ligatures and the coding of accents do not differ."""
    if word.isascii():
        return word.lower()
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", word).translate(_PLAIN).lower())


def split_chunk(chunk: str) -> list[tuple[int, int, str]]:
    """The start, end and folded word of each token in a chunk."""
    if chunk.isascii() and chunk.isalpha():  # most chunks
        return [(0, len(chunk), chunk.lower())]
    word, mark = chunk[:-1], chunk[-1:]
    if chunk.isascii() and word.isalpha() and (mark in ",;:)" or (mark == "." and len(word) > 4)):
        return [(0, len(word), word.lower()), (len(word), len(chunk), mark)]  # no abbreviation
    if not chunk.isascii() and _INVISIBLE.search(chunk):
        places = [i for i, character in enumerate(chunk) if not _INVISIBLE.match(character)]
        visible = split_chunk(_INVISIBLE.sub("", chunk))
        return [(places[start], places[end - 1] + 1, word) for start, end, word in visible]
    tokens = []
    opening = True
    for match in _TOKEN.finditer(chunk):
        text, (start, end) = match.group(), match.span()
        if (text.isascii() and text.isalnum()) or text in ",.;:()":  # by far the commonest
            word = text.lower()
        elif text in _QUOTES:  # straight and curly quotes must read alike, so place decides
            opens = (opening and end < len(chunk)) or chunk in "“‘«„"
            word = _QUOTES[text][not opens]
        elif OPAQUE in text:
            word = OPAQUE
        elif text[0] in "!?" or (text[:2] in ("--", "..") and not text[-1].isalnum()):
            word = {"-": "--", ".": "..."}.get(text[0], text[0])
        else:
            word = _PUNCTUATION.get(text) or fold(text)
        opening = word in ("“", "‘", "(", "[", "--")
        tokens.append((start, end, word))
    return tokens


class Tokenizer(dict[str, int]):
    """Turns chunks into tokens, and grows a vocabulary as it goes. As a dict, it numbers chunks.

    Sentence ends never depend on the next word's case, which would leak the written word.
    """

    def __init__(self, find_sentences: bool = True) -> None:
        super().__init__({BREAK: 0})
        self._sentence_ends = frozenset(".!?" if find_sentences else "")
        self._vocabulary = {"": 0}
        self._tokens = array("i", [0])  # those of every known chunk, end to end
        self._bounds = array("i", [0, 1])

    @property
    def words(self) -> list[str]:
        return list(self._vocabulary)

    def encode(self, chunks: Sequence[str]) -> tuple[Array, Array]:
        """The tokens, and the index in them at which each chunk starts."""
        numbers = np.fromiter(map(self.__getitem__, chunks), np.int32, len(chunks))
        bounds = np.frombuffer(self._bounds, np.int32)
        counts = bounds[numbers + 1] - bounds[numbers]
        starts = np.cumsum(counts) - counts
        sources = np.repeat(bounds[numbers] - starts, counts)
        sources += np.arange(len(sources))
        return np.frombuffer(self._tokens, np.int32)[sources], starts

    def __missing__(self, chunk: str) -> int:
        vocabulary, tokens = self._vocabulary, self._tokens
        last = ""
        for start, _, word in split_chunk(chunk):
            tokens.append(2 * vocabulary.setdefault(word, len(vocabulary)) + chunk[start].isupper())
            last = last if word in _CLOSERS else word
        if last in self._sentence_ends:
            tokens.append(0)
        self._bounds.append(len(tokens))
        self[chunk] = number = len(self)
        return number
