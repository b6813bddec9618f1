"""Adding to a project's settings. Their comments and layout stay."""

import json
import re
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from winnow_torch.cli import fixes
from winnow_torch.cli.config import CONFIG_NAMES, Config, table_in
from winnow_torch.cli.word_lists import add_word, project_list
from winnow_torch.errors import WinnowError
from winnow_torch.storage import is_inside, regular_file, replacing
from winnow_torch.text.reading import decode, read_bytes

NEW_LIST = "winnow-words.txt"

_HEADING = re.compile(r"^[ \t]*\[\s*tool\s*\.\s*winnow\s*\].*\n?", re.MULTILINE)
_ACCEPT = re.compile(r"""^[ \t]*["']?accept["']?\s*=\s*\[""", re.MULTILINE)


def accept(config: Config, folder: Path, phrase: str) -> None:
    """If there are no settings yet, they go in the folder."""
    path = config.path or folder / CONFIG_NAMES[0]
    _change(path, lambda text: with_accepted(text, path, phrase))


def add_to_project(config: Config, folder: Path, word: str) -> None:
    """If the settings name no list of their own, they get one."""
    if own := project_list(config):
        add_word(own, word)
        return
    path = config.path or folder / CONFIG_NAMES[0]
    new_list = path.with_name(NEW_LIST)
    if new_list.is_symlink():
        raise WinnowError(f"{new_list} is a link, so nothing is added to it")
    _change(path, lambda text: _with_list(text, path))
    add_word(new_list, word)


def with_accepted(settings: str, path: Path, phrase: str) -> str:
    quoted = json.dumps(phrase, ensure_ascii=False)
    heading = _HEADING.search(settings)
    lists = _ACCEPT.finditer(settings, heading.end() if heading else 0)
    attempts = [f"{settings[: one.end()]}{quoted}, {settings[one.end() :]}" for one in lists]
    for attempt in (*attempts, _with_line(settings, f"accept = [{quoted}]")):
        if phrase in _table(attempt, path).get("accept", ()):
            return attempt
    raise WinnowError(f"{path}: cannot add to its settings; put {quoted} in the list `accept`")


def _with_list(settings: str, path: Path) -> str:
    attempt = _with_line(settings, f'words = "{NEW_LIST}"')
    if _table(attempt, path).get("words") != NEW_LIST:
        raise WinnowError(f"{path}: cannot add a word list; name one in its folder as `words`")
    return attempt


def _with_line(settings: str, line: str) -> str:
    """At the start of our table."""
    newline = "\r\n" if "\r\n" in settings else "\n"
    heading = _HEADING.search(settings)
    at = heading.end() if heading else 0
    gap = newline if heading and not heading[0].endswith("\n") else ""
    return f"{settings[:at]}{gap}{line}{newline}{settings[at:]}"


def _table(settings: str, path: Path) -> dict[str, Any]:
    try:
        table = table_in(settings, path.name)
    except (tomllib.TOMLDecodeError, WinnowError):
        return {}
    return table if isinstance(table, dict) else {}


def _change(path: Path, changed: Callable[[str], str]) -> None:
    if not is_inside(path, path.parent):
        raise WinnowError(f"{path} is a link to a file elsewhere, so it is not changed")
    if not path.exists():
        with replacing(path) as file:
            file.write(changed("").encode())
        return
    data = read_bytes(regular_file(path))
    old = decode(data, str(path))
    fixes.rewrite(path, data, old.mark + changed(old.text).encode(old.encoding))
