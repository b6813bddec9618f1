"""Words that are talked about, and mistakes that are quoted on purpose."""

import re
from itertools import compress
from weakref import WeakKeyDictionary

from winnow_torch.checker.candidate import Candidate
from winnow_torch.checker.document import Document
from winnow_torch.model.model import Model
from winnow_torch.model.word_list import EVERYDAY
from winnow_torch.text.tokens import BREAK, HIDDEN

_OPENERS, _CLOSERS = ("“", "‘"), ("”", "’")
_MENTIONERS = frozenset({"word", "words", "spelling", "spelled", "spelt"})
_CONTRASTS = frozenset({"or", "vs", "vs.", "versus", "/", ",", "→"})
_ABOUT_MISTAKES = re.compile(
    r"(?<!\S)(?:typos?|mis(?:spel|typ)\w+|mistake\w*|spel[lt]\w*|corrected|grammar)(?!\S)"
)
_ABOUT_SPELLING = re.compile(rf"{_ABOUT_MISTAKES.pattern}|\b(?:wrong\w*|incorrect\w*|letters?)\b")
# As in "[w]ithout" and "goin' home". The word's start is a break, and only its last letters follow.
_ELISION = re.compile(rf"\w\]{BREAK}|{BREAK}(?:in|an|.a|.o)['’](?!\w)")
_PARTED = re.compile(r" ['’]t\b|[(\[][a-z|/]+[)\]]")  # as in "couldn 't" and "famil(ies)"
_A_HABIT = 3  # different words
_DROPPED: WeakKeyDictionary[Document, set[str]] = WeakKeyDictionary()
_REACH = 4000  # characters of a paragraph
_OPENS = r"(?<![^\s(\[{:=—–-])"
_MARKS = [
    re.compile(rf"""(?=[“„«”»"])(?:(?P<open>[“„«]|{_OPENS}"(?=\S))|[”»"])"""),
    # Not as in "the dogs' day".
    re.compile(rf"(?=[‘’'])(?:(?P<open>{_OPENS}[‘'](?=\S))|(?<=[^\ss])[’'](?!\w))"),
]


def is_mentioned(document: Document, candidate: Candidate, model: Model) -> bool:
    if (
        _is_alone_in_quotes(document, candidate)
        or _is_elided(document, candidate)
        or _is_named(document, candidate)
    ):
        return True
    sentence = document.passage.sentence_around(candidate.first, 30)
    before = document.passage.words_of(sentence.start, candidate.first)
    after = document.passage.words_of(candidate.stop, sentence.stop)
    if "sic" in after[:8] or _is_beside_its_fix(before, after, candidate):
        return True
    if _is_listed_with_its_set(document.word(candidate.first), before, after, model):
        return True
    if _is_a_cell_beside_its_fix(document, candidate, before + after):
        return True
    if is_about_mistakes(before + after) or _quotes_its_fix([*before, "", *after], candidate.meant):
        return is_quoted(document, document.span(candidate.first, candidate.stop)[0])
    return False


def is_about_mistakes(words: list[str]) -> bool:
    return bool(_ABOUT_MISTAKES.search(" ".join(words)))


def _is_alone_in_quotes(document: Document, candidate: Candidate) -> bool:
    has_mark = document.word(candidate.stop) in (",", ".", ";", "?")
    closer = document.word(candidate.stop + 1 if has_mark else candidate.stop)
    return document.word(candidate.first - 1) in _OPENERS and closer in _CLOSERS


def _is_elided(document: Document, candidate: Candidate) -> bool:
    start, end = document.span(candidate.first, candidate.stop)
    before, ending = document.text[max(start - 3, 0) : start], document.text[end - 2 : end + 2]
    return bool(_ELISION.search(before + BREAK + ending) or _PARTED.match(document.text, end))


def _is_named(document: Document, candidate: Candidate) -> bool:
    """As in "the word their is a pronoun", but not in "the word cuont is high"."""
    if (
        document.word(candidate.first - 2) != "the"
        or document.word(candidate.first - 1) not in _MENTIONERS
    ):
        return False
    if candidate.kind != "non-word":
        return document.word(candidate.stop) in ("is", "", ".")
    sentence = document.passage.sentence_around(candidate.first, 30)
    rest = document.passage.words_of(sentence.start, candidate.first - 1)
    rest += document.passage.words_of(candidate.stop, sentence.stop)
    return candidate.meant in rest or bool(_ABOUT_SPELLING.search(" ".join(rest)))


def is_quoted(document: Document, offset: int) -> bool:
    """By the nearest marks in its paragraph. A quotation that runs on may have only one of them."""
    before = document.prose[max(offset - _REACH, 0) : offset].rpartition(BREAK)[2]
    after = document.prose[offset : offset + _REACH].partition(BREAK)[0]
    paragraph, at = (before + after).replace(HIDDEN, ""), len(before.replace(HIDDEN, ""))
    for pattern in _MARKS:
        marks = list(pattern.finditer(paragraph))
        earlier = [mark for mark in marks if mark.start() < at]
        later = marks[len(earlier) :]
        if (earlier and earlier[-1]["open"]) or (later and not later[0]["open"]):
            return True
    return False


def _is_beside_its_fix(before: list[str], after: list[str], candidate: Candidate) -> bool:
    """As in "their or there", "then -> than", and "replace recieve with receive"."""
    links = _CONTRASTS | ({"to", "with", "for", "not"} if candidate.kind == "non-word" else set())
    if len(before) > 1 and before[-1] in links and before[-2] == candidate.meant:
        return True
    if len(after) > 1 and after[0] in links and after[1] == candidate.meant:
        return True
    return after[:2] in (["-", ">"], ["=", ">"]) and candidate.meant in after[2:6]


def _is_listed_with_its_set(word: str, before: list[str], after: list[str], model: Model) -> bool:
    """As in "than or then", where no other fix is wanted either."""
    sides = [side for side in (before[:-3:-1], after[:2]) if len(side) == 2]
    return any(link in _CONTRASTS and (word, other) in model.set_pairs for link, other in sides)


def _is_a_cell_beside_its_fix(document: Document, candidate: Candidate, others: list[str]) -> bool:
    """As in a table of translations, or of mistakes."""
    if others:
        return False
    return candidate.meant in map(document.word, range(candidate.first - 3, candidate.stop + 3))


def _quotes_its_fix(words: list[str], meant: str) -> bool:
    """Does another quotation in the sentence hold the fix? "" stands for the written words."""
    if not any(opener in words for opener in _OPENERS):
        return False
    quotations = re.findall(r"[“‘] ([^“‘”’]*) [”’]", " ".join(word or BREAK for word in words))
    own = {word for quotation in quotations if BREAK in quotation for word in quotation.split()} - {
        BREAK
    }
    others = [set(quotation.split()) for quotation in quotations if BREAK not in quotation]
    return any(other >= set(meant.split()) and 2 * len(own & other) > len(own) for other in others)


def drops_its_g(document: Document, candidate: Candidate, model: Model) -> bool:
    """As in "goin", where the text does so with other words too: that is someone's voice."""
    word = document.word(candidate.first)
    if not (candidate.misspelling and word.endswith("in") and model.word_list):
        return False
    if document not in _DROPPED:
        words = [word for word in document.words_in_use() if word.endswith("in")]
        own, whole = (model.word_list.look_up([x + end for x in words])[:, 0] for end in ("", "g"))
        is_dropped = ((whole <= EVERYDAY) & (own > EVERYDAY)).tolist()
        _DROPPED[document] = set(compress(words, is_dropped))
    return word in _DROPPED[document] and len(_DROPPED[document]) >= _A_HABIT
