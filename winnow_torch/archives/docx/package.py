"""What a Word file says of itself: its parts, its protection, and the data behind its controls."""

import posixpath
import re
from functools import cache, cached_property
from urllib.parse import unquote

from winnow_torch.archives.docx.styles import is_on
from winnow_torch.archives.members import Members
from winnow_torch.archives.paragraphs import Stretch, piece_of
from winnow_torch.archives.tree import Element, Text
from winnow_torch.errors import WinnowError

# By the end of a member's content type.
_TITLES = {
    ".main+xml": "the body",
    ".footnotes+xml": "the footnotes",
    ".endnotes+xml": "the endnotes",
    ".header+xml": "a header",
    ".footer+xml": "a footer",
}
# The ids under which Word binds a control to the document's own properties.
_PROPERTY_STORES = {
    "{6C3C8BC8-F283-45AE-878A-BAB7291924A1}": ".core-properties+xml",
    "{6668398D-A668-4E3E-A5EB-62B293D839F1}": ".extended-properties+xml",
}
_STEP = re.compile(r"(?:[\w.-]+:)?([\w.-]+)(?:\[(\d{1,6})\])?")  # of an XPath that Word writes


class Package:
    def __init__(self, members: Members) -> None:
        self.members, self._tree = members, cache(members.tree)
        overrides = members.tree("[Content_Types].xml").descendants("Override")
        self._types = {
            name: override.attributes.get("ContentType", "")
            for override in overrides
            if (name := members.find(unquote(override.attributes.get("PartName", "")).lstrip("/")))
        }
        # The main part may have its type by its suffix alone.
        for name in self._related("", "/officeDocument"):
            self._types[name] = ".main+xml"

    def titles(self) -> dict[str, str]:
        """By each member that holds text."""
        if not self._of_type(".main+xml"):
            raise WinnowError("it is damaged, or of another kind: it has no main document")
        return {name: title for ending, title in _TITLES.items() for name in self._of_type(ending)}

    def tree_of(self, ending: str) -> Element | None:
        return next(map(self._tree, self._of_type(ending)), None)

    def refusal(self) -> str:
        if any(name.lower().startswith("_xmlsignatures/sig") for name in self.members.names):
            return "it is signed, and a fix would break the signature"
        if self._enforced_editing not in ("", "none", "trackedChanges") or self._setting(
            "writeProtection"
        ):
            return "it is protected against editing"
        properties = self.tree_of(".custom-properties+xml")
        for entry in properties.elements() if properties else ():
            if entry.attributes.get("name") == "_MarkAsFinal" and entry.text() in ("true", "1"):
                return "it is marked as final"
        return ""

    def tracks_changes(self) -> bool:
        switch = self._setting("trackRevisions")
        return bool(switch and is_on(switch)) or self._enforced_editing == "trackedChanges"

    def bound_value(self, binding: Element) -> Stretch | None:
        """What Word puts back into a control each time that it opens the file."""
        member = self._stores.get(binding.attributes.get("storeItemID", "").upper())
        if not member:
            return None
        found = [self._tree(member)]
        for number, step in enumerate(binding.attributes.get("xpath", "").strip("/").split("/")):
            if not (found and (match := _STEP.fullmatch(step))):
                return None
            named = [x for x in (found[0].elements() if number else found) if x.name == match[1]]
            found = named[int(match[2] or 1) - 1 :]
        if not found:
            return None
        return Stretch.of(member, [piece_of(x) for x in found[0].children if isinstance(x, Text)])

    @cached_property
    def _stores(self) -> dict[str, str]:
        """Members with data, by their ids."""
        stores = {
            key: name for key, kind in _PROPERTY_STORES.items() for name in self._of_type(kind)
        }
        for name in self.members.names:
            if re.fullmatch(r"customXml/item\d*\.xml", name, re.IGNORECASE):
                for properties in map(self._tree, self._related(name, "/customXmlProps")):
                    stores[properties.attributes.get("itemID", "").upper()] = name
        return stores

    @property
    def _enforced_editing(self) -> str:
        """The one kind of editing that is allowed, or "" if all are."""
        protection = self._setting("documentProtection")
        if protection and protection.attributes.get("enforcement") in ("1", "true", "on"):
            return protection.attributes.get("edit", "")
        return ""

    def _setting(self, name: str) -> Element | None:
        settings = self.tree_of(".settings+xml")
        return settings and settings.child(name)

    def _of_type(self, ending: str) -> list[str]:
        names = [name for name, kind in self._types.items() if kind.endswith(ending)]
        return sorted(name for name in names if "glossary" not in name)

    def _related(self, member: str, ending: str) -> list[str]:
        """The members that one points to, with a relationship of this type. "" is the package."""
        folder, own = posixpath.split(member)
        listing = self.members.find(posixpath.join(folder, "_rels", f"{own}.rels"))
        targets = [
            posixpath.join("/", folder, unquote(link.attributes.get("Target", "")))
            for link in (self._tree(listing).elements() if listing else ())
            if link.attributes.get("Type", "").endswith(ending)
        ]
        names = (self.members.find(posixpath.normpath(target).lstrip("/")) for target in targets)
        return [name for name in names if name]
