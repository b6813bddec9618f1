"""Finding the prose in a document.

Each reader returns a text of the same length as its input, so offsets need no mapping. In it,
whatever is not prose has become a sentence break, an opaque word, a space or nothing at all.
"""

from importlib import import_module

from winnow_torch.errors import require
from winnow_torch.markup.formats import LANGUAGES, MARKUPS

Markup = str  # one of MARKUPS


def prose(text: str, markup: Markup) -> str:
    require(markup in MARKUPS, "markup", markup, f"one of {', '.join(MARKUPS)}")
    text = text.replace("\r\n", " \n").replace("\r", "\n")
    if text.startswith("\ufeff"):
        return " " + prose(text[1:], markup)
    # Imported only now, so that only this format's parser is loaded.
    reader = import_module(f"{__name__}.{'source' if markup in LANGUAGES else markup}")
    result: str = reader.prose(text, markup) if markup in LANGUAGES else reader.prose(text)
    return result
