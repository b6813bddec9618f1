"""What a word's case and surroundings say: whether to leave it alone, and how to write its fix."""

import re

from winnow_torch.checker.document import LINE_END, Document
from winnow_torch.checker.passage import Suspect
from winnow_torch.features.english import sounds
from winnow_torch.text.confusion_sets import ConfusionSet

_OPENERS = frozenset({"", "“", "‘", "(", ":", "--", "...", "-", "•"})
_MENTIONERS = frozenset({"word", "words", "spelling", "spelled", "spelt"})
_CONTRASTS = frozenset({"or", "vs", "vs.", "versus", "/", ","})


def may_change(document: Document, suspect: Suspect, is_common: bool) -> bool:
    first, stop = suspect.first, suspect.stop
    if suspect.kind == "doubled":
        is_editable = _deletion(document, first) or document.is_whole(first, stop)
    else:
        is_editable = document.is_whole(first, stop)
    return bool(is_editable) and not (
        is_mentioned(document, first, stop, suspect.rivals)
        or is_acronym(document, first, stop)
        or (is_name(document, first, stop, is_common) and not suspect.even_a_name)
        or (stop - first > 1 and is_name(document, stop - 1, stop, is_common))
        or (suspect.kind == "article" and _may_be_spelled_out(document, stop, suspect.meant))
    )


def edit(document: Document, suspect: Suspect) -> tuple[int, int, str]:
    """The offsets of what to replace, and its replacement."""
    first, stop = suspect.first, suspect.stop
    if suspect.kind == "doubled" and (span := _deletion(document, first)):
        return *span, ""
    return *document.span(first, stop), as_written(document, first, stop, suspect.meant)


def is_mentioned(document: Document, first: int, stop: int, members: ConfusionSet) -> bool:
    """Is the word being talked about: quoted alone, named as a word, or set beside its rival?"""
    word = document.word
    closer = word(stop + 1) if word(stop) in (",", ".", ";", "?") else word(stop)
    if word(first - 1) in ("“", "‘") and closer in ("”", "’"):
        return True
    if (
        word(first - 2) == "the"
        and word(first - 1) in _MENTIONERS
        and word(stop) in ("is", "", ".")
    ):
        return True
    sides = ((word(first - 1), word(first - 2)), (word(stop), word(stop + 1)))
    return any(
        link in _CONTRASTS and other in members and other != word(first) for link, other in sides
    )


def is_acronym(document: Document, first: int, stop: int) -> bool:
    """In capitals, unless the words around it are too."""
    if not _in_capitals(document.spelling(first, stop)):
        return False
    near = [index for index in (first - 2, first - 1, stop, stop + 1) if document.word(index)]
    spellings = [document.spelling(index, index + 1) for index in near]
    return sum(map(str.isupper, spellings)) < 2 or any(map(str.islower, spellings))


def is_name(document: Document, first: int, stop: int, is_common: bool) -> bool:
    """Capitalised in mid-sentence, or a less common word that starts a capitalised phrase."""
    if not document.tokens[first] & 1 or document.word(first) == "i":
        return False
    if _in_capitals(document.spelling(first, stop)):
        return False
    if not _starts_sentence(document, first):
        return True
    return not is_common and bool(document.tokens[stop] & 1) and document.word(stop) != "i"


def as_written(document: Document, first: int, stop: int, member: str) -> str:
    """Spell a suggestion as the writer would have."""
    written = document.spelling(first, stop)
    if _in_capitals(written):
        member = member.upper()
    elif member == "i" or (
        written[0].isupper() and (written != "I" or _starts_sentence(document, first))
    ):
        member = member[0].upper() + member[1:]
    own = re.search("['’]", written)
    return member.replace("'", own[0] if own else document.apostrophe) if "'" in member else member


def _deletion(document: Document, first: int) -> tuple[int, int] | None:
    """Of a word doubled across a line's end, one copy and its space: the lines stay as they are."""
    text = document.text
    (start, end), (second, last) = (document.span(index, index + 1) for index in (first, first + 1))
    is_broken = LINE_END.search(text, end, second) and document.is_space(end, second)
    if not (is_broken and all(document.is_whole(i, i + 1) for i in (first, first + 1))):
        return None
    if text[last : last + 1] == " " and text[last + 1 : last + 2].isalpha():
        return second, last + 1
    follows_word = text[start - 1 : start] == " " and text[start - 2 : start - 1].isalpha()
    return (start - 1, end) if follows_word and text[start].islower() else None


def _may_be_spelled_out(document: Document, index: int, article: str) -> bool:
    """Would the written article fit, if capitals were read letter by letter, as in "an SSO"?"""
    word = document.spelling(index, index + 1)
    are_letters = word[0].isalpha() and (not word[1:2].isalpha() or word[1].isupper())
    by_letters = "an" if sounds.of_letter(word[0].lower()) == sounds.VOWEL else "a"
    return are_letters and by_letters != article


def _starts_sentence(document: Document, first: int) -> bool:
    before = document.word(first - 1)
    is_symbol = len(before) == 1 and ord(before) > 0x2100 and before != "\ufffc"  # emoji, bullets
    return before in _OPENERS or (is_symbol and not before.isalnum())


def _in_capitals(spelling: str) -> bool:
    letters = re.sub(r"&#?\w+;|\\u\w{4}", "", spelling)
    return len(letters) > 1 and letters.isupper()
