"""Word's documents: their paragraphs, and the XML for a change in them."""

import itertools
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import NamedTuple

from winnow_torch.archives.members import Members
from winnow_torch.archives.paragraphs import (
    LEFT_ALONE,
    SPACE,
    Paragraph,
    Part,
    Piece,
    is_code,
    is_foreign,
    pieces_of,
    standing_for,
)
from winnow_torch.archives.tree import Element, Text
from winnow_torch.errors import WinnowError

# By the end of a member's content type.
_TITLES = {
    "main+xml": "the body",
    "footnotes+xml": "the footnotes",
    "endnotes+xml": "the endnotes",
    "header+xml": "a header",
    "footer+xml": "a footer",
}
_UNREAD = {"del", "moveFrom", "Fallback", "pPr", "rPr", "sdtPr", "rt"}
_STAND_INS = {
    **dict.fromkeys(("tab", "ptab", "br", "cr"), SPACE),
    **dict.fromkeys(("fldSimple", "oMath", "oMathPara", "sym", "object"), LEFT_ALONE),
    "noBreakHyphen": Piece("-"),
}


class Style(NamedTuple):
    """None is what it does not say."""

    is_code: bool | None = None
    is_foreign: bool | None = None
    is_unproofed: bool | None = None

    def under(self, other: "Style") -> "Style":
        return Style(*(a if b is None else b for a, b in zip(self, other, strict=True)))


def parts(members: Members) -> list[Part]:
    types = [one.attributes for one in members.tree("[Content_Types].xml").elements()]
    named = [
        (x["PartName"].lstrip("/"), x.get("ContentType", "")) for x in types if "PartName" in x
    ]
    named = sorted(one for one in named if one[0] in members.names and "glossary" not in one[0])
    if not any(kind.endswith("main+xml") for _, kind in named):
        raise WinnowError("it is damaged, or of another kind: it has no main document")
    sheets = [members.tree(name) for name, kind in named if kind.endswith(".styles+xml")]
    styles = _styles(sheets[0]) if sheets else {}
    return [
        Part(name, title, _Reader(styles, members.tree(name)).paragraphs)
        for ending, title in _TITLES.items()
        for name, kind in named
        if kind.endswith(f".{ending}")
    ]


class _Reader:
    def __init__(self, styles: dict[str, Style], root: Element) -> None:
        self.paragraphs: list[Paragraph] = []
        self._styles, self._open_fields = styles, 0
        self._walk(root, root, [], Style())

    def _walk(self, element: Element, parent: Element, paragraph: Paragraph, style: Style) -> None:
        """A text box's paragraphs lie inside another, and are listed after it."""
        if element.name == "p":
            self.paragraphs.append(paragraph := [])
            style = self._style(element.child("pPr"), "pStyle")
        elif element.name == "r":
            properties = element.child("rPr")
            style = style.under(self._style(properties, "rStyle")).under(_direct(properties))
        for child in element.elements():
            if child.name == "t":
                paragraph += self._text(child, (child, element, parent), style)
            elif child.name == "fldChar":
                step = {"begin": 1, "end": -1}.get(child.attributes.get("fldCharType", ""), 0)
                self._open_fields = max(self._open_fields + step, 0)
            elif child.name in _STAND_INS:
                paragraph.append(_STAND_INS[child.name])
            elif child.name not in _UNREAD:
                self._walk(child, element, paragraph, style)

    def _text(self, element: Element, around: tuple[Element, ...], style: Style) -> Paragraph:
        texts = [child for child in element.children if isinstance(child, Text)]
        if not (any(style) or self._open_fields):
            return [piece for text in texts for piece in pieces_of(text, around)]
        return [piece for text in texts for piece in standing_for(text)]

    def _style(self, properties: Element | None, name: str) -> Style:
        return self._styles.get(_value(properties, name) or "", Style())


def _styles(root: Element) -> dict[str, Style]:
    """By id. The default style's language is only that of the writer's computer."""
    elements = {one.attributes.get("styleId", ""): one for one in root.descendants("style")}
    styles = {}
    for name, element in elements.items():
        line = [element]
        while (base := elements.get(_value(line[-1], "basedOn") or "")) and base not in line:
            line.append(base)
        style = Style()
        for one in reversed(line):
            if (
                one.attributes.get("default") not in ("1", "true")
                and _value(one, "name") != "Normal"
            ):
                style = style.under(_direct(one.child("rPr")))
                style = style.under(Style(is_code(style=_value(one, "name") or "") or None))
        styles[name] = style
    return styles


def _direct(properties: Element | None) -> Style:
    if properties is None:
        return Style()
    fonts, language = properties.child("rFonts"), _value(properties, "lang")
    flags = [one for one in properties.elements() if one.name in ("noProof", "vanish")]
    is_on = [one.attributes.get("val") not in ("0", "false", "off") for one in flags]
    return Style(
        is_code(font=fonts.attributes.get("ascii", "")) or None if fonts else None,
        is_foreign(language) if language else None,
        any(is_on) if flags else None,
    )


def _value(element: Element | None, name: str) -> str | None:
    child = element and element.child(name)
    return child.attributes.get("val") if child else None


def keeping_spaces(text_element: Element) -> list[tuple[int, int, bytes]]:
    """The edit without which Word would drop a space at either end of a w:t."""
    at = text_element.content_start - 1
    return [] if "space" in text_element.attributes else [(at, at, b' xml:space="preserve"')]


class Revisions:
    """Changes that the reader can accept or reject."""

    def __init__(self, xml: list[bytes]) -> None:
        """`xml` is that of all the parts, whose ids must differ."""
        taken = (int(number) for data in xml for number in re.findall(rb':id="(\d{1,9})"', data))
        self._ids: Iterator[int] = itertools.count(max(taken, default=0) + 1)
        self._date = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")

    def xml(self, data: bytes, around: tuple[Element, ...], old: str, new: str) -> str:
        """To stand inside a w:t. It ends the run there, and starts another like it afterwards."""
        _, run, parent = around
        tag = re.match(rb"<([^\s>]*)r[\s>]", data[run.start : run.content_start])
        w = tag[1].decode() if tag else ""  # the namespace's prefix
        properties = run.child("rPr")
        start = f"<{w}r>{data[properties.start : properties.end].decode() if properties else ''}"

        def revision(kind: str, text_tag: str, text: str) -> str:
            head = f'{w}id="{next(self._ids)}" {w}author="winnow" {w}date="{self._date}"'
            body = f'{start}<{w}{text_tag} xml:space="preserve">{text}</{w}{text_tag}></{w}r>'
            return f"<{w}{kind} {head}>{body}</{w}{kind}>" if text else ""

        deletion, insertion = revision("del", "delText", old), revision("ins", "t", new)
        if insertion and parent.name in ("ins", "moveTo"):  # another's insertion cannot hold ours
            again = data[parent.start : parent.content_start].decode()
            again = re.sub(r'(?<=:id=")\d+', str(next(self._ids)), again)
            insertion = f"</{w}{parent.name}>{insertion}{again}"
        return f'</{w}t></{w}r>{deletion}{insertion}{start}<{w}t xml:space="preserve">'
