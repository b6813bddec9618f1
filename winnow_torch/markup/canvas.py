"""A text that readers paint over, without changing its length."""

import html
import re
from collections.abc import Callable, Iterable, Mapping

import numpy as np

from winnow_torch.errors import WinnowError
from winnow_torch.text.tokens import BREAK, HIDDEN, OPAQUE

# A footnote or an image's text lies between these. It is read apart from the sentence around it.
ASIDE, END_ASIDE = "\ufdd0", "\ufdd1"

MAX_NESTING = 100
ENTITY = r"&(?:\#\d{1,7}|\#[xX][\da-fA-F]{1,6}|[a-zA-Z][a-zA-Z\d]{1,31});"
BLANK_LINES = re.compile(r"\n(?>(?:[^\S\n]*+\n)+)|[\f\u2029]")

_PAINTS = {"cut": BREAK, "hide": HIDDEN, "opaque": OPAQUE, "space": " "}
_PAINTS |= {"aside": ASIDE, "resume": END_ASIDE}
_EMPHASIS = re.compile(
    r"(?=[*~_\0])"
    r"(?:(?P<stars>\*++|~~)|(?<!\w)_++(?=[^\s\0])|(?<=[^\s_])(?P<closer>_++)(?!\w)|\0++)"
)


class Canvas:
    def __init__(self, text: str, fill: str | None = None) -> None:
        self._source = _code_points(text)
        self._points = np.full_like(self._source, ord(fill)) if fill else self._source.copy()

    def __str__(self) -> str:
        return self._points.tobytes().decode("utf-32-le", "surrogatepass")

    def paint(self, start: int, end: int, character: str) -> None:
        self._points[start:end] = ord(character)

    def restore(self, start: int, end: int) -> None:
        self._points[start:end] = self._source[start:end]

    def write(self, start: int, text: str) -> None:
        self._points[start : start + len(text)] = _code_points(text)

    def cover(self, spans: Iterable[tuple[int, int]]) -> None:
        """Make each span opaque, but for the breaks in it. The spans may nest."""
        done = 0
        for start, end in sorted(spans):
            points = self._points[max(start, done) : end]
            points[points != ord(BREAK)] = ord(OPAQUE)
            done = max(done, end)


class Paragraphs(Canvas):
    """For readers that go line by line: nothing is prose until it is kept."""

    def __init__(self, text: str) -> None:
        super().__init__(text, fill=BREAK)
        self._end: int | None = None

    def keep(self, start: int, end: int, joint: str = " ") -> None:
        """It continues the paragraph, unless that was closed."""
        if self._end is not None:
            self.paint(self._end, start, joint)
        self.restore(start, end)
        self._end = end

    def close(self) -> None:
        self._end = None

    @property
    def is_open(self) -> bool:
        return self._end is not None


class Excerpt:
    """A text put together from pieces of another, whose painting can be carried back."""

    def __init__(self) -> None:
        self._pieces: list[tuple[str, int | None]] = []

    def __str__(self) -> str:
        return "".join(piece for piece, _ in self._pieces)

    def add(self, piece: str, start: int | None = None) -> None:
        """`start` is the piece's place in the other text, if it has one."""
        self._pieces.append((piece, start))

    def paint_back(self, painted: str, canvas: Canvas) -> None:
        done = 0
        for piece, start in self._pieces:
            if start is not None:
                canvas.write(start, painted[done : done + len(piece)])
            done += len(piece)


def repaint(text: str, pattern: re.Pattern[str], **custom: Callable[[str], str]) -> str:
    """Paint each match's groups as their names say: a key of `_PAINTS`, or `entity`.

    Digits after a name only keep it distinct.
    """
    painters: Mapping[str, Callable[[str], str]] = {"entity": _entity, **custom}
    canvas = Canvas(text)
    for match in pattern.finditer(text):
        for name, matched in match.groupdict().items():
            if matched:
                kind = name.rstrip("0123456789")
                if kind in _PAINTS:
                    canvas.paint(*match.span(name), _PAINTS[kind])
                elif kind in painters:
                    canvas.write(match.start(name), painters[kind](matched))
    return str(canvas)


def fill(text: str, pattern: re.Pattern[str], character: str) -> str:
    return pattern.sub(lambda match: character * len(match.group()), text)


def not_prose(text: str, painted: str) -> str:
    """What was painted over, with a space for each run of the rest."""
    points = _code_points(text)
    is_painted = points != _code_points(painted)
    kept = np.where(is_painted, points, ord(" "))[is_painted | np.roll(is_painted, 1)]
    return str(kept.astype("<u4").tobytes(), "utf-32-le", "surrogatepass")


def hide_emphasis(text: str) -> str:
    """Hide stars that touch a word, and underscores in pairs: a lone one marks an identifier."""
    canvas = Canvas(text)
    openers: list[tuple[int, int]] = []
    for match in _EMPHASIS.finditer(text):
        start, end = match.span()
        if match["stars"]:
            if (text[start - 1 : start] + text[end : end + 1]).strip():
                canvas.paint(start, end, HIDDEN)
        elif text[start] == BREAK:
            openers.clear()
        elif not match["closer"]:
            openers.append((start, end))
        elif openers:
            canvas.paint(*openers.pop(), HIDDEN)
            canvas.paint(start, end, HIDDEN)
    return str(canvas)


def closers(text: str, brackets: re.Pattern[str]) -> dict[int, int]:
    """For each opening bracket that is closed, where that ends. Other matches are stepped over."""
    stacks: dict[str, list[int]] = {closer: [] for closer in ")]}"}
    found = {}
    for match in brackets.finditer(text):
        if match[0] in ("(", "[", "{"):
            stacks[")]}"["([{".index(match[0])]].append(match.start())
        elif stacks.get(match[0]):
            found[stacks[match[0]].pop()] = match.end()
    return found


def paragraph_end(text: str, start: int) -> int:
    match = BLANK_LINES.search(text, start)
    return match.start() if match else len(text)


def too_deep() -> WinnowError:
    return WinnowError(f"markup is nested deeper than the limit of {MAX_NESTING} levels")


def _entity(written: str) -> str:
    meant = html.unescape(written)
    return meant.ljust(len(written), " " if meant.isspace() else HIDDEN)


def _code_points(text: str) -> np.ndarray[tuple[int], np.dtype[np.uint32]]:
    return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), "<u4")
