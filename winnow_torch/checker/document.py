"""A document: its text, its prose as tokens, and what the text says about each place in it."""

from __future__ import annotations

import html
import re
from bisect import bisect_right
from collections import Counter
from functools import cached_property, partial

import numpy as np

from winnow_torch.checker.passage import Passage
from winnow_torch.markup import Markup, prose
from winnow_torch.markup.canvas import ASIDE, END_ASIDE, not_prose
from winnow_torch.markup.language_tags import tagged_spans
from winnow_torch.markup.layout import Layout
from winnow_torch.markup.markers import Markers, without_markers
from winnow_torch.markup.references import References
from winnow_torch.markup.rereading import prose_after_edit
from winnow_torch.text.tokens import BREAK, HIDDEN, OPAQUE, Tokenizer, fold

LINE_END = re.compile(r"\r\n?|\n")

_APOSTROPHE = re.compile(
    r"(?:['’ʼ](?<=\w.)|&(?<=\w.)(?:rsquo|apos|#0?39|#x27|#8217|#x2019);|\\(?<=\w.)u2019)(?=\w)"
)
_ESCAPE = re.compile(r"\\u([\da-fA-F]{4})")
_SENTENCE_END = re.compile(rf"[{BREAK}.!?]")
_PARAGRAPH_END = re.compile(f"[{BREAK}{ASIDE}{END_ASIDE}]")
_CODE = re.compile(f"{OPAQUE}+")
_PART = re.compile(r"[A-Z]?[a-z]{2,}+|[A-Z]{3,}(?![a-z])")
_CONTEXT = 2  # words on either side


class Document:
    def __init__(self, text: str, markup: Markup = "text", earlier: Document | None = None) -> None:
        """An `earlier` version of the text saves work, and shares its numbering of words."""
        self.text, self.markup = text, markup
        if earlier:
            self.prose: str = prose_after_edit(earlier.text, earlier.prose, text, markup)
            self.layout: Layout = earlier.layout.edited(without_markers(self.prose))
        else:
            self.prose = prose(text, markup)
            self.layout = Layout.of(without_markers(self.prose), Tokenizer())
        self.passage = Passage(self.layout.tokenizer.words, self.layout.tokens)
        self.tokens, self.word = self.passage.tokens, self.passage.word

    def span(self, first: int, stop: int) -> tuple[int, int]:
        """The offsets in the text of the tokens from `first` up to `stop`."""
        start, end = self.layout.span(first)
        return start, end if stop == first + 1 else self.layout.span(stop - 1)[1]

    def spelling(self, first: int, stop: int) -> str:
        return self.text[slice(*self.span(first, stop))]

    def is_whole(self, first: int, stop: int) -> bool:
        """Are these tokens free of markup, which replacing them would destroy?"""
        spelling = self.spelling(first, stop)
        if spelling.isalpha() and spelling.isascii():
            return True
        if self.markup == "notebook":
            spelling = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), spelling)
        return fold(html.unescape(spelling)).split() == self.passage.phrase(first, stop).split()

    def is_space(self, start: int, end: int) -> bool:
        return self.prose[start:end].isspace()

    def line_and_column(self, offset: int) -> tuple[int, int]:
        line = bisect_right(self.line_starts, offset)
        return line, offset - self.line_starts[line - 1] + 1

    def cell_at(self, offset: int) -> int | None:
        if self.markup != "notebook":
            return None
        from winnow_torch.markup.notebook import cell_at

        return cell_at(self.text, offset)

    def context(self, start: int, end: int) -> str:
        """A span with the nearest words of its sentence, which moving or wrapping leaves alike."""
        pieces = (
            self.prose[max(start - 400, 0) : start],
            self.prose[start:end],
            self.prose[end : end + 400],
        )
        before, own, after = (piece.replace(HIDDEN, "") for piece in pieces)
        left = _SENTENCE_END.split(before)[-1].split()[-_CONTEXT:]
        right = _SENTENCE_END.split(after)[0].split()[:_CONTEXT]
        return " ".join(re.findall(r"[\w']+", fold(" ".join([*left, own, *right]))))

    def plain_text(self, start: int, end: int, reach: int) -> tuple[str, str, str]:
        """A span's prose, between the whole words of its paragraph that lie within reach."""

        def plain(first: int, stop: int) -> str:
            visible = self.prose[max(first, 0) : stop].replace(HIDDEN, "")
            return re.sub(r"\s+", " ", _CODE.sub("X", visible))

        before = _PARAGRAPH_END.split(plain(start - 4 * reach, start))[-1]
        after = _PARAGRAPH_END.split(plain(end, end + 4 * reach))[0]
        before = before[-reach:].partition(" ")[2] if len(before) > reach else before.lstrip()
        after = after[:reach].rpartition(" ")[0] if len(after) > reach else after.rstrip()
        return before, plain(start, end), after

    def words_in_use(self) -> list[str]:
        """Those that it has in lower case. The numbering of an edited text also has older ones."""
        numbers = np.unique(self.passage.numbers[~self.passage.capitals])
        return [self.passage.words[number] for number in numbers.tolist()]

    def language_at(self, token: int) -> str:
        """The code in the innermost tag around it, if there is one."""
        if not self.language_tags:
            return ""
        offset, _ = self.layout.span(token)
        spans = self.language_tags[: bisect_right(self.language_tags, (offset + 1,))]
        return next((code for _, end, code in spans[:-50:-1] if offset < end), "")

    @cached_property
    def language_tags(self) -> list[tuple[int, int, str]]:
        return tagged_spans(self.text)

    @cached_property
    def names(self) -> dict[str, set[int]]:
        """The words that it capitalises between two that it does not, with those places."""
        capitals, numbers = self.passage.capitals, self.passage.numbers
        is_name = capitals[1:-1] & ~capitals[:-2] & ~capitals[2:] & (numbers[:-2] > 0)
        names: dict[str, set[int]] = {}
        for place in (1 + np.flatnonzero(is_name)).tolist():
            if self.word(place - 1)[-1].isalpha():
                names.setdefault(self.word(place), set()).add(place)
        return names

    @cached_property
    def code_words(self) -> set[str]:
        """The words, and the parts of identifiers, in all that is not prose."""
        code = not_prose(without_markers(self.text), self.prose)
        return {word.lower() for word in set(_PART.findall(code))}

    @cached_property
    def markers(self) -> Markers:
        # Nothing refers back to the document, so an editor's old versions are freed at once.
        return Markers(self.text, partial(bisect_right, self.line_starts))

    @cached_property
    def references(self) -> References:
        return References(self.text, self.markup)

    @cached_property
    def apostrophe(self) -> str:
        """The kind that the prose uses most. Without any, curly quotes suggest a curly one."""
        matches = _APOSTROPHE.finditer(self.text)
        in_prose = Counter(match[0] for match in matches if self.prose[match.start()] in "'’ʼ")
        curly = "“" in self.text or "‘" in self.text
        return in_prose.most_common(1)[0][0] if in_prose else "’" if curly else "'"

    @cached_property
    def line_starts(self) -> list[int]:
        return line_starts(self.text)


def line_starts(text: str) -> list[int]:
    ends = LINE_END.finditer(text) if "\r" in text else re.finditer("\n", text)
    return [0, *map(re.Match.end, ends)]
