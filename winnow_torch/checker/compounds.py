"""Tokens that hold several words, as "comma-separated" and "input/output" do."""

import re

_SEPARATOR = re.compile("[-/‐‑]")
_MOST_SLASHES = 2  # more make a path


def parts_of(token: str) -> list[str]:
    """The words of a token, or none if it is a path, a name in code or half a word."""
    if token.isalpha():
        return [token]
    parts = _SEPARATOR.split(token)
    is_prose = all(part.replace("'", "").isalnum() for part in parts)
    return parts if is_prose and token.count("/") <= _MOST_SLASHES else []


def with_part(token: str, place: int, word: str | None) -> str:
    """The token with that word for one of its parts. None leaves it as it is."""
    start, end = span_of_part(token, place)
    return token if word is None else token[:start] + word + token[end:]


def span_of_part(token: str, place: int) -> tuple[int, int]:
    if token.isalpha():
        return 0, len(token)
    parts = _SEPARATOR.split(token)
    start = sum(map(len, parts[:place])) + place
    return start, start + len(parts[place])
