"""Passages whose markup names their language. A tag for the whole document is not believed."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from winnow_torch.markup.canvas import closers

_ELEMENT = re.compile(r"<(/?)([a-zA-Z][\w-]*+)([^<>]{0,2000}+)>")
_ATTRIBUTE = re.compile(r"""\slang=\\?["']?(?!und|mul)([a-zA-Z]{2,3})\b""")
_ENVIRONMENT = re.compile(r"\\(begin|end)\{otherlanguage\*?\}(?:\{(\w++)\})?")
_BEFORE_A_GROUP = re.compile(
    r"""\\(?:foreignlanguage|textlang)\{(\w++)\}(?=\{)
    | \#text\([^()]{0,200}?lang:\ *"(\w++)"[^()]{0,200}+\)(?=\[)""",
    re.VERBOSE,
)
_BRACKETS = re.compile(r"\\.|[\[\]{}]")
_CODES = {
    "en": "english american british australian canadian",
    "de": "german austrian",
    "es": "spanish",
    "pt": "portug brazil",
    "nl": "dutch",
    "pl": "polish",
    "sv": "swedish",
}


def tagged_spans(text: str) -> list[tuple[int, int, str]]:
    """The start, end and language code of each, sorted."""
    if "lang" not in text:
        return []
    spans = [
        (start, end, language[1])
        for start, end, name, attributes in element_spans(text)
        if name not in ("html", "body") and (language := _ATTRIBUTE.search(attributes))
    ]
    marks = (
        (match.start(), "", match[1] == "end", match[2]) for match in _ENVIRONMENT.finditer(text)
    )
    spans += [(start, end, language) for start, end, _, language in _paired(marks) if language]
    if groups := list(_BEFORE_A_GROUP.finditer(text)):
        ends = closers(text, _BRACKETS)
        spans += [(match.end(), ends.get(match.end(), 0), match[1] or match[2]) for match in groups]
    return sorted((start, end, _code(language.lower())) for start, end, language in spans)


def element_spans(text: str) -> Iterator[tuple[int, int, str, str]]:
    """The start, end, name and attributes of each element that is closed."""
    tags = _ELEMENT.finditer(text)
    return _paired((tag.start(), tag[2].lower(), bool(tag[1]), tag[3]) for tag in tags)


def _paired(marks: Iterable[tuple[int, str, bool, str]]) -> Iterator[tuple[int, int, str, str]]:
    """From each mark's place, its name, whether it closes, and what it says."""
    opened = defaultdict[str, list[tuple[int, str]]](list)
    for at, name, closes, said in marks:
        if not closes:
            opened[name].append((at, said))
        elif opened[name]:
            start, said = opened[name].pop()
            yield start, at, name, said


def _code(name: str) -> str:
    """Babel's names mostly start with their code."""
    codes = (code for code, parts in _CODES.items() if any(x in name for x in parts.split()))
    return next(codes, name[:2])
