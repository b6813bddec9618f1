"""Which reader a file gets, and what it is told of the project's habits."""

import os

from winnow_torch.markup import Dialect
from winnow_torch.markup.formats import (
    is_code_or_data,
    is_template,
    markup_by_name,
    markup_by_shebang,
)
from winnow_torch.project.config import Config


def markup_for(
    name: str, text: str, config: Config, chosen: str | None = None
) -> tuple[str | None, bool]:
    """The reader for a file, or None for code or data; and whether that is more than a guess."""
    known = chosen or markup_by_name(name) or markup_by_shebang(text)
    if not known:
        return None if is_code_or_data(name, text) else "text", False
    dialect = Dialect(known)
    dialect.is_template = is_template(name)
    dialect.latex_prose, dialect.latex_code = config.latex_prose, config.latex_code
    if known == "commit":
        dialect.comment = _gits_comment(os.path.dirname(name) or ".", text)
    return dialect, True


def _gits_comment(folder: str, text: str) -> str:
    """What starts a comment in a commit message. With "auto", git's own last line shows it."""
    from winnow_torch.project.git import git_settings  # only this needs other processes

    marks = list(git_settings(folder, r"^core\.comment(char|string)$").values())
    mark = marks[-1] if marks else ""
    if mark == "auto":
        last = text.partition(" >8 ")[0].rstrip().rpartition("\n")[2][:1]
        return last if last and last in "#;@!$%^&|:" else "#"
    return mark or "#"
