"""The one feature extractor: each template is a vectorised hash over columns of the windows."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from winnow_torch.features.lexicon import Lexicon
from winnow_torch.features.templates import CLASS_ATTRIBUTES, Element, Template, reach_of
from winnow_torch.storage import Array
from winnow_torch.text.hashing import hash_word, hash_words, scramble
from winnow_torch.text.tokens import OPAQUE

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
        self._columns = [
            (template, tests)
            for template in templates
            if all(element.attribute in self._values for element in template.elements)
            for tests in itertools.product(*map(self._tests, template.elements))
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
        words = windows >> 1
        for column, (_, tests) in enumerate(self._columns):
            for test in tests:
                is_word = test.element.attribute == "word"
                if len(test.element.offsets) == 1:
                    claims[:, column] |= bits.get(test.offset, 0) * (0x101 if is_word else 1)
                elif is_word:
                    word = words[:, self._place(test.offset)]
                    for offset in bits.keys() & test.element.offsets:
                        claims[words[:, self._place(offset)] == word, column] |= bits[offset] << 8
        return claims

    def describe(self, window: Array, column: int) -> str:
        """A feature's wording, such as `__ to VB` or `cloudy within ±10`."""
        _, tests = self._columns[column]
        if not tests:
            return "(always)"
        names = {test.offset: "" for test in tests}
        for test in tests:
            names[test.offset] += self._name(test, window[self._place(test.offset)])
        offsets = tests[0].element.offsets
        if len(offsets) > 1:
            first, last = offsets[0], offsets[-1]
            where = f"±{last}" if first == -last else f"{first:+}..{last:+}"
            return f"{names[tests[0].offset]} within {where}"
        names[0] = "__"
        return " ".join(names.get(offset, "*") for offset in range(min(names), max(names) + 1))

    def _block_keys(self, tokens: Array) -> Array:
        keys = np.empty((len(self._columns), tokens.shape[1]), np.uint32)
        gathered: dict[tuple[str, int, int], Array] = {}
        first = 0  # the first column of the current template
        for column, (template, tests) in enumerate(self._columns):
            state = np.full(tokens.shape[1], hash_word(template.text), np.uint64)
            present = np.ones(tokens.shape[1], bool)
            for test in tests:
                source = (test.element.attribute, test.slot, test.offset)
                if source not in gathered:
                    values = self._values[test.element.attribute][test.slot]
                    gathered[source] = values.take(tokens[self._place(test.offset)])
                present &= gathered[source] != 0
                state *= _MULTIPLIER
                state ^= gathered[source]
            state *= _MULTIPLIER
            keys[column] = state >> np.uint64(32)
            if template is not self._columns[first][0]:
                first = column
            if tests and len(tests[0].element.offsets) > 1:  # a set: no repeats, no sentence edge
                present &= tokens[self._place(tests[0].offset)] != 0
                present &= (keys[first:column] != keys[column]).all(axis=0)
            keys[column] *= present
        return keys

    def _tests(self, element: Element) -> Iterator[_Test]:
        slots = range(len(self._values[element.attribute]))
        return (_Test(element, offset, slot) for offset in element.offsets for slot in slots)

    def _place(self, offset: int) -> int:
        return self.reach + offset - (offset > 0)

    def _name(self, test: _Test, token: int) -> str:
        word, attribute = self._words[token >> 1].replace(OPAQUE, "<code>"), test.element.attribute
        if not token:
            return "<start>" if test.offset < 0 else "<end>"
        if attribute == "tag":
            return self._tag_names[(int(self._values["tag"][test.slot, token]) & 0xFFFF) - 1]
        if attribute == "capital":
            return "<Capital>" if token & 1 else "<lower>"
        return {"word": word, "suffix": f"-{word[-3:]}"}.get(attribute, f"<like {word}>")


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
    values = {name: np.repeat(table, 2, axis=1) for name, table in by_word.items()}
    values["capital"] = scramble(np.arange(2 * len(words)) & 1)[None]
    return values
