"""Brown, the Wall Street Journal and CMUdict, read through NLTK, which is imported only then."""

import re
import shlex
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from winnow_torch.corpora.nltk_data import trusted
from winnow_torch.errors import WinnowError

Tagged = Sequence[tuple[str, str]]

_SYMBOLS = {
    "``": "“",
    "''": "”",
    "`": "‘",
    "-LRB-": "(",
    "-RRB-": ")",
    "-LSB-": "[",
    "-RSB-": "]",
    "-LCB-": "{",
    "-RCB-": "}",
}
_CLITIC = re.compile(r"(?i)n't|'(s|re|ve|ll|d|m)")
_BROWN_MARKERS = re.compile(r"^FW-|-(TL|HL|NC)")


def brown_sentences(path: Path) -> Iterator[Tagged]:
    return (sentence for document in brown_documents(path) for sentence in document)


def brown_documents(path: Path, sections: str = "a-z") -> Iterator[list[Tagged]]:
    """`sections` are the letters of its genres."""
    with _reader(path, "TaggedCorpusReader", rf"c[{sections}]\d\d") as corpus:
        for name in corpus.fileids():
            yield [_as_tagged(sentence) for sentence in corpus.tagged_sents(name)]


def _as_tagged(sentence: Tagged) -> Tagged:
    """Brown writes the marks ; ? ! twice."""
    return [
        (_SYMBOLS.get(word, word), _BROWN_MARKERS.sub("", tag or ""))
        for i, (word, tag) in enumerate(sentence)
        if not (word in ";?!" and i and sentence[i - 1][0] == word)
    ]


def wsj_sentences(conll2000: Path, treebank: Path) -> Iterator[str]:
    chunked = _read(conll2000, "ConllChunkCorpusReader", ["train.txt", "test.txt"], ("NP",))
    parsed = _read(treebank, "BracketParseCorpusReader", r"combined/wsj_.*\.mrg")
    return (_as_written(sentence) for part in (chunked, parsed) for sentence in part)


def treebank_sentences(files: Iterable[Path]) -> Iterator[str]:
    """The sentences of Penn Treebank .mrg files, such as the LDC's full WSJ."""
    for file in files:
        yield from map(_as_written, _read(file.parent, "BracketParseCorpusReader", [file.name]))


def _as_written(sentence: Tagged) -> str:
    """Undo the treebank's tokenization, without which no contraction would ever be a case."""
    pieces = [
        word if _CLITIC.fullmatch(word) else " " + _SYMBOLS.get(word, word)
        for word, tag in sentence
        if tag != "-NONE-"
    ]
    return re.sub(r"\\([/*])", r"\1", "".join(pieces)).strip()


def pronunciations(cmudict: Path) -> dict[str, list[list[str]]]:
    """Each word's phonemes, in every way that it is said."""
    with _reader(cmudict, "CMUDictCorpusReader", ["cmudict"]) as corpus:
        return dict(corpus.dict())


def _read(path: Path, reader: str, *arguments: Any) -> Iterator[Tagged]:
    with _reader(path, reader, *arguments) as corpus:
        yield from corpus.tagged_sents()


@contextmanager
def _reader(source: Path, reader: str, *arguments: Any) -> Iterator[Any]:
    import nltk.corpus.reader

    with trusted(source.resolve()) as path:
        allowed = str(path if path.is_dir() else path.parent)
        nltk.data.path.append(allowed)  # NLTK refuses to read outside its search path
        try:
            root = allowed
            if not path.is_dir():
                root = nltk.data.ZipFilePathPointer(str(path), path.stem + "/")
            yield getattr(nltk.corpus.reader, reader)(root, *arguments, encoding="latin-1")
        except PermissionError as error:
            raise WinnowError(
                f"{source}: NLTK reads only files that no other user can change. Run "
                f"`chmod -R go-w {shlex.quote(str(source))}` as their owner, or use a copy of your "
                f"own ({error})"
            ) from error
        except (OSError, ValueError, zipfile.BadZipFile) as error:
            raise WinnowError(
                f"{source}: NLTK cannot read it ({error}); replace or delete it"
            ) from error
        finally:
            nltk.data.path.remove(allowed)
