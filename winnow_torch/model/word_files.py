"""The lists of words that come with the package."""

from functools import cache
from pathlib import Path


@cache
def word_lines(name: str) -> list[list[str]]:
    """The words of each line of a file beside or below this one."""
    lines = (Path(__file__).parent / f"{name}.txt").read_text("utf-8").splitlines()
    return [line.split() for line in lines if line and not line.startswith("#")]


@cache
def word_groups(name: str) -> dict[str, list[str]]:
    """From lines of "group: words"."""
    groups: dict[str, list[str]] = {}
    for group, *words in word_lines(name):
        groups.setdefault(group.removesuffix(":"), []).extend(words)
    return groups


@cache
def word_set(name: str) -> frozenset[str]:
    return frozenset(word for line in word_lines(name) for word in line)
