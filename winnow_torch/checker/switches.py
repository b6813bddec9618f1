"""What the settings turn on and off: kinds of finding, sets, pairs and accepted phrases."""

import itertools
from collections.abc import Iterable

from winnow_torch.checker.candidate import Basis, Candidate
from winnow_torch.checker.detectors import KINDS
from winnow_torch.checker.passage import Passage
from winnow_torch.errors import WinnowError, require
from winnow_torch.model.model import Model
from winnow_torch.text.confusion_sets import parse_set
from winnow_torch.text.tokens import fold, split_chunk

Names = Iterable[str]


class Switches:
    """A name is a kind, or two or more words that are taken for each other. Later names win."""

    def __init__(
        self, model: Model, changes: Iterable[tuple[Names, Names]], words: Iterable[str] = ()
    ) -> None:
        """`words` are the user's own, which are rightly spelled."""
        self._model = model
        self._words = set(map(fold, words))
        self._kinds = dict.fromkeys(KINDS, True) | {"style": False, "unknown": False}
        self._pairs: dict[frozenset[str], bool] = {}
        self._sets = {cloud.members: not cloud.is_style for cloud in model.sets}
        for enable, disable in changes:
            for names, is_on in ((enable, True), (disable, False)):
                for name in [names] if isinstance(names, str) else names:
                    self._switch(name, is_on)
        self.sets_on = [cloud.members for cloud in model.sets if self._sets[cloud.members]]
        # What is off still competes with other fixes, or they would be reported in its place.
        self.competing = [x for x in model.sets if self._sets[x.members] or not x.is_style]

    def is_own_word(self, passage: Passage, candidate: Candidate) -> bool:
        if candidate.basis is not Basis.SPELLING or not self._words:
            return False
        word = (
            candidate.misspelling.word if candidate.misspelling else passage.word(candidate.first)
        )
        return not self._words.isdisjoint(
            (word, word.removesuffix("'s"), passage.word(candidate.first))
        )

    def reports_as_unknown(self, candidate: Candidate) -> bool:
        return bool(
            self._kinds["unknown"] and candidate.misspelling and candidate.misspelling.is_unknown
        )

    def is_on(self, passage: Passage, candidate: Candidate) -> bool:
        """A pair that was named overrules its kind. Style is switched by its sets."""
        by_kind = self._kinds.get(candidate.kind, True) or candidate.kind == "style"
        if not self._pairs:
            return by_kind
        return self._pairs.get(
            frozenset((passage.phrase(candidate.first, candidate.stop), candidate.meant)), by_kind
        )

    def _switch(self, name: str, is_on: bool) -> None:
        parts = [part.strip().lower() for part in name.split(",")]
        kinds = [part if part in KINDS else part.removesuffix("s") for part in parts]
        if all(kind in KINDS for kind in kinds) and len(set(kinds)) == len(kinds):
            self._switch_kinds(kinds, is_on)
        else:
            self._switch_words(name, is_on)

    def _switch_kinds(self, kinds: list[str], is_on: bool) -> None:
        self._kinds |= dict.fromkeys(kinds, is_on)
        if "style" in kinds:
            for cloud in self._model.sets:
                if cloud.is_style:
                    self._switch_set(cloud.members, is_on)

    def _switch_words(self, name: str, is_on: bool) -> None:
        if not any(mark in name for mark in ",;/\t"):
            raise WinnowError(
                f"{name!r} is neither a kind ({', '.join(KINDS)}) nor a set such as 'fewer,less'"
            )
        words, table = parse_set(name.replace("/", ",")), self._model.any_word
        sets = [members for members in self._sets if set(words) <= set(members)]
        pairs = list(itertools.combinations(words, 2))
        are_rivals = table is not None and any(table.direction(*pair) >= 0 for pair in pairs)
        if not (sets or are_rivals):
            raise WinnowError(f"the model has no confusion set {name!r}")
        self._pairs |= dict.fromkeys(map(frozenset, pairs), is_on)
        for members in sets:
            self._switch_set(members, is_on)

    def _switch_set(self, members: tuple[str, ...], is_on: bool) -> None:
        self._sets[members] = is_on
        self._pairs |= dict.fromkeys(map(frozenset, itertools.combinations(members, 2)), is_on)


class Phrases:
    """Letter case, spacing and the kind of apostrophe do not matter."""

    def __init__(self, phrases: Iterable[str]) -> None:
        self._phrases = set[tuple[str, ...]]()
        for phrase in [phrases] if isinstance(phrases, str) else phrases:
            words = tuple(word for chunk in phrase.split() for _, _, word in split_chunk(chunk))
            require(bool(words), "an accepted phrase", phrase, "at least one word")
            self._phrases.add(words)
        self._lengths = set(map(len, self._phrases))

    def cover(self, passage: Passage, candidate: Candidate) -> bool:
        if not self._phrases:
            return False
        if candidate.misspelling and (candidate.misspelling.word,) in self._phrases:
            return True
        return any(
            tuple(map(passage.word, range(start, start + length))) in self._phrases
            for length in self._lengths
            for start in range(candidate.stop - length, candidate.first + 1)
        )
