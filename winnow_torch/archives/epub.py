"""EPUB's books: the XHTML files of their spine, in order."""

import posixpath
from urllib.parse import unquote

from winnow_torch.archives.members import Members, encrypted
from winnow_torch.archives.paragraphs import (
    LEFT_ALONE,
    SPACE,
    Paragraph,
    Part,
    is_foreign,
    pieces_of,
    standing_for,
)
from winnow_torch.archives.tree import Element, Text
from winnow_torch.errors import WinnowError

_ENCRYPTION = "META-INF/encryption.xml"
_INLINE = {
    *("a", "abbr", "b", "bdi", "bdo", "big", "cite", "dfn", "em", "font"),
    *("i", "ins", "mark", "q", "ruby", "small", "span", "strong", "time", "u"),
}
_OPAQUE = {"code", "kbd", "samp", "var", "tt", "math", "svg", "img", "sub", "object"}
_UNREAD = {"head", "script", "style", "pre", "del", "s", "strike", "rt", "rp", "wbr"}


def parts(members: Members) -> list[Part]:
    roots = members.tree("META-INF/container.xml").descendants("rootfile")
    if not (path := next((one.attributes.get("full-path") for one in roots), None)):
        raise WinnowError("it is damaged: its container names no package")
    package = members.tree(path)
    items = {one.attributes.get("id"): one.attributes for one in package.descendants("item")}
    spine = [items.get(one.attributes.get("idref"), {}) for one in package.descendants("itemref")]
    names = dict.fromkeys(
        posixpath.normpath(posixpath.join(posixpath.dirname(path), unquote(item.get("href", ""))))
        for item in spine
        if "html" in item.get("media-type", "")
    )
    if _ENCRYPTION in members.names:  # which may also be there only for fonts
        locked = members.tree(_ENCRYPTION).descendants("CipherReference")
        if any(unquote(one.attributes.get("URI", "")) in names for one in locked):
            raise encrypted()
    found = []
    for name in names:
        paragraphs: list[Paragraph] = [[]]
        _walk(members.tree(name), paragraphs, False)
        found.append(Part(name, name, paragraphs))
    return found


def _walk(element: Element, paragraphs: list[Paragraph], is_left_alone: bool) -> None:
    if language := element.attributes.get("lang"):
        is_left_alone = is_foreign(language)
    for child in element.children:
        if isinstance(child, Text):
            paragraphs[-1] += standing_for(child) if is_left_alone else pieces_of(child)
        elif child.name == "sup" or "noteref" in child.attributes.get("type", ""):
            continue  # a footnote's number is no part of the word before it
        elif child.name in _OPAQUE:
            paragraphs[-1].append(LEFT_ALONE)
        elif child.name == "br":
            paragraphs[-1].append(SPACE)
        elif child.name in _INLINE:
            _walk(child, paragraphs, is_left_alone)
        elif child.name not in _UNREAD:
            paragraphs.append([])
            _walk(child, paragraphs, is_left_alone)
            paragraphs.append([])
