"""EPUB's books: the XHTML files of their spine, in order."""

import posixpath
import re
from collections import defaultdict
from itertools import pairwise
from urllib.parse import unquote

from winnow_torch.archives.members import Members, encrypted
from winnow_torch.archives.paragraphs import (
    FOREIGN,
    UNPROOFED,
    Contents,
    Paragraph,
    Part,
    Piece,
    is_foreign,
    mark,
    opaque,
    piece_of,
    raised,
    space,
)
from winnow_torch.archives.tree import Element, Text
from winnow_torch.errors import WinnowError

_HEADINGS = {"h1", "h2", "h3", "h4", "h5", "h6"}
_BLOCKS = {
    *("body", "p", "div", "section", "article", "aside", "main", "nav", "header", "footer", "hr"),
    *("blockquote", "figure", "figcaption", "details", "summary", "center", "address", "hgroup"),
    *("ul", "ol", "li", "dl", "dt", "dd", "table", "caption", "thead", "tbody", "tfoot", "tr"),
    *("td", "th", "form", "fieldset", "legend", "noscript", *_HEADINGS),
}
_UNREAD = {"head", "script", "style", "pre", "template", "textarea"}
# Any element that is no block, and is not named here, is one opaque word.
_OF_TEXT = {
    *("a", "abbr", "b", "bdi", "bdo", "big", "cite", "dfn", "em", "font", "i", "ins"),
    *("mark", "q", "rb", "ruby", "small", "span", "strong", "time", "u"),
}
_UNSEEN = {"rt", "rp", "wbr"}
_MARK = re.compile(r"noteref|pagebreak|backlink|referrer")  # in an element's type or role
_LONGEST_MARK = 3  # characters of a link that has no such role

_RULE = re.compile(r"(?<![^{}])([^{}]{1,2000}+)\{([^{}]*+)\}")
_LAST_CLASS = re.compile(r"\.([\w-]++)\s*+(?:,|$)")
_RAISED_OR_HIDDEN = re.compile(
    r"vertical-align\s*+:\s*+(?!baseline|inherit|0[a-z%]*\s*(?:;|$))|display\s*+:\s*+none"
)
_BLOCK = re.compile(r"display\s*+:\s*+block")


def read(members: Members) -> Contents:
    roots = members.tree("META-INF/container.xml").descendants("rootfile")
    if not (path := next((root.attributes.get("full-path") for root in roots), None)):
        raise WinnowError("it is damaged: its container names no package")
    package = members.tree(path)

    def member_of(item: dict[str, str]) -> str:
        href = unquote(item.get("href", "").partition("#")[0])
        name = posixpath.normpath(posixpath.join(posixpath.dirname(path), href)).lstrip("/")
        return members.find(name) or name

    items = {item.attributes.get("id"): item.attributes for item in package.descendants("item")}
    spine = [items.get(ref.attributes.get("idref"), {}) for ref in package.descendants("itemref")]
    names = dict.fromkeys(member_of(item) for item in spine if "html" in item.get("media-type", ""))
    if listing := members.find("META-INF/encryption.xml"):  # which may be there only for fonts
        locked = members.tree(listing).descendants("CipherReference")
        if any(members.find(unquote(x.attributes.get("URI", ""))) in names for x in locked):
            raise encrypted()
    sheets = [member_of(item) for item in items.values() if item.get("media-type") == "text/css"]
    sheets = [name for name in sheets if name in members.names]
    members.check_sizes([*names, *sheets])
    classes = _by_class("\n".join(members.read(name).decode("latin-1") for name in sheets))
    parts = [Part(name, name, _Reader(members.tree(name), classes).paragraphs) for name in names]
    is_signed = members.find("META-INF/signatures.xml")
    return Contents(parts, "it is signed, and a fix would break the signature" if is_signed else "")


def _by_class(css: str) -> dict[str, str]:
    """The declarations that raise, hide or set apart an element of each class."""
    found = defaultdict[str, str](str)
    for selectors, declarations in _RULE.findall(css):
        if _RAISED_OR_HIDDEN.search(declarations) or _BLOCK.search(declarations):
            for name in _LAST_CLASS.findall(selectors):
                found[name] += f"{declarations};"
    return found


class _Reader:
    def __init__(self, root: Element, classes: dict[str, str]) -> None:
        own = _by_class("\n".join(style.text() for style in root.descendants("style")))
        self.paragraphs, self._classes = [Paragraph()], classes | own
        self._walk(root, "", False)

    def _walk(self, element: Element, left_alone: str, is_heading: bool) -> None:
        left_alone = _reason_to_leave_alone(element, left_alone)
        for child, after in pairwise([*element.children, None]):
            assert child
            pieces = self.paragraphs[-1].pieces
            if isinstance(child, Text):
                pieces.append(piece_of(child, left_alone))
                continue
            style = self._style_of(child)
            if _MARK.search(" ".join(child.attributes.get(x, "") for x in ("type", "role"))):
                pieces.append(mark())
            elif child.name in _BLOCKS | _UNREAD or _is_set_apart(child, style):
                self.paragraphs.append(Paragraph(is_heading=is_heading or child.name in _HEADINGS))
                if child.name not in _UNREAD:
                    self._walk(child, left_alone, self.paragraphs[-1].is_heading)
                self.paragraphs.append(Paragraph(is_heading=is_heading))
            elif child.name == "br":
                pieces.append(space())
            elif child.name in ("sup", "sub") or _RAISED_OR_HIDDEN.search(style):
                pieces.append(raised())
            elif child.name in _OF_TEXT:
                self._inline(child, after, left_alone, is_heading)
            elif child.name not in _UNSEEN:
                pieces.append(opaque())

    def _inline(
        self, element: Element, after: Element | Text | None, left_alone: str, is_heading: bool
    ) -> None:
        pieces = self.paragraphs[-1].pieces
        if "href" in element.attributes and 0 < len(element.text().strip()) <= _LONGEST_MARK:
            following = after.text[:1] if isinstance(after, Text) else ""
            if following.isalnum() or (pieces and pieces[-1].text[-1:].isalnum()):
                pieces.append(raised())  # most likely a note's letter
                return
        quotes = "“”" if element.name == "q" else ""
        pieces += map(Piece, quotes[:1])
        self._walk(element, left_alone, is_heading)
        self.paragraphs[-1].pieces += map(Piece, quotes[1:])

    def _style_of(self, element: Element) -> str:
        names = element.attributes.get("class", "").split()
        return ";".join(
            [*(self._classes.get(x, "") for x in names), element.attributes.get("style", "")]
        )


def _is_set_apart(element: Element, style: str) -> bool:
    """A drop cap may be shown as a block too, but its one letter belongs to the next word."""
    if element.name not in _OF_TEXT:  # an unknown one may still hold paragraphs
        return any(child.name in _BLOCKS for child in element.elements()) and element.name != "del"
    return bool(_BLOCK.search(style)) and sum(map(str.isalpha, element.text())) > 1


def _reason_to_leave_alone(element: Element, around: str) -> str:
    attributes, is_page = element.attributes, element.name in ("html", "body")
    if attributes.get("spellcheck") == "false" or (
        attributes.get("translate") == "no" and not is_page
    ):
        return UNPROOFED
    if attributes.get("spellcheck") == "true" and around == UNPROOFED:
        return ""
    if (language := attributes.get("lang")) and around != UNPROOFED:
        return FOREIGN if is_foreign(language) else ""
    return around
