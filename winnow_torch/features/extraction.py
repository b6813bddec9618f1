"""The one feature extractor. It hashes whole blocks of windows, in NumPy or in torch."""

import copy
from collections.abc import Sequence
from typing import Self

import numpy as np

from winnow_torch.features.arrays import NUMPY, AnyArray, Arrays
from winnow_torch.features.attributes import Attributes
from winnow_torch.features.columns import Place, layout_of, window_index
from winnow_torch.features.lexicon import Lexicon
from winnow_torch.features.places import SEARCH, distances
from winnow_torch.features.templates import Template, reach_of
from winnow_torch.storage import Array

_MULTIPLIER = 0x9E3779B97F4A7C15 - (1 << 64)  # as an int64, whose products wrap as uint64's do
BLOCK = 2048  # cases at a time on a CPU, so that intermediates stay in its cache


class Extractor:
    """Feature keys for windows over one vocabulary.

    A key is a 32-bit hash. Each case gets one for each of `columns`, and 0 where that does not
    match. Templates that the lexicon cannot serve are left out.
    """

    def __init__(self, templates: Sequence[Template], lexicon: Lexicon, words: list[str]) -> None:
        self.reach, self.lexicon, self.words = reach_of(templates), lexicon, words
        self.attributes = Attributes.of(templates, lexicon, words)
        served = tuple(t for t in templates if lexicon.classes is not None or not t.counts_kinds)
        self._layout = layout_of(served, self.attributes.sources, self.reach)
        self.columns = self._layout.columns
        self._put_tables(NUMPY)

    def using(self, arrays: Arrays) -> Self:
        """The same extractor, whose `block_keys` works in another library or on a device."""
        moved = copy.copy(self)
        moved._put_tables(arrays)
        return moved

    def keys(self, windows: Array) -> Array:
        """(cases, columns) of uint32, in NumPy."""
        keys = np.empty((len(windows), len(self.columns)), np.int32)
        for start in range(0, len(windows), BLOCK):
            tokens = np.ascontiguousarray(windows[start : start + BLOCK].T)
            block = np.empty((len(self.columns), tokens.shape[1]), np.int32)
            keys[start : start + BLOCK] = self.block_keys(tokens, block).T
        return keys.view(np.uint32)

    def block_keys(self, tokens: AnyArray, keys: AnyArray) -> AnyArray:
        """Fill (columns, cases) of int32, for windows that stand in the columns of `tokens`."""
        arrays = self._arrays
        if places := self._layout.counted_places:
            found = [token[None] for _, token in self._find(places, tokens)]
            tokens = arrays.xp.concat([tokens, *found])
        cells = arrays.take(tokens, self._place_of_value) + self._table_starts
        values = arrays.look_up(self._table, cells)  # (values, cases)
        has_value, is_in_sentence = arrays.is_nonzero(values), arrays.is_nonzero(tokens)

        for columns, seeds, elements, nearest in self._groups:
            state = seeds * _MULTIPLIER
            for read in elements:
                state = state ^ arrays.take(values, read)
                state *= _MULTIPLIER
            state >>= 32
            group = keys[columns]
            group[:] = state
            for read in elements:
                group *= arrays.take(has_value, read)
            if nearest is not None:  # a range is a set of what lies in the sentence
                group *= arrays.take(is_in_sentence, nearest)
                group *= self._is_first(group)
        return keys

    def tokens_read(self, window: Array, column: int) -> list[tuple[int, int]]:
        """For each of a column's reads in one window: the plain offset, and the token there."""
        places = [read.place for read in self.columns[column].reads]
        counted = [place for place in places if place[0]]
        found = dict(zip(counted, self._find(counted, window[:, None]), strict=True))
        return [
            (found[kind, offset][0].item(), found[kind, offset][1].item())
            if kind
            else (offset, window.item(window_index(offset, self.reach)))
            for kind, offset in places
        ]

    def _put_tables(self, arrays: Arrays) -> None:
        self._arrays, put, layout = arrays, arrays.put, self._layout
        values = self.attributes.values
        self._table, self._is_common = put(values.reshape(-1)), put(self.attributes.is_common)
        self._table_starts = put(layout.source_of_value[:, None].astype(np.int32) * values.shape[1])
        self._place_of_value = put(layout.place_of_value)
        self._groups = [
            (columns, put(seeds), list(put(reads)), None if nearest is None else put(nearest))
            for columns, seeds, reads, nearest in layout.groups
        ]
        outward = np.arange(SEARCH)
        self._sides = {-1: put(self.reach - 1 - outward), 1: put(self.reach + outward)}

    def _find(self, places: Sequence[Place], tokens: AnyArray) -> list[tuple[AnyArray, AnyArray]]:
        """For places that are counted by kind: their plain offsets, and the tokens there."""
        arrays, cases = self._arrays, tokens.shape[1]
        each_case = arrays.xp.arange(cases, device=tokens.device)
        sides, found = {}, []
        for kind, offset in places:
            sign = 1 if offset > 0 else -1
            if sign not in sides:
                side = arrays.take(tokens, self._sides[sign])  # (SEARCH, cases)
                and_edge = arrays.xp.concat([side, arrays.xp.zeros_like(side[:1])])
                sides[sign] = and_edge.reshape(-1), arrays.look_up(self._is_common, side)
            side, is_common = sides[sign]
            away = distances(kind, abs(offset), is_common, arrays)
            found.append((sign * away, arrays.take(side, (away - 1) * cases + each_case)))
        return found

    def _is_first(self, keys: AnyArray) -> AnyArray:
        """For (columns, cases): does no earlier column have the same key?"""
        xp = self._arrays.xp
        is_first = xp.ones_like(keys, dtype=xp.bool)
        for column in range(1, len(keys)):
            later = is_first[column:]
            later &= self._arrays.is_nonzero(keys[column:] ^ keys[column - 1])
        return is_first
