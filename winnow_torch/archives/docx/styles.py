"""What Word's styles and direct formats say of a run: is it prose, and is it a heading?"""

import re
from typing import NamedTuple

from winnow_torch.archives.paragraphs import CODE, FOREIGN, RAISED, UNPROOFED, is_code, is_foreign
from winnow_torch.archives.tree import Element

_HEADING = re.compile(r"(?i)heading ?\d|title")
_BODY_LEVEL = "9"  # of the outline
_LEAST_RAISE = 4  # half points


class Style(NamedTuple):
    """None is what it does not say."""

    is_code: bool | None = None
    is_foreign: bool | None = None
    is_unproofed: bool | None = None
    is_raised: bool | None = None
    is_heading: bool | None = None

    def under(self, other: "Style") -> "Style":
        return Style(*(a if b is None else b for a, b in zip(self, other, strict=True)))

    def reason_to_leave_alone(self) -> str:
        reasons = {RAISED: self.is_raised, CODE: self.is_code, FOREIGN: self.is_foreign}
        reasons[UNPROOFED] = self.is_unproofed
        return next((reason for reason, holds in reasons.items() if holds), "")


class Styles:
    """The default style's language and font are only those of the writer's computer."""

    def __init__(self, sheet: Element | None) -> None:
        elements = sheet.descendants("style") if sheet else ()
        by_id = {element.attributes.get("styleId", ""): element for element in elements}
        self._by_id: dict[str | None, Style] = {}
        for name, element in by_id.items():
            line = [element]
            while (base := by_id.get(value_of(line[-1], "basedOn") or "")) and base not in line:
                line.append(base)
            style = Style()
            for ancestor in reversed(line):
                style = style.under(_declared(ancestor))
            self._by_id[name] = style

    def of_paragraph(self, paragraph: Element) -> Style:
        properties = paragraph.child("pPr")
        name = value_of(properties, "pStyle")
        built_in = Style(is_heading=bool(_HEADING.fullmatch(name or "")))
        return self._by_id.get(name, built_in).under(_outline(properties))

    def of_run(self, run: Element, around: Style) -> Style:
        if (properties := run.child("rPr")) is None:
            return around
        named = self._by_id.get(value_of(properties, "rStyle"), Style())
        return around.under(named).under(_direct(properties))


def _declared(style: Element) -> Style:
    name = value_of(style, "name") or ""
    if style.attributes.get("default") in ("1", "true") or name == "Normal":
        return Style()
    by_name = Style(is_code(style=name) or None, is_heading=bool(_HEADING.fullmatch(name)) or None)
    return _direct(style.child("rPr")).under(_outline(style.child("pPr"))).under(by_name)


def _outline(properties: Element | None) -> Style:
    level = value_of(properties, "outlineLvl")
    return Style(is_heading=level != _BODY_LEVEL if level else None)


def _direct(properties: Element | None) -> Style:
    if properties is None:
        return Style()
    fonts, language = properties.child("rFonts"), value_of(properties, "lang")
    flags = [flag for flag in properties.elements() if flag.name in ("noProof", "vanish")]
    return Style(
        is_code(font=fonts.attributes.get("ascii", "")) or None if fonts else None,
        is_foreign(language) if language else None,
        any(map(is_on, flags)) if flags else None,
        _is_raised(properties),
    )


def _is_raised(properties: Element) -> bool | None:
    """Word lowers a drop cap by its position too, so only a raise counts there."""
    position, alignment = value_of(properties, "position") or "", value_of(properties, "vertAlign")
    if position.isdecimal() and len(position) < 9 and int(position) >= _LEAST_RAISE:
        return True
    if properties.attributes.get("baseline", "0") != "0":  # in DrawingML
        return True
    return alignment != "baseline" if alignment else None


def is_on(switch: Element) -> bool:
    return switch.attributes.get("val") not in ("0", "false", "off")


def value_of(element: Element | None, name: str) -> str | None:
    child = element and element.child(name)
    return child.attributes.get("val") if child else None
