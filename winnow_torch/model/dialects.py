"""British and American spellings."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from winnow_torch.storage import Array

DIALECTS = ("american", "british")


@dataclass(frozen=True, eq=False)
class Dialects:
    """For each, the text of pairs: a word that it spells otherwise, and its own spelling."""

    american: Array  # UTF-8
    british: Array

    @cached_property
    def respellings(self) -> dict[str, dict[str, str]]:
        lists = {name: getattr(self, name).tobytes().decode().split() for name in DIALECTS}
        return {name: dict(zip(x[::2], x[1::2], strict=True)) for name, x in lists.items()}

    def followed_by(self, words: Iterable[str], chosen: str | None) -> dict[str, str]:
        """The respellings into the chosen dialect, or else into the one that these words show."""
        words = set(words)
        british, american = (words & self.respellings[name].keys() for name in DIALECTS)
        if not chosen and len(british) == len(american):
            return {}
        if chosen == "american" or (not chosen and len(american) > len(british)):
            return self.respellings["american"]
        if british.isdisjoint(self._to_ise.values()):  # Oxford's -ize is British too
            return self.respellings["british"]
        return self._to_ise | self.respellings["british"]

    @cached_property
    def _to_ise(self) -> dict[str, str]:
        pairs = self.respellings["american"].items()
        return {new: old for old, new in pairs if new.count("iz") > old.count("iz")}
