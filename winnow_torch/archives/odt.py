"""OpenDocument's texts."""

import re
from typing import NamedTuple

from winnow_torch.archives.members import Members, encrypted
from winnow_torch.archives.paragraphs import (
    CODE,
    FOREIGN,
    RAISED,
    UNPROOFED,
    Contents,
    Paragraph,
    Part,
    is_code,
    is_foreign,
    mark,
    opaque,
    piece_of,
    space,
)
from winnow_torch.archives.tree import Element

_UNREAD = {"tracked-changes", "annotation", "note-citation", "index-body", "title", "desc"}
# Within a paragraph, any element that is not named here is one opaque word.
_OF_TEXT = {"span", "a", "meta", "ruby", "ruby-base"}
_SPACES = {"s", "tab", "line-break"}
_UNSEEN = re.compile(
    r"(?:bookmark|reference-mark|[a-z-]+-mark|change|annotation)(?:-start|-end)?"
    r"|soft-page-break|ruby-text"
)
_FLOATING = ("paragraph", "char", "page", "frame")  # ways to anchor a shape

_PROTECTED = "that part is protected against editing"
_INSERTED = "it lies in a tracked insertion, and would become that writer's"


def read(members: Members) -> Contents:
    manifest = _optional(members, "META-INF/manifest.xml")
    if any(manifest.descendants("encryption-data")):
        raise encrypted()
    content, sheet = members.tree("content.xml"), _optional(members, "styles.xml")
    parts = []
    for member, title, root, name in (
        ("content.xml", "the body", content, "body"),
        ("styles.xml", "the headers and footers", sheet, "master-styles"),
    ):
        if start := root.child(name):
            styles = [*sheet.descendants("style"), *root.descendants("style")]
            reader = _Reader({style.attributes.get("name", ""): style for style in styles})
            reader.walk(start, _Context())
            parts.append(Part(member, title, reader.paragraphs))
    return Contents(parts, _refusal(members, content))


def _optional(members: Members, name: str) -> Element:
    return members.tree(name) if members.find(name) else Element("", "", {}, 0)


def _refusal(members: Members, content: Element) -> str:
    if any(_optional(members, "META-INF/documentsignatures.xml").descendants("Signature")):
        return "it is signed, and a fix would break the signature"
    settings = _optional(members, "settings.xml")
    values = {x.attributes.get("name"): x.text() for x in settings.descendants("config-item")}
    sets = {x.attributes.get("name") for x in settings.descendants("config-item-set")}
    is_read_only = "true" in (values.get("LoadReadonly"), values.get("ProtectForm"))
    if is_read_only or "ModifyPasswordInfo" in sets:
        return "it is protected against editing"
    lists = content.descendants("tracked-changes")
    if any(changes.attributes.get("track-changes", "true") == "true" for changes in lists):
        return "it records changes, and only a .docx can get tracked fixes"
    return ""


class _Context(NamedTuple):
    paragraph: Paragraph | None = None
    left_alone: str = ""  # why
    refusal: str = ""


class _Reader:
    """The paragraphs of a note or a shape lie inside another, and are listed after it."""

    def __init__(self, styles: dict[str, Element]) -> None:
        self.paragraphs: list[Paragraph] = []
        self._styles, self._open_changes = styles, set[str | None]()

    def walk(self, element: Element, context: _Context) -> None:
        line = self._line_of(element.attributes.get("style-name"))
        if element.name in ("p", "h"):
            is_title = any(style.attributes["name"] == "Title" for style in line)
            self.paragraphs.append(Paragraph(is_heading=element.name == "h" or is_title))
            context = _Context(self.paragraphs[-1], refusal=context.refusal)
        if _is_protected(element, line):
            context = context._replace(refusal=_PROTECTED)
        if context.paragraph:
            context = context._replace(left_alone=_reason_to_leave_alone(line, context.left_alone))
        for child in element.children:
            if isinstance(child, Element):
                self._element(child, context)
            elif context.paragraph:
                context.paragraph.pieces.append(piece := piece_of(child, context.left_alone))
                piece.refusal = context.refusal or (_INSERTED if self._open_changes else "")

    def _element(self, element: Element, context: _Context) -> None:
        name, paragraph = element.name, context.paragraph
        if name == "change-start":
            self._open_changes.add(element.attributes.get("change-id"))
        elif name == "change-end":
            self._open_changes.discard(element.attributes.get("change-id"))
        if paragraph is None or name in _OF_TEXT:
            if name not in _UNREAD:
                self.walk(element, context)
        elif name in _SPACES:
            paragraph.pieces.append(space())
        elif name == "bibliography-mark" or not _UNSEEN.fullmatch(name):
            is_aside = name == "note" or element.attributes.get("anchor-type") in _FLOATING
            paragraph.pieces.append(mark() if is_aside else opaque())
            self.walk(element, _Context(refusal=context.refusal))

    def _line_of(self, name: str | None) -> list[Element]:
        """A style and those that it comes from. The default one says nothing of the text."""
        line: list[Element] = []
        while (
            name and (style := self._styles.get(name)) and style not in line and name != "Standard"
        ):
            line.append(style)
            name = style.attributes.get("parent-style-name")
        return line


def _is_protected(element: Element, line: list[Element]) -> bool:
    graphics = [x.attributes for style in line if (x := style.child("graphic-properties"))]
    is_marked = "true" in map(element.attributes.get, ("protected", "protect"))
    return is_marked or any("content" in x.get("protect", "") for x in graphics)


def _reason_to_leave_alone(line: list[Element], around: str) -> str:
    properties: dict[str, str] = {}
    for style in reversed(line):
        properties |= own.attributes if (own := style.child("text-properties")) else {}
    names = [style.attributes["name"].replace("_20_", " ") for style in line]
    if not re.match(r"0(?:\.0*)?%", properties.get("text-position", "0%")):
        return RAISED
    if any(is_code(style=name) for name in names) or is_code(font=properties.get("font-name", "")):
        return CODE
    language = properties.get("language")
    if language in ("none", "zxx") or properties.get("display") == "none":
        return UNPROOFED
    if language is None or around not in ("", FOREIGN):
        return around
    return FOREIGN if is_foreign(language) else ""
