"""A column is one way in which a template can match. This lists them, and what each one reads."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from winnow_torch.features.templates import Element, Template
from winnow_torch.storage import Array
from winnow_torch.text.hashing import hash_word

Source = tuple[str, int]  # an attribute and a slot. A word has several tags, one in each slot.
Place = tuple[str, int]  # the kind of tokens that are counted, or "" for all, and an offset


class Read(NamedTuple):
    """One element of a template, at one offset."""

    element: Element
    offset: int
    slot: int

    @property
    def source(self) -> Source:
        return self.element.attribute, self.slot

    @property
    def place(self) -> Place:
        return self.element.kind, self.offset


class Column(NamedTuple):
    template: Template
    reads: tuple[Read, ...]


class Group(NamedTuple):
    """Neighbouring columns that are worked out together: one range, or collocations of a length."""

    columns: slice
    seeds: Array  # (columns, 1) each template's own hash
    values: Array  # (elements, columns) which of `Layout`'s values each one reads
    nearest: Array | None  # (columns,) for a range: the place that is nearest to the target


@dataclass(frozen=True)
class Layout:
    """Many columns read the same *value*: one source at one place. Each is looked up once."""

    columns: list[Column]
    counted_places: list[Place]  # those with a kind, numbered after the window's own
    place_of_value: Array
    source_of_value: Array
    groups: list[Group]


def window_index(offset: int, reach: int) -> int:
    """A window holds `reach` tokens on either side, and not the target."""
    return reach + offset - (offset > 0)


@lru_cache(maxsize=16)
def layout_of(templates: tuple[Template, ...], sources: tuple[Source, ...], reach: int) -> Layout:
    columns = [column for template in templates for column in _columns(template, sources)]
    reads = [read for column in columns for read in column.reads]
    counted = list(dict.fromkeys(read.place for read in reads if read.element.kind))
    values = list(dict.fromkeys((read.source, read.place) for read in reads))
    value_numbers = {value: number for number, value in enumerate(values)}

    def place_number(place: Place) -> int:
        kind, offset = place
        return 2 * reach + counted.index(place) if kind else window_index(offset, reach)

    groups, first = [], 0
    for _, run in itertools.groupby(columns, _shape):
        members = list(run)
        seeds = [[hash_word(column.template.text)] for column in members]
        read = [[value_numbers[r.source, r.place] for r in column.reads] for column in members]
        nearest = None
        if members[0].template.is_range:
            inmost = [min(column.reads, key=lambda r: abs(r.offset)) for column in members]
            nearest = np.array([place_number(r.place) for r in inmost], np.int64)
        span = slice(first, first := first + len(members))
        groups.append(
            Group(span, np.array(seeds, np.int64), np.array(read, np.int64).T.copy(), nearest)
        )
    place_of_value = np.array([place_number(place) for _, place in values], np.int64)
    source_of_value = np.array([sources.index(source) for source, _ in values], np.int64)
    return Layout(columns, counted, place_of_value, source_of_value, groups)


def _columns(template: Template, sources: tuple[Source, ...]) -> Iterator[Column]:
    """None, if the template has an attribute that no source serves."""
    elements = template.elements
    if not elements:
        yield Column(template, ())
    slots = [[slot for name, slot in sources if name == element.attribute] for element in elements]
    for offsets in zip(*(element.offsets for element in elements), strict=True):
        for chosen in itertools.product(*slots):
            yield Column(template, tuple(map(Read, elements, offsets, chosen)))


def _shape(column: Column) -> object:
    return column.template if column.template.is_range else len(column.reads)
