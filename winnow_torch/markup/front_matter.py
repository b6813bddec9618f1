"""The title and description in a page's front matter, in YAML or TOML."""

import re
from collections.abc import Iterator

# Only a value that is still whole is read. So a fix that would end its quotes is seen, and refused.
_VALUE = re.compile(
    r"""
    ^(?:title|description)[ ]*+[:=][ ]*+(?:
        "(?P<double>[^"\\\n]++)"[ ]*+(?:\#.*)?$
      | '(?P<single>[^'\n]++)'[ ]*+(?:\#.*)?$
      | [|>][-+]?[ ]*+\n(?P<block>(?>(?:[ ]++.*\n)+))
      | (?P<plain>\w(?>(?:(?![ ]\#|:[ ]).)*)(?>(?:\n[ ]++\w(?>(?:(?![ ]\#|:[ ]).)*))*))(?=[ ]\#|$)
    )
    """,
    re.VERBOSE | re.MULTILINE,
)


def prose_spans(front_matter: str) -> Iterator[tuple[int, int]]:
    for match in _VALUE.finditer(front_matter):
        yield match.span(match.lastgroup or 0)
