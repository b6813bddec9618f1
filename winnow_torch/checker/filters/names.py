"""Names, acronyms, identifiers and variables."""

from winnow_torch.checker.candidate import Basis, Candidate
from winnow_torch.checker.compounds import span_of_part
from winnow_torch.checker.document import Document
from winnow_torch.checker.rewording import in_capitals, starts_sentence
from winnow_torch.features.places import COMMON_BITS
from winnow_torch.model.english import sounds
from winnow_torch.model.model import Model

_MOSTLY_CAPITALS = 0.9  # the log of a word's uses, over those in lower case
_LONGEST_ACRONYM = 5  # letters
_LONGEST_TITLE = 4
_VARIABLES_APART = 6  # tokens


def is_name(document: Document, candidate: Candidate, model: Model) -> bool:
    """A word that is added beside a name does not change it, and nor does its usual spelling."""
    if candidate.misspelling and candidate.kind != "dialect":  # the judge weighs its capitals
        is_short = len(candidate.misspelling.word) <= _LONGEST_ACRONYM
        return is_short and _is_acronym(document, candidate.first, candidate)
    last = (
        candidate.stop - 1 if candidate.meant or candidate.kind != "doubled" else candidate.stop
    )  # the twin counts too
    if any(_is_acronym(document, index, candidate) for index in {candidate.first, last}):
        return True
    if candidate.kind == "article":
        return _is_name(document, candidate.first, model) or _may_be_spelled_out(
            document, candidate
        )
    keeps_it = candidate.kind == "missing" or candidate.basis is Basis.HABIT
    return not keeps_it and any(_is_name(document, at, model) for at in {candidate.first, last})


def is_variable(document: Document, candidate: Candidate, model: Model) -> bool:
    """The *a* itself, in "if a equals b"."""
    if document.word(candidate.first) != "a" or candidate.kind == "doubled":
        return False
    sentence = document.passage.sentence_around(candidate.first, _VARIABLES_APART)
    return any(document.word(at) == "b" and not document.passage.capitals[at] for at in sentence)


def is_code(document: Document, candidate: Candidate, model: Model) -> bool:
    """An identifier, as setUp, or a strange word that the file's own code has."""
    written = document.spelling(candidate.first, candidate.first + 1)
    if candidate.basis is not Basis.SPELLING:
        return written[:1].islower() and not written.islower()
    word = document.word(candidate.first)
    if candidate.misspelling:
        word = candidate.misspelling.word
        written = written[slice(*span_of_part(written, candidate.misspelling.part))]
    if not (written[1:].islower() or (candidate.misspelling and written.isupper())):
        return True
    return is_in_code(document, word) and not _is_known_misspelling(candidate)


def is_in_code(document: Document, word: str) -> bool:
    stem = word.removesuffix("'s").removesuffix("s")
    return not document.code_words.isdisjoint((stem, f"{stem}s"))


def _is_known_misspelling(candidate: Candidate) -> bool:
    """Code has typos too, and one of those must not hide the same typo in the prose."""
    return "attested" in candidate.evidence and "listed" not in candidate.evidence


def may_be_a_name(document: Document, index: int) -> bool:
    """It has a capital that the start of a sentence does not explain, or goes with another."""
    capitals = document.passage.capitals
    if not capitals[index]:
        return False
    if not starts_sentence(document, index) or document.word(index) in document.names:
        return True
    # A title that is not known as one, such as "Capt.", seems to end a sentence.
    title = index - 3
    follows_title = document.word(index - 2) == "." and len(document.word(title)) <= _LONGEST_TITLE
    starts_name = capitals[index + 1] and document.word(index + 1).partition("'")[0] != "i"
    return bool(starts_name or (follows_title and title >= 0 and capitals[title]))


def _is_name(document: Document, index: int, model: Model) -> bool:
    """Capitalised in mid-sentence. At its start, a less common word that is often capitalised."""
    word, capitals = document.word(index), document.passage.capitals
    if not capitals[index] or word == "i" or in_capitals(document.spelling(index, index + 1)):
        return False
    if not starts_sentence(document, index):
        return True
    if model.rarity([word])[0] <= COMMON_BITS:
        return False
    if (capitals[index + 1] and document.word(index + 1) != "i") or word in document.names:
        return True
    if not model.word_list:
        return False
    [(_, lower, uses)] = model.word_list.look_up([word]).tolist()
    return bool(uses - lower > _MOSTLY_CAPITALS and uses > 2 and "'" not in word)


def _is_acronym(document: Document, index: int, candidate: Candidate) -> bool:
    """In capitals, unless the words around it are too."""
    if not (document.passage.capitals[index] and in_capitals(document.spelling(index, index + 1))):
        return False
    near = [
        at
        for at in (candidate.first - 2, candidate.first - 1, candidate.stop, candidate.stop + 1)
        if document.word(at)
    ]
    spellings = [document.spelling(at, at + 1) for at in near]
    return sum(map(str.isupper, spellings)) < 2 or any(map(str.islower, spellings))


def _may_be_spelled_out(document: Document, candidate: Candidate) -> bool:
    """Would the written article fit, if capitals were read letter by letter, as in "an SSO"?"""
    word = (
        document.spelling(candidate.stop, candidate.stop + 1)
        if document.word(candidate.stop)
        else " "
    )
    are_letters = word[0].isalpha() and (not word[1:2].isalpha() or word[1].isupper())
    by_letters = "an" if sounds.of_letter(word[0].lower()) == sounds.VOWEL else "a"
    return are_letters and by_letters != candidate.meant
