"""Reading other spell checkers' personal word lists as those programs do."""

import re
from collections.abc import Iterator

from winnow_torch.model.english.endings import regular_forms

_ASPELL = re.compile(r"personal_ws-\S++ ++\S++ ++\d++ *+([\w-]*+).*")
_LIBREOFFICE = re.compile(r"OOoUserDict1(?s:.*?)\n---")
_COUNT = re.compile(r"\d++\s*\n")  # with which Hunspell's may start
_HUNSPELL_NAME = re.compile(r"\.hunspell.*|.*\.dic")
_HUNSPELL_ENTRY = re.compile(r"^[^\s#/]++/\w", re.MULTILINE)
_FORMS_BY_FLAG = {
    "S": "s",
    "D": "ed",
    "G": "ing",
    "Y": "ly",
    "M": "'s",
}  # of its English dictionaries


def declared_encoding(data: bytes) -> str | None:
    """Aspell's lists name theirs. Without a name, it is that of Aspell's English."""
    header = _ASPELL.match(data[:200].decode("latin-1"))
    return (header[1] or "iso-8859-1") if header else None


def is_negative(text: str) -> bool:
    """Is it one of LibreOffice's lists of wrong words?"""
    header = _LIBREOFFICE.match(text)
    return bool(header and re.search(r"(?m)^type: *negative", header[0]))


def parse_words(text: str, name: str = "") -> set[str]:
    """The right words. `name` is the file's, which may tell whose list it is."""
    if header := _LIBREOFFICE.match(text):  # = marks where to hyphenate
        return set() if is_negative(text) else set(text[header.end() :].replace("=", "").split())
    if header := _ASPELL.match(text):
        return set(text[header.end() :].split())
    is_hunspell = (
        _HUNSPELL_NAME.fullmatch(name) or _COUNT.match(text) or _HUNSPELL_ENTRY.search(text)
    )
    entries = [entry for line in text.splitlines() for entry in line.partition("#")[0].split()]
    return {word for entry in entries for word in (_hunspell if is_hunspell else _cspell)(entry)}


def _hunspell(entry: str) -> Iterator[str]:
    """`*word` is wrong. `word/model` takes endings as another word does, and `word/S` by flags."""
    word, _, model = entry.partition("/")
    if word.startswith("*") or word.isdigit() or not word:
        return
    yield word
    wanted = {form for flag, form in _FORMS_BY_FLAG.items() if flag in model or not model.isupper()}
    if model and len(word) > 2:
        yield from (spelled for form, spelled in regular_forms(word) if form in wanted)


def _cspell(entry: str) -> Iterator[str]:
    """`!word` is wrong. A star allows compounds, and a plus allows nothing but compounds."""
    word = entry.lstrip("~")
    if not (word.startswith(("!", "+")) or (word.endswith("+") and not word.endswith("++"))):
        yield word.strip("*")
