"""Writing a fix as the writer would have: its letter case, its apostrophe and its line breaks."""

import re

from winnow_torch.checker.candidate import Candidate
from winnow_torch.checker.compounds import span_of_part
from winnow_torch.checker.document import LINE_END, Document

Edit = tuple[int, int, str]  # the offsets of what to replace, and its replacement

_OPENERS = frozenset({"", "“", "‘", "(", ":", "--", "...", "-", "•"})
_SPACE_THEN_WORD, _WORD_THEN_SPACE = re.compile(r" [^\W\d_]"), re.compile(r"[^\s>#*/-] ")


def edit(document: Document, candidate: Candidate) -> Edit | None:
    """None, if it cannot be made without harm to markup."""
    first, stop, text = candidate.first, candidate.stop, document.text
    if not document.is_whole(first, stop):
        return None
    if misspelling := candidate.misspelling:
        guess = misspelling.guesses[0][0] if misspelling.guesses else None
        return respelling(document, first, misspelling.part, guess)
    if not candidate.meant:
        return _deletion(document, first)
    (start, end), new = document.span(first, stop), _as_written(document, candidate)
    if gap := re.search(r"\s*[\r\n]\s*", text[start:end]):  # words that are joined across lines
        if _SPACE_THEN_WORD.match(text, end):
            return start, end + 1, new + gap[0]
        if start > 1 and _WORD_THEN_SPACE.match(text, start - 2):
            return start - 1, end, gap[0] + new
    return start, end, new


def respelling(document: Document, token: int, part: int, guess: str | None) -> Edit:
    """Of one word of a whole token. With no guess, it stays as it is."""
    offset, end = document.span(token, token + 1)
    start, end = span_of_part(document.text[offset:end], part)
    written = document.text[offset + start : offset + end]
    new = written if guess is None else _in_style_of(written, guess, document)
    return offset + start, offset + end, new


def starts_sentence(document: Document, first: int) -> bool:
    before = document.word(first - 1)
    is_symbol = len(before) == 1 and ord(before) > 0x2100 and before != "\ufffc"  # emoji, bullets
    return before in _OPENERS or (is_symbol and not before.isalnum())


def in_capitals(spelling: str) -> bool:
    letters = spelling if spelling.isalpha() else re.sub(r"&#?\w+;|\\u\w{4}", "", spelling)
    return len(letters) > 1 and letters.isupper()


def _as_written(document: Document, candidate: Candidate) -> str:
    first, new = candidate.first, candidate.meant
    written = document.spelling(first, candidate.stop)
    words = new.split()
    if document.word(first) in words and len(words) > 1 and not in_capitals(written):
        words[words.index(document.word(first))] = written  # a word is added to it
        return " ".join(words)
    is_only_i = written == "I" and not starts_sentence(document, first)
    return _in_style_of("i" if is_only_i else written, new, document)


def _in_style_of(written: str, new: str, document: Document) -> str:
    if in_capitals(written):
        new = new.upper()
    elif written[0].isupper():
        new = new[0].upper() + new[1:]
    if new.startswith("i"):
        new = re.sub(r"^i\b", "I", new)
    if "'" not in new:
        return new
    apostrophe = re.search("['’]", written)
    return new.replace("'", apostrophe[0] if apostrophe else document.apostrophe)


def _deletion(document: Document, index: int) -> Edit | None:
    """With the next word, if that is on the same line. Lines stay as they are."""
    text, (start, end) = document.text, document.span(index, index + 1)
    if document.word(index + 1)[:1].isalnum() and document.is_whole(index + 1, index + 2):
        second, last = document.span(index + 1, index + 2)
        kept, gap = text[second:last], text[end:second]
        if gap.isspace() and not LINE_END.search(gap):
            return start, last, kept[0].upper() + kept[1:] if text[start].isupper() else kept
        if kept == text[start:end].lower() and _SPACE_THEN_WORD.match(text, last):
            return (second, last + 1, "") if document.is_space(end, second) else None
    if text[start].islower() and start > 1 and _WORD_THEN_SPACE.match(text, start - 2):
        return (start - 1, end, "") if text[end : end + 1].isspace() else None
    return None
