"""Words that are talked about, and mistakes that are quoted on purpose."""

import re

from winnow_torch.checker.candidate import Candidate
from winnow_torch.checker.document import Document
from winnow_torch.model.model import Model
from winnow_torch.text.tokens import BREAK, HIDDEN

_OPENERS, _CLOSERS = ("“", "‘"), ("”", "’")
_MENTIONERS = frozenset({"word", "words", "spelling", "spelled", "spelt"})
_CONTRASTS = frozenset({"or", "vs", "vs.", "versus", "/", ",", "→"})
_ABOUT_MISTAKES = re.compile(r"typos?|mis(?:spel|typ)\w+|mistake\w*|spel[lt]\w*|corrected|grammar")
# As in "[w]ithout" and "goin' home". The word's start is a break, and only its last letters follow.
_ELISION = re.compile(rf"\w\]{BREAK}|{BREAK}(?:in|an|.a|.o)['’](?!\w)")
_REACH = 4000  # characters of a paragraph
_OPENS = r"(?<![^\s(\[{:=—–-])"
_MARKS = [
    re.compile(rf"""(?P<open>[“„«]|{_OPENS}"(?=\S))|[”»"]"""),
    re.compile(rf"(?P<open>{_OPENS}[‘'](?=\S))|(?<=[^\ss])[’'](?!\w)"),  # not as in "the dogs' day"
]


def is_mentioned(document: Document, one: Candidate, model: Model) -> bool:
    first, stop, word = one.first, one.stop, document.word
    closer = word(stop + 1) if word(stop) in (",", ".", ";", "?") else word(stop)
    if word(first - 1) in _OPENERS and closer in _CLOSERS:
        return True
    start, end = document.span(first, stop)
    if _ELISION.search(
        document.text[max(start - 3, 0) : start] + BREAK + document.text[end - 2 : end + 2]
    ):
        return True
    is_named = word(first - 2) == "the" and word(first - 1) in _MENTIONERS
    if is_named and (word(stop) in ("is", "", ".") or one.kind == "non-word"):
        return True
    sentence = document.passage.sentence_around(first, 30)
    before, after = (
        list(map(word, some)) for some in (range(sentence.start, first), range(stop, sentence.stop))
    )
    if "sic" in after[:8] or _is_beside_its_fix(before, after, one):
        return True
    is_about_words = any(map(_ABOUT_MISTAKES.fullmatch, before + after)) or _quotes_its_fix(
        [*before, "", *after], one.meant
    )
    return is_about_words and is_quoted(document, start)


def is_quoted(document: Document, offset: int) -> bool:
    """By the nearest marks in its paragraph. A quotation that runs on may have only one of them."""
    before = document.prose[max(offset - _REACH, 0) : offset].rpartition(BREAK)[2]
    after = document.prose[offset : offset + _REACH].partition(BREAK)[0]
    paragraph, at = (before + after).replace(HIDDEN, ""), len(before.replace(HIDDEN, ""))
    for pattern in _MARKS:
        marks = [(match.start(), bool(match["open"])) for match in pattern.finditer(paragraph)]
        was_opened = [opens for place, opens in marks if place < at][-1:] == [True]
        if was_opened or [opens for place, opens in marks if place >= at][:1] == [False]:
            return True
    return False


def _is_beside_its_fix(before: list[str], after: list[str], one: Candidate) -> bool:
    """As in "their or there", "then -> than", and "replace recieve with receive"."""
    links = _CONTRASTS | ({"to", "with", "for", "not"} if one.kind == "non-word" else set())
    is_contrasted = any(x[1:] == [one.meant] and x[0] in links for x in (before[:-3:-1], after[:2]))
    return is_contrasted or (after[:2] in (["-", ">"], ["=", ">"]) and one.meant in after[2:6])


def _quotes_its_fix(words: list[str], meant: str) -> bool:
    """Does another quotation in the sentence hold the fix? "" stands for the written words."""
    quotations = re.findall(r"[“‘] ([^“‘”’]*) [”’]", " ".join(word or BREAK for word in words))
    own = {word for one in quotations if BREAK in one for word in one.split()} - {BREAK}
    others = [set(one.split()) for one in quotations if BREAK not in one]
    return any(other >= set(meant.split()) and 2 * len(own & other) > len(own) for other in others)
