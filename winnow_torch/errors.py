"""The errors that are the input's fault, and so are shown as one line instead of a traceback."""

import io
import re
import sys
import unicodedata

RUNNER_COMMAND = re.compile(r"##(?=(?:vso)?\[)")  # which CI runners obey anywhere in a line


class WinnowError(Exception):
    """A file, model or setting cannot be used. The message names it and gives the cause."""


class ArgumentError(WinnowError, ValueError):
    """A setting or an argument is wrong. Users of PyTorch and scikit-learn expect a ValueError."""


class CorpusUnavailableError(WinnowError):
    """A named corpus is not installed and could not be downloaded."""


def require(holds: bool, setting: str, value: object, rule: str) -> None:
    if not holds:
        raise ArgumentError(f"{setting} must be {rule}, not {value!r}")


def file_error(path: object, error: Exception) -> WinnowError:
    return WinnowError(f"{path}: {getattr(error, 'strerror', None) or error}")


def printable(text: str) -> str:
    """Spell out the characters that a terminal would act on: controls, escapes, bidi marks."""
    if text.isprintable():
        return text
    return "".join(
        ascii(character)[1:-1]
        if unicodedata.category(character) in ("Cc", "Cf", "Cs", "Zl", "Zp")
        else character
        for character in text
    )


def harmless(text: str) -> str:
    """Text that no terminal or CI runner acts on."""
    return RUNNER_COMMAND.sub(r"#\\x23", printable(text))


def print_any_text() -> None:
    """Spell out what the output's encoding cannot hold, as Cyrillic in a pipe on Windows."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
