"""Finding the prose in a document.

Each reader returns a text of the same length as its input, so offsets need no mapping. In it,
whatever is not prose has become a sentence break, an opaque word, a space or nothing at all.
"""

from importlib import import_module
from typing import Literal, get_args

from winnow_torch.errors import require

Markup = Literal["text", "markdown", "rst", "html", "latex"]
MARKUPS: tuple[Markup, ...] = get_args(Markup)

MARKUP_OF_SUFFIX: dict[str, Markup] = {
    **dict.fromkeys((".txt", ".text"), "text"),
    **dict.fromkeys((".md", ".markdown", ".mdown"), "markdown"),
    **dict.fromkeys((".rst", ".rest"), "rst"),
    **dict.fromkeys((".html", ".htm", ".xhtml"), "html"),
    **dict.fromkeys((".tex", ".latex", ".ltx"), "latex"),
}


def prose(text: str, markup: Markup) -> str:
    require(markup in MARKUPS, "markup", markup, f"one of {', '.join(MARKUPS)}")
    reader = import_module(f"{__name__}.{markup}")  # so that only this format's parser is loaded
    result: str = reader.prose(text.replace("\r\n", " \n").replace("\r", "\n"))
    return result
