"""The one feature extractor: each template is a vectorised hash over columns of the windows."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from winnow_torch.features.lexicon import Lexicon
from winnow_torch.features.places import SEARCH, common_tokens, distances
from winnow_torch.features.templates import CLASS_ATTRIBUTES, Element, Template, reach_of
from winnow_torch.storage import Array
from winnow_torch.text.hashing import hash_word, hash_words, scramble
from winnow_torch.text.tokens import OPAQUE, Tokens

_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_BLOCK = 8192  # cases at a time, so that intermediates stay in the processor's cache
_CLAIM_REACH = 4


@dataclass(frozen=True)
class _Test:
    """One element of a template, at one offset. A word has several tags, one in each slot."""

    element: Element
    offset: int
    slot: int


class Extractor:
    """Feature keys for windows over one vocabulary.

    A key is a 32-bit hash. Keys come as a matrix with a column for every way in which a template
    can match, and 0 where it does not. Templates that the lexicon cannot serve are left out.
    """

    def __init__(self, templates: Sequence[Template], lexicon: Lexicon, words: list[str]) -> None:
        self.reach = reach_of(templates)
        self._words, self._tag_names = words, lexicon.tag_names
        self._values = _attribute_values(templates, lexicon, words)
        if lexicon.classes is not None and any(one.counts_kinds for one in templates):
            self._is_common = common_tokens(lexicon.classes, words)
        self._columns = [
            (template, tests)
            for template in templates
            if all(element.attribute in self._values for element in template.elements)
            if lexicon.classes is not None or not template.counts_kinds
            for tests in self._tests(template)
        ]

    def keys(self, windows: Array) -> Array:
        """(cases, columns) of uint32."""
        keys = np.empty((len(windows), len(self._columns)), np.uint32)
        for start in range(0, len(windows), _BLOCK):
            block = slice(start, start + _BLOCK)
            keys[block] = self._block_keys(np.ascontiguousarray(windows[block].T)).T
        return keys

    def claims(self, windows: Array) -> Array:
        """(cases, columns) bit masks which share a bit where two features conflict, for Bayes.

        A collocation claims the places that it covers, and the words that it tests there.
        A context word claims only that word, wherever it stands near the target.
        """
        reach = min(self.reach, _CLAIM_REACH)
        bits = {offset: 1 << self._place(offset) - self.reach + reach for offset in _span(reach)}
        claims = np.zeros((len(windows), len(self._columns)), np.int32)
        words = Tokens(windows).words
        for column, (_, tests) in enumerate(self._columns):
            for test in tests:
                is_word = test.element.attribute == "word"
                if len(test.element.offsets) == 1:
                    claims[:, column] |= bits.get(test.offset, 0) * (0x101 if is_word else 1)
                elif is_word and not test.element.kind:
                    word = words[:, self._place(test.offset)]
                    for offset in bits.keys() & test.element.offsets:
                        claims[words[:, self._place(offset)] == word, column] |= bits[offset] << 8
        return claims

    def describe(self, window: Array, column: int) -> str:
        """A feature's wording, such as `__ to VB` or `cloudy within ±10`."""
        template, tests = self._columns[column]
        if not tests:
            return "(always)"
        names: dict[int, str] = {}
        for test in tests:
            [offset], [token] = self._find(test.element.kind, test.offset, window[:, None])
            name = self._name(test, token)
            names[offset] = name if template.counts_kinds else names.get(offset, "") + name
        if template.is_range and not template.counts_kinds:
            offsets = [offset for test in tests for offset in test.element.offsets]
            first, last = min(offsets), max(offsets)
            where = f"±{last}" if first == -last else f"{first:+}..{last:+}"
            return f"{_in_order(names, '*')} within {where}"
        return _in_order({**names, 0: "__"}, "…" if template.counts_kinds else "*")

    def offsets_read(self, window: Array, column: int) -> dict[int, bool]:
        """The offsets that a feature reads, each with whether it reads the very word."""
        offsets: dict[int, bool] = {}
        for test in self._columns[column][1]:
            if test.element.attribute != "capital":
                [offset], _ = self._find(test.element.kind, test.offset, window[:, None])
                offsets[int(offset)] = test.element.attribute == "word"
        return offsets

    def _block_keys(self, tokens: Array) -> Array:
        keys = np.empty((len(self._columns), tokens.shape[1]), np.uint32)

        @cache
        def tokens_at(kind: str, offset: int) -> Array:
            return self._find(kind, offset, tokens)[1] if kind else tokens[self._place(offset)]

        @cache
        def values_at(attribute: str, slot: int, kind: str, offset: int) -> Array:
            values: Array = self._values[attribute][slot].take(tokens_at(kind, offset))
            return values

        first = 0  # the first column of the current template
        for column, (template, tests) in enumerate(self._columns):
            state = np.full(tokens.shape[1], hash_word(template.text), np.uint64)
            present = np.ones(tokens.shape[1], bool)
            for test in tests:
                values = values_at(
                    test.element.attribute, test.slot, test.element.kind, test.offset
                )
                present &= values != 0
                state *= _MULTIPLIER
                state ^= values
            state *= _MULTIPLIER
            keys[column] = state >> np.uint64(32)
            if template is not self._columns[first][0]:
                first = column
            if template.is_range:  # a set: no repeats, and nothing that lies past the sentence
                nearest = min(tests, key=lambda test: abs(test.offset))
                present &= tokens_at(nearest.element.kind, nearest.offset) != 0
                present &= (keys[first:column] != keys[column]).all(axis=0)
            keys[column] *= present
        return keys

    def _find(self, kind: str, offset: int, tokens: Array) -> tuple[Array, Array]:
        """For windows in columns: the plain offsets at which a place lies, and its tokens."""
        if not kind:
            return np.full(tokens.shape[1], offset), tokens[self._place(offset)]
        side = (tokens[self.reach :] if offset > 0 else tokens[self.reach - 1 :: -1])[:SEARCH]
        away = distances(kind, abs(offset), self._is_common.take(side))
        found = np.take_along_axis(side, np.minimum(away, SEARCH)[None] - 1, axis=0)[0]
        return np.sign(offset) * away, found * (away <= SEARCH)

    def _tests(self, template: Template) -> Iterator[tuple[_Test, ...]]:
        elements = template.elements
        if not elements:
            yield ()
        slots = [range(len(self._values[element.attribute])) for element in elements]
        for offsets in zip(*(element.offsets for element in elements), strict=True):
            for chosen in itertools.product(*slots):
                yield tuple(map(_Test, elements, offsets, chosen))

    def _place(self, offset: int) -> int:
        return self.reach + offset - (offset > 0)

    def _name(self, test: _Test, token: Array) -> str:
        word, attribute = (
            self._words[Tokens(token).words].replace(OPAQUE, "<code>"),
            test.element.attribute,
        )
        if not token:
            return "<start>" if test.offset < 0 else "<end>"
        if attribute == "tag":
            return self._tag_names[(int(self._values["tag"][test.slot, token]) & 0xFFFF) - 1]
        if attribute == "capital":
            return "<Capital>" if Tokens(token).capitals else "<lower>"
        return {"word": word, "suffix": f"-{word[-3:]}"}.get(attribute, f"<like {word}>")


