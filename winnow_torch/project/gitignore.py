"""Git's ignore rules. As in git, they work on bytes, and judge one name at a time from the top.

They are written out here, because the libraries differ from git. pathspec's patterns also match all
that lies below a folder, and it failed 10 of the 40 random trees in test_coverage.py. ignore-python
only walks, so it cannot match our settings' patterns. Neither knows classes such as `[[:upper:]]`.
"""

import os
import re
import string
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from winnow_torch.project.git import git_settings

_PART = re.compile(
    rb"\\(?P<escaped>.)|(?P<stars>\*+)(?P<slash>/?)"
    rb"|\[(?P<negated>[!^]?+)(?P<members>\]?+(?:\[:\w+:\]|\\.|[^\]\\])*)\]|.",
    re.DOTALL,
)
_MEMBER = re.compile(rb"\[:(\w+):\]|\\?(.)(?:-\\?(.))?", re.DOTALL)
_CLASSES = {
    b"alpha": string.ascii_letters,
    b"alnum": string.ascii_letters + string.digits,
    b"digit": string.digits,
    b"lower": string.ascii_lowercase,
    b"upper": string.ascii_uppercase,
    b"xdigit": string.hexdigits,
    b"punct": string.punctuation,
    b"space": string.whitespace,
    b"blank": " \t",
    b"print": string.printable[:95],
    b"graph": string.printable[:94],
}


class Rule(NamedTuple):
    pattern: re.Pattern[bytes]  # for a path from the rule's folder
    is_negated: bool
    only_folders: bool


Rules = tuple[tuple[Path, list[Rule]], ...]  # with their folders, the weakest first


def ignores(rules: Rules, path: Path, is_folder: bool) -> bool:
    """The last rule that matches the path itself decides. The caller has judged its parents."""
    for folder, some in reversed(rules):
        relative = os.fsencode(path.relative_to(folder).as_posix())
        for rule in reversed(some):
            if (is_folder or not rule.only_folders) and rule.pattern.fullmatch(relative):
                return not rule.is_negated
    return False


def rules_in(folder: Path, outer: Rules) -> Rules:
    """Those that hold inside a folder, given those of its parent. A repository starts afresh."""
    files = [] if os.path.islink(folder / ".gitignore") else [folder / ".gitignore"]
    if os.path.exists(folder / ".git"):
        outer, files = (), [*_repository_files(folder), *files]
    lines = [line for file in files for line in _lines(file)]
    own = parse(lines, _ignores_case(folder)) if lines else []
    return (*outer, (folder, own)) if own else outer


def parse(lines: Iterable[bytes], ignore_case: bool = False) -> list[Rule]:
    rules = []
    for line in lines:
        line = re.sub(rb"(\\.)| +\Z", rb"\1", line.removesuffix(b"\r"))
        body = line.removeprefix(b"!").removesuffix(b"/")
        if body and not line.startswith(b"#"):
            anywhere = b"" if b"/" in body else b"(?:.*/)?"
            source = anywhere + _PART.sub(_translated, body.removeprefix(b"/"))
            pattern = re.compile(source, re.DOTALL | (re.IGNORECASE if ignore_case else 0))
            rules.append(Rule(pattern, line.startswith(b"!"), line.endswith(b"/")))
    return rules


def _translated(part: re.Match[bytes]) -> bytes:
    if part["stars"]:
        starts_a_name = part.start() == 0 or part.string[part.start() - 1] == ord("/")
        if len(part["stars"]) > 1 and starts_a_name and part["slash"]:
            return b"(?:.*/)?"
        if len(part["stars"]) > 1 and starts_a_name and part.end() == len(part.string):
            return b".*"
        return b"[^/]*" + part["slash"]
    if part["members"]:
        members = set[int]()
        for name, first, last in _MEMBER.findall(part["members"]):
            members.update(_CLASSES.get(name, "").encode() if name else first)
            members.update(range(first[0], last[0] + 1) if last else ())
        chosen = (set(range(256)) - members if part["negated"] else members) - {ord("/")}
        return b"[%b]" % re.escape(bytes(sorted(chosen))) if chosen else b"(?!)"
    special = {b"?": b"[^/]", b"[": b"(?!)", b"\\": b"(?!)"}  # the last two were left unfinished
    return special.get(part[0]) or re.escape(part["escaped"] or part[0])


def _lines(path: Path) -> list[bytes]:
    with suppress(OSError):
        if path.is_file():
            return path.read_bytes().removeprefix(b"\xef\xbb\xbf").split(b"\n")
    return []


def _repository_files(top: Path) -> list[Path]:
    """The user's own list, and the repository's. A work tree's `.git` is a file that points on."""
    home = Path(os.environ.get("XDG_CONFIG_HOME") or os.path.expanduser("~/.config"))
    own = _settings(top).get("core.excludesfile")
    store = top / ".git"
    for pointer in (store, Path("commondir")):
        for line in _lines(store / pointer)[:1]:
            base = top if pointer == store else store
            store = base / os.fsdecode(line.removeprefix(b"gitdir:").strip())
    return [
        top / os.path.expanduser(own) if own else home / "git" / "ignore",
        store / "info" / "exclude",
    ]


def _ignores_case(folder: Path) -> bool:
    top = next((path for path in (folder, *folder.parents) if os.path.exists(path / ".git")), None)
    return top is not None and _settings(top).get("core.ignorecase") == "true"


@cache
def _settings(top: Path) -> dict[str, str]:
    return git_settings(top, r"^core\.(excludesfile|ignorecase)$")
