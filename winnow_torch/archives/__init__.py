"""Documents that are ZIP archives of XML: Word's, OpenDocument's, and EPUB books."""

import os
from typing import NamedTuple

SUFFIXES = (".docx", ".odt", ".epub")


class Place(NamedTuple):
    part: str  # as "the body", "the footnotes", or a chapter's file
    paragraph: int  # from 1, counting those of the part that hold text


def is_archive(name: str) -> bool:
    return os.path.splitext(name)[1].lower() in SUFFIXES