def _in_order(names: dict[int, str], gap: str) -> str:
    """A star stands for one token, and dots for any number."""
    parts = [names.get(offset, gap) for offset in range(min(names), max(names) + 1)]
    return re.sub("…( …)+", "…", " ".join(parts))


def _span(reach: int) -> list[int]:
    return [*range(-reach, 0), *range(1, reach + 1)]


def _attribute_values(
    templates: Sequence[Template], lexicon: Lexicon, words: list[str]
) -> dict[str, Array]:
    """For each attribute, (slots, tokens): a 64-bit value, or 0 where the token has none."""
    by_word = {"word": scramble(hash_words(words))[None]}
    if any(template.uses("suffix") for template in templates):
        by_word["suffix"] = scramble(hash_words([word[-3:] for word in words]))[None]
    if lexicon.tags is not None:
        tags = lexicon.tags.look_up(words).T.astype(np.uint64)
        tags[:, 0] = 0  # the edge of a sentence
        # The low bits keep the tag's number, for `describe`.
        by_word["tag"] = (scramble(tags) << np.uint64(16) | tags) * (tags > 0)
    if lexicon.classes is not None:
        classes = lexicon.classes.look_up(words).T.astype(np.int64)
        classes[:, 0] = -1
        by_word |= {name: scramble(classes[[i]]) for i, name in enumerate(CLASS_ATTRIBUTES)}
    every = Tokens.every(len(words))
    values = {name: table.take(every.words, axis=1) for name, table in by_word.items()}
    values["capital"] = scramble(every.capitals)[None]
    return values
