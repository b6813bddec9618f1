"""Building the package's table of dialects from VarCon, whose README describes its format.

python -m winnow_torch.training.varcon varcon.txt > winnow_torch/model/english/dialects.txt
"""

import math
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from itertools import takewhile
from operator import eq
from pathlib import Path
from typing import NamedTuple

from winnow_torch.model.file import BUNDLED_MODEL, load_model
from winnow_torch.model.word_list import WordList

_HEADER = """\
# A word, and what American, British, Canadian and Australian English write for it. A dash accepts
# the word. training/varcon.py made this, as a modified version of VarCon 2020.12.07, whose notices
# are in varcon-copyright.txt."""
_CATEGORIES = "ABCD"  # in the order of `DIALECTS`
_IMPLIED_BY = {"Z": "B", "C": "Z", "D": "B"}  # where a line does not name them; Z is Oxford's
# A variant (v) in North America is mostly the other side's spelling, which is what gets reported.
_ACCEPTED = {
    "A": {"A", "A."},
    "B": {"B", "B.", "Bv", "Z", "Z.", "Zv"},
    "C": {"C", "C."},
    "D": {"D", "D.", "Dv"},
}
_IN_ANY_DIALECT = {"_", "_.", "_v"}
_COMMON, _IN_DICTIONARIES = 35, 70  # levels
_SHORT = 6  # letters; rare words this short are often one letter from another word
_MOST_RARER = 50  # times; in verified pairs, few British forms are rarer than that
_WORD = re.compile(r"[a-z]+")


class Spelling(NamedTuple):
    word: str
    tags: set[str]
    columns: set[str]  # which tell apart the forms that share a line


class Line(NamedTuple):
    spellings: list[Spelling]
    is_verified: bool
    level: int  # SCOWL's; rarer words have higher ones


def table_of(varcon: str, words: WordList) -> Iterator[str]:
    """A word is reported only if the dialect has it in none of its senses."""
    accepted = defaultdict[str, set[str]](set)
    fixes = defaultdict[str, dict[str, str]](dict)
    lines = list(_lines(varcon))
    verified_changes = {_change(line.spellings) for line in lines if line.is_verified}
    for spellings, is_verified, level in lines:
        for spelling in spellings:
            for category in _CATEGORIES:
                if spelling.tags & (_ACCEPTED[category] | _IN_ANY_DIALECT):
                    accepted[category].add(spelling.word)
        is_plausible = level <= _COMMON or _is_like(spellings, verified_changes)
        if not (is_verified or (is_plausible and _agrees_with_usage(spellings, words))):
            continue
        for spelling in spellings:
            for category in _CATEGORIES if spelling.tags & {*_CATEGORIES, "Z", "A.", "B."} else ():
                if own := _preferred(spellings, category, spelling.columns):
                    fixes[spelling.word].setdefault(category, own)
    for word, by_category in sorted(fixes.items()):
        if by_category.get("B") == _with_ise(word):  # some lines lack Oxford's tag
            accepted["B"].add(word)
        row = ["-" if word in accepted[x] else by_category.get(x, "-") for x in _CATEGORIES]
        if set(row) != {"-"}:
            yield " ".join([word, *row])


def _lines(varcon: str) -> Iterator[Line]:
    """Without names, possessives, rare senses, and words that dictionaries lack."""
    is_verified, is_wanted, level = False, False, 0
    usual_senses = set[str]()
    for line in varcon.splitlines():
        if head := re.match(r"# .*\(level (\d+)\)", line):
            is_verified, level = "<verified>" in line, int(head[1])
            usual_senses.clear()
            is_wanted = is_verified or level <= _IN_DICTIONARIES
        entries, _, note = line.partition("#")[0].partition(" | ")
        if "(-)" not in note:
            usual_senses.add(note)
        if not is_wanted or ":" not in entries or note.replace("(-) ", "") not in usual_senses:
            continue
        spellings = []
        for entry in entries.split(" / "):
            tags, _, word = entry.partition(":")
            columns = set(filter(str.isdigit, tags.split()))
            spellings.append(Spelling(word.strip(), set(tags.split()) - columns, columns))
        for category, source in _IMPLIED_BY.items():
            if not any(tag[0] == category for spelling in spellings for tag in spelling.tags):
                for _, tags_of_one, _ in spellings:
                    tags_of_one |= {category + tag[1:] for tag in tags_of_one if tag[0] == source}
        if all(_WORD.fullmatch(spelling.word) for spelling in spellings):
            yield Line(spellings, is_verified, level)


def _preferred(spellings: list[Spelling], category: str, columns: set[str]) -> str | None:
    own = [x for x in spellings if category in x.tags]
    own = own or [x for x in spellings if f"{category}." in x.tags]
    return min(own, key=lambda x: not x.columns & columns).word if own else None


def _change(spellings: list[Spelling]) -> tuple[str, str, str]:
    """The letters in which the American and the British form differ, each with the two after them.

    The last is the start of the word, if the change lies within that.
    """
    american, british = (_preferred(spellings, category, set()) or "" for category in "AB")
    start = _shared_start(american, british)
    head, american, british = american[:start], american[start:], british[start:]
    unread = max(_shared_start(american[::-1], british[::-1]) - 2, 0)
    ends = (american[: len(american) - unread], british[: len(british) - unread])
    return *ends, head if start < 2 else "…"


def _shared_start(first: str, second: str) -> int:
    return len(list(takewhile(bool, map(eq, first, second))))


def _is_like(spellings: list[Spelling], changes: set[tuple[str, str, str]]) -> bool:
    return len(spellings[0].word) > _SHORT and _change(spellings) in changes


def _agrees_with_usage(spellings: list[Spelling], words: WordList) -> bool:
    """VarCon's unverified lines have errors, such as an American *reprized*.

    The training text is mostly American. So a real pair's American form is the commoner one there,
    and its British form is not far rarer, unless it only has -ise for -ize. Names do not count.
    """
    american, british = (_preferred(spellings, category, set()) for category in "AB")
    if not (american and british):
        return False
    american_uses, british_uses = words.look_up([american, british])[:, 1].tolist()  # logs
    is_in_use = british_uses > max(american_uses - math.log(_MOST_RARER), 0)
    return bool(american_uses > british_uses and (is_in_use or _with_ise(american) == british))


def _with_ise(word: str) -> str:
    return word.replace("iz", "is")


if __name__ == "__main__":
    word_list = load_model(BUNDLED_MODEL).word_list
    assert word_list
    print(_HEADER, *table_of(Path(sys.argv[1]).read_text("latin-1"), word_list), sep="\n")
