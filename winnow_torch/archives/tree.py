"""XML as a tree that knows where its parts lie among the bytes, so that edits are exact."""

from __future__ import annotations

import html
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple
from xml.parsers import expat

from winnow_torch.errors import WinnowError

_DEEPEST = 200


class Text(NamedTuple):
    """Some characters, or one entity."""

    text: str
    start: int
    end: int
    is_editable: bool = True  # not within CDATA


@dataclass(slots=True, eq=False)
class Element:
    name: str  # without its namespace, as are those of the attributes
    namespace: str
    attributes: dict[str, str]
    start: int
    content_start: int = 0  # where its start tag ends
    end: int = 0
    children: list[Element | Text] = field(default_factory=list)

    def elements(self) -> list[Element]:
        return [child for child in self.children if isinstance(child, Element)]

    def child(self, name: str) -> Element | None:
        return next((child for child in self.elements() if child.name == name), None)

    def text(self) -> str:
        return "".join(x.text if isinstance(x, Text) else x.text() for x in self.children)

    def descendants(self, name: str) -> Iterator[Element]:
        for child in self.elements():
            if child.name == name:
                yield child
            yield from child.descendants(name)


def parse(data: bytes, name: str) -> Element:
    with _well_formed(name):
        return _Builder(data, name).root.elements()[0]


def check(data: bytes, name: str) -> int:
    """`parse` without the tree, and so far quicker. Gives about the length of the text."""
    parser, length = _parser(name), 0

    def count(text: str) -> None:
        nonlocal length
        length += len(text.strip())

    parser.buffer_text, parser.CharacterDataHandler = True, count
    with _well_formed(name):
        parser.Parse(data, True)
    return length


@contextmanager
def _well_formed(name: str) -> Iterator[None]:
    try:
        yield
    except expat.ExpatError as error:
        raise WinnowError(f"it is damaged: {name} is not well-formed XML ({error})") from error


def _parser(name: str) -> expat.XMLParserType:
    parser = expat.ParserCreate("utf-8", namespace_separator=" ")

    def pass_over(context: str | None, *_: object) -> int:
        """No DTD is fetched. An empty one is read in its place."""
        parser.ExternalEntityParserCreate(context).Parse(b"", True)
        return 1

    def refuse_entities(*_: object) -> None:
        raise WinnowError(f"{name} declares entities, which could unpack past any limit")

    parser.UseForeignDTD(True)  # so that XHTML's &nbsp; is passed on, and no error
    parser.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_ALWAYS)
    parser.ExternalEntityRefHandler, parser.EntityDeclHandler = pass_over, refuse_entities
    return parser


@lru_cache(maxsize=4096)
def _split(name: str) -> tuple[str, str]:
    """Into its namespace and its own name. All elements of a kind then share those strings."""
    namespace, _, own = name.rpartition(" ")
    return namespace, own


class _Builder:
    """Expat tells where each event starts. So the one before it ends there."""

    def __init__(self, data: bytes, name: str) -> None:
        self.root = Element("", "", {}, 0)
        self._open, self._name, self._is_in_cdata = [self.root], name, False
        self._started: Element | None = None
        self._ended: list[Element] = []
        self._text: str | None = None
        self._last = 0
        self._parser = parser = _parser(name)
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        parser.SkippedEntityHandler = lambda name, _: self._characters(html.unescape(f"&{name};"))
        parser.StartCdataSectionHandler = lambda: self._cdata(True)
        parser.EndCdataSectionHandler = lambda: self._cdata(False)
        parser.CommentHandler = lambda _: self._next_event()
        parser.ProcessingInstructionHandler = lambda *_: self._next_event()
        parser.Parse(data, True)

    def _next_event(self) -> None:
        here = self._parser.CurrentByteIndex
        if self._started:
            self._started.content_start = here
        for element in self._ended:
            element.end = here
        if self._text is not None:
            self._open[-1].children.append(
                Text(self._text, self._last, here, not self._is_in_cdata)
            )
        self._started, self._ended, self._text, self._last = None, [], None, here

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._next_event()
        if len(self._open) > _DEEPEST:
            raise WinnowError(f"{self._name} is nested more than {_DEEPEST} deep")
        namespace, own = _split(name)
        plain = {_split(key)[1]: value for key, value in attributes.items()}
        self._started = Element(own, namespace, plain, self._last)
        self._open[-1].children.append(self._started)
        self._open.append(self._started)

    def _end(self, _: str) -> None:
        self._next_event()
        self._ended = [self._open.pop()]

    def _characters(self, text: str) -> None:
        self._next_event()
        self._text = text

    def _cdata(self, is_inside: bool) -> None:
        self._next_event()
        self._is_in_cdata = is_inside
