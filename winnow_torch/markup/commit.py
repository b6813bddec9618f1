"""A commit message: plain text, less what git adds, trailers, and indented or quoted output."""

import re

from winnow_torch.markup import Dialect
from winnow_torch.markup import text as plain
from winnow_torch.markup.canvas import fill

_NOT_THE_MESSAGE = re.compile(
    r"""
      ^\S++\ -++\ >8\ -++(?s:.*) | ^diff\ --git\ (?s:.*)
    | \A(?:(?:fixup|squash|amend)!|Revert\ "|Merge\ (?:branch|tag|pull|remote)).*
    | \A\w++(?:\([^()\n]*+\))?!?:(?=\ )
    | ^(?:[A-Z]\w*+(?:-\w++)+|Fixes|Closes|Refs?|Link|Cc):\ .* | ^(?:\ {4}|\t|>).*
    """,
    re.VERBOSE | re.MULTILINE,
)
_CHARACTER = re.compile(".")


def prose(text: str, dialect: Dialect) -> str:
    for pattern in (_NOT_THE_MESSAGE, re.compile(f"^{re.escape(dialect.comment)}.*", re.MULTILINE)):
        text = pattern.sub(lambda match: fill(match[0], _CHARACTER, " "), text)
    return plain.prose(text)
