"""Finding the prose in a document.

Each reader returns a text of the same length as its input, so offsets need no mapping. In it,
whatever is not prose has become a sentence break, an opaque word, a space or nothing at all.
"""

from importlib import import_module
from string import punctuation

from winnow_torch.errors import WinnowError, require
from winnow_torch.markup.formats import LANGUAGES, MARKUPS
from winnow_torch.markup.templates import without_tags

Markup = str  # one of MARKUPS

# Line ends and punctuation cost memory, and most in the parsers that build a tree.
_MOST_MARKS = 8_000_000
_MOST_MARKS_IN_TREES = dict.fromkeys(("markdown", "mdx", "notebook", "latex"), 1_500_000)


class Dialect(str):
    """A markup's name that also carries what is known of one project's use of it."""

    is_template = False
    comment = "#"  # in a commit message
    latex_prose: tuple[str, ...] = ()  # names of commands and environments
    latex_code: tuple[str, ...] = ()
    heading_lines: frozenset[int] = frozenset()  # of an archive's text


def prose(text: str, markup: Markup) -> str:
    require(markup in MARKUPS, "markup", markup, f"one of {', '.join(MARKUPS)}")
    if markup == "subtitles":  # whose line ends were often converted twice
        text = text.replace("\r\r\n", "  \n")
    text = text.replace("\r\n", " \n").replace("\r", "\n")
    if text.startswith("\ufeff"):
        return " " + prose(text[1:], markup)
    _require_few_marks(text, _MOST_MARKS_IN_TREES.get(markup, _MOST_MARKS))
    dialect = markup if isinstance(markup, Dialect) else Dialect(markup)
    text = without_tags(text) if dialect.is_template else text
    # Imported only now, so that only this format's parser is loaded.
    reader = import_module(f"{__name__}.{'source' if markup in LANGUAGES else markup}")
    result: str = (
        reader.prose(text, dialect)
        if markup in (*LANGUAGES, "latex", "commit")
        else reader.prose(text)
    )
    return result


def _require_few_marks(text: str, most: int) -> None:
    if len(text) > most and sum(map(text.count, f"\n{punctuation}")) > most:
        raise WinnowError(f"more than the limit of {most:,} line ends and punctuation marks")
