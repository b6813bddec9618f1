"""Brown and the Wall Street Journal, read through NLTK. It is imported only on a cold cache."""

import logging
import os
import re
import shutil
import urllib.request
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from http.client import HTTPException
from pathlib import Path
from typing import Any

from winnow_torch.errors import CorpusUnavailableError, WinnowError
from winnow_torch.storage import replacing

log = logging.getLogger(__name__)

NLTK_URL = "https://raw.githubusercontent.com/nltk/nltk_data/gh-pages/packages"
TIMEOUT_SECONDS = 4.0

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


def installed(package: str) -> Path | None:
    """The package's folder or archive, where NLTK would look for it."""
    for folders in (_own_folders, _nltk_folders):
        for folder in folders():
            for path in (folder / "corpora" / f"{package}.zip", folder / "corpora" / package):
                if path.exists():
                    return path
    return None


def obtain(package: str, url: str) -> Path:
    """The installed package, downloaded first if need be.

    NLTK's own downloader has no time limit, and leaves half an archive behind when it is killed.
    """
    if path := installed(package):
        return path
    path = _own_folders()[0] / "corpora" / f"{package}.zip"
    try:
        source = f"{url}/corpora/{path.name}"
        with urllib.request.urlopen(source, timeout=TIMEOUT_SECONDS) as response:
            log.info("Downloading %s to %s", package, path.parent)
            path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(path) as file:
                shutil.copyfileobj(response, file)
                file.flush()
                zipfile.ZipFile(file.name).close()
    except (OSError, ValueError, HTTPException, zipfile.BadZipFile, WinnowError) as error:
        raise CorpusUnavailableError(
            f"NLTK's {package} is not installed and its download failed ({error}). "
            f"Set NLTK_DATA to a folder that holds corpora/{package}.zip, "
            "or use train_corpus=python_docs test_corpus=torch_docs"
        ) from error
    return path


def brown_sentences(path: Path) -> Iterator[Tagged]:
    for sentence in _read(path, "TaggedCorpusReader", r"c[a-z]\d\d"):
        # Brown writes the marks ; ? ! twice.
        yield [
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


def _read(path: Path, reader: str, *arguments: Any) -> Iterator[Tagged]:
    import nltk.corpus.reader

    path = path.resolve()
    allowed = str(path if path.is_dir() else path.parent)
    nltk.data.path.append(allowed)  # NLTK refuses to read outside its search path
    try:
        root = (
            str(path) if path.is_dir() else nltk.data.ZipFilePathPointer(str(path), path.stem + "/")
        )
        corpus = getattr(nltk.corpus.reader, reader)(root, *arguments, encoding="latin-1")
        yield from corpus.tagged_sents()
    except (OSError, ValueError, zipfile.BadZipFile) as error:
        raise WinnowError(f"{path}: NLTK cannot read it ({error}); replace or delete it") from error
    finally:
        nltk.data.path.remove(allowed)


def _own_folders() -> list[Path]:
    named = [name for name in os.environ.get("NLTK_DATA", "").split(os.pathsep) if name]
    return [*(Path(name).expanduser() for name in named), Path.home() / "nltk_data"]


def _nltk_folders() -> list[Path]:
    import nltk

    return [Path(folder) for folder in nltk.data.path]
