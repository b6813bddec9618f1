"""The markers by which a writer silences findings, such as `winnow: ignore`."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable

from winnow_torch.markup.canvas import fill
from winnow_torch.markup.other_markers import (
    DIRECTIVE,
    Directive,
    directives_in,
    is_directive,
    may_have_directives,
    unchecked_elements,
)
from winnow_torch.text.tokens import BREAK, fold

MARKERS = ("ignore-next-line", "ignore-file", "ignore-word", "ignore", "off", "on")

_MARKER = re.compile(rf"winnow(?<!\wwinnow): ?({'|'.join(MARKERS)})(?!\w|-\w)")
_WORDS = re.compile(r"(?:,?[ \t]++[^\W_][\w'’]*+|,[^\W_][\w'’]*+)*")  # after ignore-word
_WHOLE_MARKER = re.compile(rf"{_MARKER.pattern}(?:(?<=-word){_WORDS.pattern})?")
_ANY_SPELLING = re.compile(
    r"(?i)w(?<![\w`]w)(?:inn?ow|innnow|innwo)(\s?:[ \t]*+|[ _-])(\w++(?:-\w++)*)"
)
_LIKE_A_MARKER = re.compile(r"(?i)(?:i[gn]+o?[re]+d?|disable|enable|skip|noqa|of+|onn?)(?:[-_].*)?")
_COMMENT = re.compile(r"(?:<!--|/\*|//|[#%]|--|\.\.|comment:)\s*$")
_FENCE = re.compile(r"^ *(?:```|~~~)", re.MULTILINE)
_VISIBLE = re.compile(r"\S")


def without_markers(prose: str) -> str:
    """Nor are other tools' directives prose."""
    if may_have_directives(prose):
        prose = DIRECTIVE.sub(lambda x: BREAK * len(x[0]) if is_directive(x) else x[0], prose)
    return fill(prose, _WHOLE_MARKER, BREAK) if "winnow:" in prose else prose


class Markers:
    def __init__(self, text: str, line_of: Callable[[int], int]) -> None:
        self.warnings: list[tuple[int, str]] = []  # by line
        self.is_file_ignored = False
        self._line_of, self._lines = line_of, set[int]()
        self._words = set[tuple[int, str]]()  # with their lines, or 0 for all lines
        # By tool: where checking goes off and on, by turns.
        self._switches = defaultdict[str, list[int]](list)
        self._elements = unchecked_elements(text)
        lowered, directives = text.lower(), list(directives_in(text))
        has_ours = any(name in lowered for name in ("innow", "winow", "innnow", "winnwo"))
        if not (has_ours or directives):
            return
        fences = [match.start() for match in _FENCE.finditer(text)]
        for directive in directives:
            if bisect_right(fences, directive.match.start()) % 2 == 0:  # or it is an example
                self._obey_another(directive)
        for match in _ANY_SPELLING.finditer(text) if has_ours else ():
            start, marker = match.start(), _MARKER.match(text, match.start())
            is_example = bisect_right(fences, start) % 2 == 1
            if marker:
                self._obey(marker, is_example)
            elif not is_example and _is_meant_as_a_marker(match):
                known = ", ".join(sorted(MARKERS))
                message = f"{match[0]!r} has no effect: a marker is 'winnow: ' and one of {known}"
                self.warnings.append((line_of(start), message))
        if len(own := self._switches.get("winnow", [])) % 2:
            message = "'winnow: off' has no 'winnow: on' after it, so the rest is not checked"
            self.warnings.append((line_of(own[-1]), message))

    def __bool__(self) -> bool:
        marked = (self._lines, self._words, self._switches, self._elements)
        return self.is_file_ignored or any(marked)

    def silence(self, offset: int, words: Iterable[str]) -> bool:
        is_off = any(bisect_right(places, offset) % 2 for places in self._switches.values())
        line = self._line_of(offset)
        if self.is_file_ignored or is_off or line in self._lines:
            return True
        if any((where, word) in self._words for word in words for where in (0, line)):
            return True
        around = self._elements[: bisect_right(self._elements, (offset + 1,))][:-50:-1]
        return next((is_unchecked for _, end, is_unchecked in around if offset < end), False)

    def _obey_another(self, directive: Directive) -> None:
        match, tool, scope, words = directive
        if scope in ("off", "on"):
            self._switch(tool, match.start(), scope == "on")
            return
        line = self._line_after(match) if scope == "next line" else self._line_of(match.start())
        if words:
            self._words |= {(0 if scope == "file" else line, word) for word in words}
        else:
            self._lines.add(line)

    def _switch(self, tool: str, offset: int, is_on: bool) -> None:
        if is_on == (len(self._switches[tool]) % 2 == 1):
            self._switches[tool].append(offset)

    def _obey(self, marker: re.Match[str], is_example: bool) -> None:
        name, text, line = marker[1], marker.string, self._line_of(marker.start())
        if name == "ignore":
            self._lines.add(line)
        elif name == "ignore-next-line":
            self._lines.add(self._line_after(marker))
        elif name == "ignore-word":
            listed = _WORDS.match(text, marker.end())
            words = fold(listed[0] if listed else "").replace(",", " ").split()
            if not (words or is_example):
                self.warnings.append((line, "'winnow: ignore-word' needs a word after it"))
            before = re.split("[\r\n]", text[max(marker.start() - 200, 0) : marker.start()])[-1]
            is_alone = not re.search(r"\w", before.replace("comment:", ""))
            self._words |= {(self._line_after(marker) if is_alone else line, x) for x in words}
        elif name == "ignore-file":
            self.is_file_ignored |= not is_example
        else:
            self._switch("winnow", marker.start(), name == "on")

    def _line_after(self, marker: re.Match[str]) -> int:
        """The next one that is not blank."""
        end = re.compile("[\r\n]").search(marker.string, marker.end(), marker.end() + 500)
        following = _VISIBLE.search(marker.string, end.end()) if end else None
        return self._line_of(following.start()) if following else self._line_of(marker.start()) + 1


def _is_meant_as_a_marker(match: re.Match[str]) -> bool:
    """Anything after `winnow:` that starts a comment; elsewhere, only what is like a marker."""
    in_comment = bool(_COMMENT.search(match.string[max(match.start() - 12, 0) : match.start()]))
    is_like = bool(_LIKE_A_MARKER.fullmatch(match[2]))
    if ":" in match[1]:
        return is_like or (in_comment and match[0].startswith("winnow:"))
    return is_like and in_comment and match[0][0] == "w"
