"""Which files a call covers."""

import itertools
import os
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from winnow_torch.errors import WinnowError, file_error
from winnow_torch.markup.formats import DOCUMENTS, markup_by_name
from winnow_torch.project import gitignore
from winnow_torch.project.config import Names, config_for, config_of
from winnow_torch.storage import is_inside

_NEVER = {".git", ".hg", ".svn", "node_modules", ".ipynb_checkpoints"}


def files_in(
    folder: Path, comments: bool, chosen: Path | None, report: Callable[[WinnowError], None]
) -> Iterator[Path]:
    """Files of known kinds that neither git nor the config ignores, in name order.

    No link is followed out of the folder, so a cloned repository cannot have other files changed.
    """
    top = Path(os.path.abspath(folder))
    rules = {top.parent: _rules_above(top)}
    walk = os.walk(folder, onerror=lambda error: report(file_error(error.filename, error)))
    for here, folders, files in walk:
        place = Path(os.path.abspath(here))
        try:
            config = config_for(place, chosen)
        except WinnowError as error:
            report(error)
            folders.clear()
            continue
        rules[place] = gitignore.rules_in(place, rules[place.parent])
        rule_sets = (
            rules[place],
            tuple(x for x in _rules(config.exclude) if place.is_relative_to(x[0])),
        )
        folders[:] = [
            name
            for name in sorted(folders)
            if not _is_never_searched(place / name)
            and not any(gitignore.ignores(some, place / name, True) for some in rule_sets)
        ]
        inclusions = tuple(x for x in _rules(config.include) if place.is_relative_to(x[0]))
        for name in sorted(files):
            path, markup = place / name, markup_by_name(name)
            is_wanted = markup in DOCUMENTS or (markup and (comments or config.comments))
            if not (is_wanted or gitignore.ignores(inclusions, path, False)):
                continue
            is_ignored = any(gitignore.ignores(some, path, False) for some in rule_sets)
            leads_outside = os.path.islink(path) and not is_inside(path, top)
            if not (is_ignored or leads_outside) and os.path.isfile(path):
                yield Path(here, name)


def is_excluded(name: str, top: Path, chosen: Path | None = None) -> bool:
    """Would a search from `top` leave out this file or folder, for a reason other than git's?

    Nearer settings cannot bring back what those of a folder above them exclude.
    """
    path = Path(os.path.abspath(name))
    nearest = _rules(config_of(name, chosen).exclude)
    for child in (path, *path.parents[:-1]):
        is_searched = child.parent.is_relative_to(top)
        rules = _rules(config_for(child.parent, chosen).exclude) if is_searched else nearest
        rules = tuple(pair for pair in rules if pair[0] in child.parents)
        if gitignore.ignores(rules, child, child != path or os.path.isdir(path)):
            return True
        if is_searched and _is_never_searched(child):
            return True
    return False


def _is_never_searched(folder: Path) -> bool:
    return folder.name in _NEVER or os.path.exists(folder / "pyvenv.cfg")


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
def _rules(by_folder: tuple[tuple[Path, Names], ...]) -> gitignore.Rules:
    def parsed(patterns: tuple[str, ...]) -> Any:
        return gitignore.parse(os.fsencode(x[1:] if x[:2] == "./" else x) for x in patterns)

    return tuple((folder, parsed(patterns)) for folder, patterns in by_folder if patterns)
