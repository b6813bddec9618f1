"""Passages whose markup names their language. A tag for the whole document is not believed."""

import re
from collections import defaultdict

from winnow_torch.markup.canvas import closers

_ELEMENT = re.compile(r"<(/?)([a-zA-Z][\w-]*+)([^<>]{0,2000}+)>")
_ATTRIBUTE = re.compile(r"""\slang=\\?["']?([a-zA-Z]{2,3})\b""")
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
    spans, opened = [], defaultdict[str, list[tuple[int, str]]](list)
    marks = [
        (one.start(), one[2].lower(), bool(one[1]), "".join(_ATTRIBUTE.findall(one[3])[:1]))
        for one in _ELEMENT.finditer(text)
    ]
    marks += [(one.start(), "", one[1] == "end", one[2]) for one in _ENVIRONMENT.finditer(text)]
    for at, name, closes, language in marks:
        if not closes:
            opened[name].append((at, language))
        elif opened[name] and name not in ("html", "body"):
            start, language = opened[name].pop()
            spans += [(start, at, language)] if language else []
    if groups := list(_BEFORE_A_GROUP.finditer(text)):
        ends = closers(text, _BRACKETS)
        spans += [(one.end(), ends.get(one.end(), 0), one[1] or one[2]) for one in groups]
    return sorted((start, end, _code(language.lower())) for start, end, language in spans)


def _code(name: str) -> str:
    """Babel's names mostly start with their code."""
    codes = (code for code, parts in _CODES.items() if any(x in name for x in parts.split()))
    return next(codes, name[:2])
