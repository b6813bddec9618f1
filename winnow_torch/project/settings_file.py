"""Adding to a project's settings. Their comments and layout stay."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from winnow_torch.errors import WinnowError
from winnow_torch.project import rewriting
from winnow_torch.project.config import CONFIG_NAMES, Config
from winnow_torch.project.word_lists import add_word, project_list
from winnow_torch.storage import is_inside, regular_file, replacing
from winnow_torch.text.reading import decode, read_bytes

NEW_LIST = "winnow-words.txt"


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
    _change(path, lambda text: _with_item(text, path, "words", NEW_LIST))
    add_word(new_list, word)


def with_accepted(settings: str, path: Path, phrase: str) -> str:
    return _with_item(settings, path, "accept", phrase)


def _with_item(settings: str, path: Path, key: str, item: str) -> str:
    import tomlkit  # only now, since a check seldom needs it

    try:
        document: Any = tomlkit.parse(settings)
        table = document.get("tool", {}).get("winnow", document)
        if isinstance(old := table.get(key), list):
            old.append(item)
        else:
            table[key] = [item] if old is None else [old, item]
    except (tomlkit.exceptions.TOMLKitError, AttributeError) as error:
        raise WinnowError(f"{path}: cannot add {item!r} to its `{key}` ({error})") from error
    text = tomlkit.dumps(document)
    return text.replace("\r\n", "\n").replace("\n", "\r\n") if "\r\n" in settings else text


def _change(path: Path, changed: Callable[[str], str]) -> None:
    if not is_inside(path, path.parent):
        raise WinnowError(f"{path} is a link to a file elsewhere, so it is not changed")
    if not path.exists():
        with replacing(path) as file:
            file.write(changed("").encode())
        return
    data = read_bytes(regular_file(path))
    old = decode(data, str(path))
    rewriting.rewrite(path, data, old.mark + changed(old.text).encode(old.encoding))
