"""Which files in a folder are documents to check."""

import os
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import Path

from pathspec import GitIgnoreSpec

from winnow_torch.cli.config import config_for
from winnow_torch.errors import WinnowError, file_error
from winnow_torch.markup import MARKUP_OF_SUFFIX
from winnow_torch.text.reading import decode, read_bytes

_NEVER = {".git", ".hg", ".svn", "node_modules"}

_Rules = tuple[tuple[Path, GitIgnoreSpec], ...]  # outermost first


def documents_in(folder: Path, report: Callable[[WinnowError], None]) -> Iterator[Path]:
    """Files of known kinds that neither a .gitignore nor the config excludes, in name order."""
    walk = os.walk(folder, onerror=lambda error: report(file_error(error.filename, error)))
    for here, folders, files in walk:
        place = Path(os.path.abspath(here))
        try:
            rule_sets = (_git_rules(place), _config_rules(place))
        except WinnowError as error:
            report(error)
            folders.clear()
            continue
        folders[:] = [
            name
            for name in sorted(set(folders) - _NEVER)
            if not os.path.exists(place / name / "pyvenv.cfg")
            and not any(_excludes(rules, place / name, "/") for rules in rule_sets)
        ]
        for path in (Path(here, name) for name in sorted(files)):
            is_document = path.suffix.lower() in MARKUP_OF_SUFFIX or path.name == "README"
            if not is_document or any(_excludes(rules, place / path.name) for rules in rule_sets):
                continue
            if os.path.isfile(path):
                yield path


def _excludes(rules: _Rules, path: Path, ending: str = "") -> bool:
    for root, spec in reversed(rules):
        verdict = spec.check_file(path.relative_to(root).as_posix() + ending).include
        if verdict is not None:
            return verdict
    return False


@cache
def _git_rules(folder: Path) -> _Rules:
    is_top = folder.parent == folder or os.path.exists(folder / ".git")
    outer = () if is_top else _git_rules(folder.parent)
    if _excludes(outer, folder, "/"):  # an ignored folder is only walked when it was named
        outer = ()
    path = folder / ".gitignore"
    if not os.path.isfile(path):
        return outer
    return (*outer, (folder, _spec(decode(read_bytes(path), str(path)).text.splitlines())))


def _config_rules(folder: Path) -> _Rules:
    config = config_for(folder)
    return ((config.root, _spec(config.exclude)),) if config.root else ()


def _spec(patterns: Iterable[str]) -> GitIgnoreSpec:
    return GitIgnoreSpec.from_lines(filter(_is_pattern, patterns))


@cache
def _is_pattern(line: str) -> bool:
    """Git passes over a line that it cannot read as a pattern."""
    try:
        GitIgnoreSpec.from_lines([line])
    except ValueError:
        return False
    return True
