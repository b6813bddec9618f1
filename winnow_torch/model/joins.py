"""The features of the any-word model: a gap's context, joined with a trait of a candidate for it.

    word[-1] * word|tag         the word before the gap, with the candidate; and with its tag
    tag[-2] tag[-1] * form      so that *allows* learns from every word in -s
    word[<function] * tag       the nearest function word to the left
    tag[<preposition-1] * form  what stands before the nearest preposition to the left
    bias * word

A place is an offset from the gap, or the nearest token of a kind on one side (`<`, `>`), which an
offset may follow. `distance[...]` is how far away that is. No feature reads the written word.
"""

import itertools
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from winnow_torch.errors import WinnowError
from winnow_torch.model.vocabulary import ROLES, TRAITS, Vocabulary
from winnow_torch.storage import Array
from winnow_torch.text.hashing import hash_word, scramble
from winnow_torch.text.tokens import Tokens

REACH = 12  # tokens, the furthest that a place may lie from the gap

_ANCHORS = {
    "function": set(ROLES) - {"content", "verb", "adverb"},
    "solid": set(ROLES) - {"adverb"},
    "determiner": {"determiner", "edge", "mark"},
    "preposition": {"preposition", "edge"},
    "verb": {"verb", "auxiliary", "modal", "infinitive", "edge"},
    "link": {"link", "mark", "edge"},
}
_OWN = ("word", *TRAITS)
_ELEMENT = re.compile(
    rf"({'|'.join(_OWN)}|capital|distance)\[(?:([<>])({'|'.join(_ANCHORS)}))?([+-]?[1-4])?\]"
)
_RARITY = {"word": 0.6, "fine": 0.5}  # what an attribute with many values costs, beside a token
_MULTIPLIER = np.uint32(0x9E3779B1)

_Place = tuple[str, str, int]  # a side and an anchor, which may be empty, and an offset
_Element = tuple[str, _Place]


@dataclass(frozen=True)
class Join:
    context: str
    elements: tuple[_Element, ...]
    trait: str  # of the candidate


def parse_joins(lines: Iterable[str]) -> list[Join]:
    joins = []
    for line in lines:
        contexts, _, traits = line.partition(" * ")
        choices = itertools.product(*(part.split("|") for part in contexts.split()))
        for parts, trait in itertools.product(choices, traits.strip().split("|")):
            if trait not in _OWN:
                raise WinnowError(f"join {line!r}: expected CONTEXT * one of {', '.join(_OWN)}")
            elements = tuple(_element(part) for part in parts if part != "bias")
            joins.append(Join(" ".join(parts), elements, trait))
    if not joins:
        raise WinnowError("joins: there must be at least one")
    return list(dict.fromkeys(joins))


