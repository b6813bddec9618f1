"""Documents that are ZIP archives of XML: Word's, OpenDocument's, and EPUB books."""

import os
from pathlib import Path
from typing import NamedTuple

SUFFIXES = (".docx", ".odt", ".epub")


class Place(NamedTuple):
    part: str  # as "the body", "the footnotes", or a chapter's file
    paragraph: int  # from 1, counting those of the part that hold text


def is_archive(name: str) -> bool:
    return os.path.splitext(name)[1].lower() in SUFFIXES


def lock_of(path: Path) -> Path | None:
    """The file by which LibreOffice or Word shows that it has this one open."""
    shortened = path.name[min(max(len(path.stem) - 6, 0), 2) :]  # as Word does to a long name
    locks = (path.with_name(f".~lock.{path.name}#"), path.with_name(f"~${shortened}"))
    return next(filter(os.path.lexists, locks), None)
