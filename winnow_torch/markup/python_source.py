"""Python's comments and docstrings, by its own tokenizer."""

import io
import itertools
import re
import tokenize
import warnings

Span = tuple[int, int]

_OPENING = re.compile(r"""[rRuU]?(\"\"\"|\'\'\'|"|')""")
_LAYOUT = (tokenize.NL, tokenize.COMMENT, tokenize.INDENT, tokenize.DEDENT)


def comments_and_docstrings(text: str) -> tuple[list[Span], list[Span]] | None:
    """A docstring is a string that is a statement of its own. Its span leaves out the quotes.

    None, if this Python cannot read the file.
    """
    try:
        with warnings.catch_warnings(action="ignore"):
            tokens = list(tokenize.generate_tokens(io.StringIO(text).readline))
    except (tokenize.TokenError, SyntaxError, ValueError, SystemError):
        return None
    if any(token.type == tokenize.ERRORTOKEN and token.string in "'\"" for token in tokens):
        return None
    line_starts = [0, 0, *(match.end() for match in re.finditer("\n", text))]

    def span(token: tokenize.TokenInfo) -> Span:
        start = line_starts[token.start[0]] + token.start[1]
        return start, start + len(token.string)

    comments = [span(token) for token in tokens if token.type == tokenize.COMMENT]
    code = [token for token in tokens if token.type not in _LAYOUT]
    docstrings = []
    for before, (token, after) in zip([None, *code], itertools.pairwise(code), strict=False):
        is_alone = after.type == tokenize.NEWLINE and (
            not before or before.type == tokenize.NEWLINE
        )
        if token.type == tokenize.STRING and is_alone and (quotes := _OPENING.match(token.string)):
            start, end = span(token)
            docstrings.append((start + quotes.end(), end - len(quotes[1])))
    return comments, docstrings
