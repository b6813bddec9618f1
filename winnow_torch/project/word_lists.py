"""The user's own words: a project's lists, and a personal one."""

import os
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from winnow_torch.errors import WinnowError, file_error, require
from winnow_torch.project import rewriting
from winnow_torch.project.config import Config
from winnow_torch.project.word_list_formats import declared_encoding, is_negative, parse_words
from winnow_torch.storage import is_inside, regular_file, replacing
from winnow_torch.text.reading import Decoded, decode, read_bytes


def personal_list() -> Path:
    folder = os.environ.get("XDG_CONFIG_HOME") or (os.name == "nt" and os.environ.get("APPDATA"))
    return Path(folder or os.path.expanduser("~/.config"), "winnow", "words.txt")


def words_for(config: Config) -> frozenset[str]:
    personal = [personal_list()] if os.path.isfile(personal_list()) else []
    paths = [regular_file(path) for path in (*config.words, *personal)]
    return _words_in(tuple((path, path.stat().st_mtime_ns, path.stat().st_size) for path in paths))


def project_list(config: Config) -> Path | None:
    """The last one beside or below the settings, since a repository may name any file at all."""
    if not config.path:
        return None
    return next((x for x in reversed(config.words) if is_inside(x, config.path.parent)), None)


def add_word(path: Path, word: str) -> None:
    """At the end, in the file's own encoding and with its line ends."""
    require(len(word.split()) == 1, "a word", word, "without spaces")
    if not path.exists():
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise file_error(path.parent, error) from error
        with replacing(path) as file:
            file.write(f"{word}\n".encode(errors="replace"))
        return
    data = read_bytes(regular_file(path))
    old = _decoded(data, path)
    if is_negative(old.text):
        raise WinnowError(f"{path}: it lists wrong words, so no right one can be added to it")
    if word not in parse_words(old.text, path.name):
        newline = "\r\n" if "\r\n" in old.text else "\n"
        gap = newline if old.text and not old.text.endswith("\n") else ""
        try:
            rewriting.rewrite(path, data, data + f"{gap}{word}{newline}".encode(old.encoding))
        except UnicodeError as error:
            raise WinnowError(f"{path}: {old.encoding} cannot hold {word!r}") from error


def _decoded(data: bytes, path: Path) -> Decoded:
    return decode(data, str(path), declared_encoding(data))


@lru_cache(maxsize=8)
def _words_in(versions: Iterable[tuple[Path, int, int]]) -> frozenset[str]:
    lists = (parse_words(_decoded(read_bytes(x), x).text, x.name) for x, _, _ in versions)
    return frozenset(word for words in lists for word in words)
