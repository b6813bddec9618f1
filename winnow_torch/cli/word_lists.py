"""The user's own words: a project's lists, and a personal one."""

import os
import re
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from winnow_torch.cli import fixes
from winnow_torch.cli.config import Config
from winnow_torch.errors import WinnowError, file_error, require
from winnow_torch.storage import is_inside, regular_file, replacing
from winnow_torch.text.reading import decode, read_bytes

# The first lines of Aspell's and LibreOffice's lists, and the count that Hunspell's may start with.
_HEADER = re.compile(r"personal_ws-.*|OOoUserDict1(?s:.*?)\n---|\d+\s*\n")
_FORBIDDEN = ("!", "*")  # how cspell's lists and Hunspell's mark a word as wrong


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
    old = decode(data, str(path))
    if word not in parse_words(old.text):
        newline = "\r\n" if "\r\n" in old.text else "\n"
        gap = newline if old.text and not old.text.endswith("\n") else ""
        try:
            fixes.rewrite(path, data, data + f"{gap}{word}{newline}".encode(old.encoding))
        except UnicodeError as error:
            raise WinnowError(f"{path}: {old.encoding} cannot hold {word!r}") from error


def parse_words(text: str) -> set[str]:
    """A word a line. Comments are dropped, as are other checkers' marks, such as `word/S`."""
    if header := _HEADER.match(text):
        text = text[header.end() :]
    words = set[str]()
    for line in text.splitlines():
        entry = line.partition("#")[0].partition("/")[0].strip()
        is_forbidden = entry.startswith(_FORBIDDEN) and not entry.endswith("*")
        if not is_forbidden:
            words.update(word.strip("~*+") for word in entry.split())
    return words


@lru_cache(maxsize=8)
def _words_in(versions: Iterable[tuple[Path, int, int]]) -> frozenset[str]:
    texts = (decode(read_bytes(path), str(path)).text for path, _, _ in versions)
    return frozenset(word for text in texts for word in parse_words(text))
