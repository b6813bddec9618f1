"""OpenDocument's texts."""

from winnow_torch.archives.members import Members, encrypted
from winnow_torch.archives.paragraphs import (
    LEFT_ALONE,
    SPACE,
    Paragraph,
    Part,
    is_code,
    is_foreign,
    pieces_of,
    standing_for,
)
from winnow_torch.archives.tree import Element, Text

_MANIFEST = "META-INF/manifest.xml"
_UNREAD = {"tracked-changes", "annotation", "note-citation", "index-body", "title", "desc"}
_OF_TEXT = {"span", "a", "meta", "ruby", "ruby-base"}  # any other that holds text is a field
_OF_PARAGRAPHS = {"note", "frame", "custom-shape"}
_SPACES = {"s", "tab", "line-break"}


def parts(members: Members) -> list[Part]:
    if _MANIFEST in members.names and any(members.tree(_MANIFEST).descendants("encryption-data")):
        raise encrypted()
    content = members.tree("content.xml")
    sheet = members.tree("styles.xml") if "styles.xml" in members.names else content
    found = []
    for member, title, root, name in (
        ("content.xml", "the body", content, "body"),
        ("styles.xml", "the headers and footers", sheet, "master-styles"),
    ):
        if start := root.child(name):
            styles = [*sheet.descendants("style"), *root.descendants("style")]
            reader = _Reader({one.attributes.get("name", ""): one for one in styles})
            reader.walk(start, None, False)
            found.append(Part(member, title, reader.paragraphs))
    return found


class _Reader:
    def __init__(self, styles: dict[str, Element]) -> None:
        self.paragraphs: list[Paragraph] = []
        self._styles = styles

    def walk(self, element: Element, paragraph: Paragraph | None, is_left_alone: bool) -> None:
        """A note's paragraphs lie inside another, and are listed after it."""
        if element.name in ("p", "h"):
            self.paragraphs.append(paragraph := [])
            is_left_alone = False
        if paragraph is not None:
            is_left_alone = self._is_left_alone(element.attributes.get("style-name"), is_left_alone)
        for child in element.children:
            if isinstance(child, Text):
                if paragraph is not None:
                    paragraph += standing_for(child) if is_left_alone else pieces_of(child)
            elif paragraph is None or child.name in _OF_PARAGRAPHS:
                if child.name not in _UNREAD:
                    self.walk(child, None, False)
            elif child.name in _OF_TEXT:
                self.walk(child, paragraph, is_left_alone)
            elif child.name in _SPACES:
                paragraph.append(SPACE)
            elif child.children and child.name != "annotation":
                paragraph.append(LEFT_ALONE)

    def _is_left_alone(self, name: str | None, around: bool) -> bool:
        """By its style and those that it comes from. The default one's language says nothing."""
        line: list[Element] = []
        while (style := self._styles.get(name or "")) and style not in line and name != "Standard":
            line.append(style)
            name = style.attributes.get("parent-style-name")
        properties = [x.attributes for style in line if (x := style.child("text-properties"))]
        if any(is_code(style=one.attributes["name"].replace("_20_", " ")) for one in line):
            return True
        if any(is_code(font=one.get("font-name", "")) for one in properties):
            return True
        language = next((one["language"] for one in properties if "language" in one), None)
        return around if language is None else is_foreign(language)
