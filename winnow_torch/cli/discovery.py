"""Which files a call covers."""

import itertools
import os
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

from winnow_torch.cli import gitignore
from winnow_torch.cli.config import Config, config_for, config_of
from winnow_torch.errors import WinnowError, file_error
from winnow_torch.markup.formats import DOCUMENTS, markup_by_name

_NEVER = {".git", ".hg", ".svn", "node_modules", ".ipynb_checkpoints"}


def files_in(folder: Path, comments: bool, report: Callable[[WinnowError], None]) -> Iterator[Path]:
    """Files of known kinds that neither git nor the config ignores, in name order."""
    top = Path(os.path.abspath(folder))
    rules = {top.parent: _rules_above(top)}
    walk = os.walk(folder, onerror=lambda error: report(file_error(error.filename, error)))
    for here, folders, files in walk:
        place = Path(os.path.abspath(here))
        try:
            config = config_for(place)
        except WinnowError as error:
            report(error)
            folders.clear()
            continue
        rules[place] = gitignore.rules_in(place, rules[place.parent])
        rule_sets = (rules[place], _exclusions(config))
        folders[:] = [
            name
            for name in sorted(set(folders) - _NEVER)
            if not os.path.exists(place / name / "pyvenv.cfg")
            and not any(gitignore.ignores(some, place / name, True) for some in rule_sets)
        ]
        for name in sorted(files):
            markup = markup_by_name(name)
            is_wanted = markup in DOCUMENTS or (markup and (comments or config.comments))
            is_ignored = is_wanted and any(
                gitignore.ignores(some, place / name, False) for some in rule_sets
            )
            if is_wanted and not is_ignored and os.path.isfile(place / name):
                yield Path(here, name)


def is_excluded(name: str) -> bool:
    """Does `exclude` name this file or folder, or a folder above it?"""
    path = Path(os.path.abspath(name))
    rules = _exclusions(config_of(name))
    folders = [folder for root, _ in rules for folder in path.parents if root in folder.parents]
    return gitignore.ignores(rules, path, os.path.isdir(path)) or any(
        gitignore.ignores(rules, folder, True) for folder in folders
    )


def _rules_above(top: Path) -> gitignore.Rules:
    """A folder that git ignores is only walked because it was named, so its rules start afresh."""
    rules: gitignore.Rules = ()
    chain = [*reversed(top.parents), top]
    for folder, child in itertools.pairwise(chain):
        rules = gitignore.rules_in(folder, rules)
        if gitignore.ignores(rules, child, True):
            rules = ()
    return rules


@cache
def _exclusions(config: Config) -> gitignore.Rules:
    patterns = (
        os.fsencode(pattern.removeprefix(".") if pattern[:2] == "./" else pattern)
        for pattern in config.exclude
    )
    return ((config.path.parent, gitignore.parse(patterns)),) if config.path else ()
