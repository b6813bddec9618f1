"""The spellings of four dialects of English. They are the package's, and serve every model."""

from collections.abc import Iterable
from functools import cache

from winnow_torch.model.word_files import word_lines

DIALECTS = ("american", "british", "canadian", "australian")


@cache
def respellings(dialect: str) -> dict[str, str]:
    """By each word that the dialect spells otherwise. Oxford's -ize is British too."""
    column = 1 + DIALECTS.index(dialect)
    return {line[0]: line[column] for line in word_lines("english/dialects") if line[column] != "-"}


def followed_by(words: Iterable[str], chosen: str | None) -> dict[str, str]:
    """The respellings into the chosen dialect, or else into the one that these words show."""
    if chosen and chosen != "british":
        return respellings(chosen)
    words = set(words)
    british, american = (words & respellings(name).keys() for name in ("american", "british"))
    if not chosen and len(american) >= len(british):
        return respellings("american") if len(american) > len(british) else {}
    if british.isdisjoint(_to_ise().values()):
        return respellings("british")
    return _to_ise() | respellings("british")


@cache
def _to_ise() -> dict[str, str]:
    pairs = respellings("american").items()
    return {new: old for old, new in pairs if new.count("iz") > old.count("iz")}
