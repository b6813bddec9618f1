"""The paragraphs of one part of a Word file."""

import re
from collections.abc import Callable
from typing import NamedTuple

from winnow_torch.archives.docx.package import Package
from winnow_torch.archives.docx.styles import Style, Styles, value_of
from winnow_torch.archives.paragraphs import (
    FIELD,
    UNPROOFED,
    Paragraph,
    Piece,
    Stretch,
    add_copy,
    mark,
    opaque,
    piece_of,
    space,
)
from winnow_torch.archives.tree import Element, Text

# Within a paragraph, any element that is not named here is one opaque word.
_OF_TEXT = {
    *("r", "hyperlink", "ins", "moveTo", "smartTag", "customXml", "sdt", "sdtContent"),
    *("bdo", "dir", "ruby", "rubyBase", "AlternateContent", "Choice", "Fallback"),
}
_UNSEEN = re.compile(
    r"\w+Pr|\w+(?:Start|End)|del|moveFrom|delText|rt|proofErr|lastRenderedPageBreak|softHyphen"
    r"|commentReference|annotationRef|delInstrText"
)
_STAND_INS: dict[str, Callable[[], Piece]] = {
    **dict.fromkeys(("tab", "ptab", "br", "cr"), space),
    **dict.fromkeys(("footnoteReference", "endnoteReference", "footnoteRef", "endnoteRef"), mark),
    "noBreakHyphen": lambda: Piece("-"),
}
_UNSEEN_FIELD = re.compile(r"\s*(?:XE|TC|TA|RD)\b")  # entries for an index or a table

_LOCKED = "its content control is locked"
_BOUND = "its content control is bound to a value that could not be changed with it"
_OTHER_COPY = "it is stored twice, and the other copy differs"
_DROP_CAP = "it would change a drop cap"


class _Context(NamedTuple):
    paragraph: Paragraph | None = None
    style: Style = Style()
    refusal: str = ""
    insertion: Element | None = None  # somebody's tracked one
    is_placeholder: bool = False


class Reader:
    """A text box's paragraphs lie inside another, and are listed after it."""

    def __init__(self, package: Package, styles: Styles, member: str) -> None:
        self.paragraphs: list[Paragraph] = []
        self._package, self._styles, self._member = package, styles, member
        self._open_fields, self._is_field_unseen = 0, False
        self._drop_cap: Paragraph | None = None  # which waits for the rest of its word
        root = package.members.tree(member)
        self._walk(root, root, _Context())

    def _walk(self, element: Element, parent: Element, context: _Context) -> None:
        if element.name == "p":
            self._paragraph(element, parent, context)
        elif element.name == "sdt":
            self._control(element, parent, context)
        elif element.name == "AlternateContent":
            self._alternatives(element, context)
        elif element.name == "r":
            style = self._styles.of_run(element, context.style)
            if any("customMarkFollows" in child.attributes for child in element.elements()):
                style = style._replace(is_raised=True)
            self._children(element, parent, context._replace(style=style))
        elif element.name in ("ins", "moveTo"):
            self._children(element, parent, context._replace(insertion=element))
        else:
            self._children(element, parent, context)

    def _children(self, element: Element, parent: Element, context: _Context) -> None:
        paragraph = context.paragraph
        for child in element.elements():
            if _UNSEEN.fullmatch(child.name):
                continue
            if paragraph is None or child.name in _OF_TEXT:
                self._walk(child, element, context)
            elif child.name == "t":
                paragraph.pieces += self._text(child, element, parent, context)
            elif child.name in ("fldChar", "instrText"):
                paragraph.pieces += self._field(child)
            elif child.name in _STAND_INS:
                paragraph.pieces.append(_STAND_INS[child.name]())
            else:
                floats = child.name == "drawing" and child.child("anchor")
                paragraph.pieces.append(mark() if floats else opaque())
                self._walk(child, element, context._replace(paragraph=None))

    def _paragraph(self, element: Element, parent: Element, context: _Context) -> None:
        style = self._styles.of_paragraph(element)
        paragraph, self._drop_cap = self._drop_cap, None
        if paragraph is None:
            self.paragraphs.append(paragraph := Paragraph())
        paragraph.is_heading = bool(style.is_heading)
        frame = (properties := element.child("pPr")) and properties.child("framePr")
        is_drop_cap = frame and frame.attributes.get("dropCap", "none") != "none"
        if is_drop_cap:
            style, context = style._replace(is_raised=False), context._replace(refusal=_DROP_CAP)
        self._children(element, parent, context._replace(paragraph=paragraph, style=style))
        self._drop_cap = paragraph if is_drop_cap else None

    def _text(self, text: Element, run: Element, parent: Element, context: _Context) -> list[Piece]:
        reason = FIELD if self._open_fields else context.style.reason_to_leave_alone()
        reason = UNPROOFED if context.is_placeholder else reason
        pieces = [piece_of(child, reason) for child in text.children if isinstance(child, Text)]
        # DrawingML has no revisions, and an insertion can be split only where it holds the run.
        is_trackable = "wordprocessingml" in text.namespace and context.insertion in (None, parent)
        for piece in pieces:
            piece.refusal, piece.is_inserted = context.refusal, context.insertion is not None
            piece.around = (text, run, parent) if is_trackable else ()
        return pieces

    def _field(self, element: Element) -> list[Piece]:
        """A field may show something, such as a symbol, without any stored result."""
        if element.name == "instrText":
            self._is_field_unseen |= bool(_UNSEEN_FIELD.match(element.text()))
            return []
        kind = element.attributes.get("fldCharType")
        if kind == "begin":
            self._open_fields += 1
        elif kind == "end" and self._open_fields:
            self._open_fields -= 1
            is_unseen, self._is_field_unseen = self._is_field_unseen, False
            return [mark() if is_unseen else opaque()]
        return []

    def _control(self, element: Element, parent: Element, context: _Context) -> None:
        properties = element.child("sdtPr") or element
        if value_of(properties, "lock") in ("contentLocked", "sdtContentLocked"):
            context = context._replace(refusal=_LOCKED)
        if properties.child("showingPlcHdr"):
            context = context._replace(is_placeholder=True)
        pieces = self._read(element, parent, context)
        if binding := properties.child("dataBinding"):
            value = self._package.bound_value(binding) or Stretch([])
            add_copy(pieces, value, _BOUND)

    def _alternatives(self, element: Element, context: _Context) -> None:
        """Word stores a text box twice. Programs read the first copy that they understand."""
        pieces: list[Piece] = []
        for number, branch in enumerate(element.elements()):
            listed = len(self.paragraphs)
            if number and context.paragraph:
                context = context._replace(paragraph=Paragraph())
            texts = [piece for piece in self._read(branch, element, context) if piece.source]
            if not number:
                pieces = texts
                continue
            del self.paragraphs[listed:]
            if texts:
                add_copy(pieces, Stretch.of(self._member, texts), _OTHER_COPY)

    def _read(self, element: Element, parent: Element, context: _Context) -> list[Piece]:
        """`_children`, and the pieces that they add: to the open paragraph and to new ones."""
        own = context.paragraph.pieces if context.paragraph else []
        pieces_before, paragraphs_before = len(own), len(self.paragraphs)
        self._children(element, parent, context)
        later = self.paragraphs[paragraphs_before:]
        return own[pieces_before:] + [piece for paragraph in later for piece in paragraph.pieces]