class Joiner:
    """Turns contexts and candidates into slots of a table of 2^bits weights."""

    def __init__(self, joins: list[Join], vocabulary: Vocabulary, bits: int) -> None:
        self.joins, self.vocabulary, self._shift = joins, vocabulary, np.uint32(32 - bits)
        self._contexts = list({join.context: join.elements for join in joins}.items())
        names = [name for name, _ in self._contexts]
        self._context_of = np.array([names.index(join.context) for join in joins])
        self._trait_of = np.array([_OWN.index(join.trait) for join in joins])

        columns = [np.arange(len(vocabulary.entries)), *vocabulary.traits.T]
        own = [_mixed(column, name) for name, column in zip(_OWN, columns, strict=True)]
        self._values = dict(zip(_OWN, own, strict=True))
        self._factors = np.stack(own, axis=1) | np.uint32(1)  # (entries, traits), odd
        self._marks = {
            anchor: np.isin(vocabulary.trait("role"), [ROLES.index(role) for role in roles])
            for anchor, roles in _ANCHORS.items()
        }

    def contexts(
        self, text: "EntryText", starts: Array, ends: Array, joins: Array | slice = slice(None)
    ) -> Array:
        """(gaps, joins) hashes, for the gaps left by the tokens from `starts` to `ends`."""
        places: dict[_Place, Array] = {}
        values: dict[_Element, Array] = {}
        needed, rows = np.unique(self._context_of[joins], return_inverse=True)
        hashes = np.empty((len(needed), len(starts)), np.uint32)
        for state, (name, elements) in zip(
            hashes, map(self._contexts.__getitem__, needed), strict=True
        ):
            state.fill(hash_word(name))
            for element in elements:
                if element not in values:
                    place = element[1]
                    if place not in places:
                        places[place] = text.find(place, starts, ends, self._marks)
                    values[element] = self._value(element[0], text, places[place], starts, ends)
                state *= _MULTIPLIER
                state ^= values[element]
        return np.ascontiguousarray(hashes[rows].T)

    def slots(
        self, contexts: Array, candidates: Array, joins: Array | slice = slice(None)
    ) -> Array:
        """(candidates, joins), by multiply-and-shift hashing."""
        slots: Array = self._factors.take(candidates, axis=0).take(self._trait_of[joins], axis=-1)
        slots *= contexts
        slots >>= self._shift
        return slots.view(np.int32)

    @cached_property
    def simplest(self) -> Array:
        """The joins' numbers, from those that look least far, which are the best trained."""

        def cost(join: Join) -> tuple[float, str, str]:
            reach = sum(abs(offset) + 3 * bool(anchor) for _, (_, anchor, offset) in join.elements)
            rarity = sum(_RARITY.get(name, 0) for name, _ in join.elements) + _RARITY.get(
                join.trait, 0
            )
            return len(join.elements) + reach + rarity, join.context, join.trait

        return np.array(sorted(range(len(self.joins)), key=lambda i: cost(self.joins[i])))

    @cached_property
    def groups(self) -> dict[str, Array]:
        """By join: is it of the candidate itself? Does it look only left, only right, or far?"""
        places = [[place for _, place in join.elements] for join in self.joins]
        sides = [{side or "<>"[offset > 0] for side, _, offset in some} for some in places]
        groups = {
            "lexical": [join.trait == "word" for join in self.joins],
            "left": [side == {"<"} for side in sides],
            "right": [side == {">"} for side in sides],
            "far": [any(anchor for _, anchor, _ in some) for some in places],
        }
        return {name: np.array(flags, np.float32) for name, flags in groups.items()}

    def tokens_read(self, join: int, text: "EntryText", start: int, end: int) -> dict[int, bool]:
        """The tokens that a join reads around a gap, each with whether it reads the very word."""
        tokens: dict[int, bool] = {}
        for attribute, place in self.joins[join].elements:
            if attribute not in ("distance", "capital"):
                at = int(text.find(place, np.array([start]), np.array([end]), self._marks)[0])
                tokens[at] = attribute == "word" or bool(self._marks["function"][text.entries[at]])
        return tokens

    def _value(
        self, attribute: str, text: "EntryText", at: Array, starts: Array, ends: Array
    ) -> Array:
        if attribute == "distance":
            steps: Array = np.maximum(starts - at, at - ends + 1)
            return _DISTANCES.take(steps, mode="clip")
        if attribute == "capital":
            return _DISTANCES.take(Tokens(text.tokens.take(at)).capitals)
        values: Array = self._values[attribute].take(text.entries.take(at))
        return values


class EntryText:
    """Tokens over a vocabulary's entries, which end in a sentence's edge."""

    def __init__(self, tokens: Array) -> None:
        self.tokens, self.entries = tokens, Tokens(tokens).words
        self._nearest: dict[tuple[str, str], Array] = {}
        self._edges = {side: _nearest(tokens == 0, side) for side in "<>"}

    def find(self, place: _Place, starts: Array, ends: Array, marks: dict[str, Array]) -> Array:
        """Where a place lies for each gap. Past the sentence it is the edge, and -1 is one too."""
        side, anchor, offset = place
        is_left = side == "<" or (not side and offset < 0)
        beside = starts - 1 if is_left else ends
        if anchor:
            if (side, anchor) not in self._nearest:
                self._nearest[side, anchor] = _nearest(marks[anchor].take(self.entries), side)
            at = self._beside(self._nearest[side, anchor], beside) + offset
        else:
            at = beside + offset + (1 if is_left else -1)
        edge = self._beside(self._edges["<" if is_left else ">"], beside)
        furthest = np.maximum(edge, starts - REACH) if is_left else np.minimum(edge, ends + REACH)
        low, high = (furthest, beside) if is_left else (beside, furthest)
        clipped: Array = np.minimum(np.maximum(at, low), high)
        return clipped

    @staticmethod
    def _beside(nearest: Array, beside: Array) -> Array:
        return np.where(beside < 0, -1, nearest.take(beside))


def _nearest(marked: Array, side: str) -> Array:
    """For each token, the nearest marked one at it or to one side."""
    places = np.arange(len(marked), dtype=np.int32)
    if side == "<":
        return np.maximum.accumulate(np.where(marked, places, np.int32(-1)))
    return np.minimum.accumulate(np.where(marked, places, places[-1])[::-1])[::-1].copy()


def _mixed(values: Array, salt: str) -> Array:
    salted = values.astype(np.uint64) + np.uint64(hash_word(salt) << 32)
    return (scramble(salted) >> np.uint64(32)).astype(np.uint32)


_DISTANCES = _mixed(np.array([0, 1, 2, 3, 4, 5, 5, 6]), "distance")


def _element(text: str) -> _Element:
    match = _ELEMENT.fullmatch(text)
    if not match or not (match[2] or match[4]):
        raise WinnowError(
            f"join {text!r}: expected ATTRIBUTE[PLACE], such as word[-1] or tag[<function]"
        )
    return match[1], (match[2] or "", match[3] or "", int(match[4] or 0))
