"""From a fix to its finding: its suggestions, how sure it is, and whether it is safe."""

import math
from collections import defaultdict

from winnow_torch.checker import rewording, writer
from winnow_torch.checker.candidate import Candidate, Misspelling, Reasons
from winnow_torch.checker.document import Document
from winnow_torch.checker.filters.names import is_in_code, may_be_a_name
from winnow_torch.checker.filters.quotations import is_about_mistakes, is_quoted
from winnow_torch.checker.findings import Finding
from winnow_torch.checker.resolution import Fix
from winnow_torch.checker.thresholds import LONGEST_SHOT
from winnow_torch.model.judge import Judge

SURE = 0.99  # the one bar for every kind, model and sensitivity

_ALTERNATIVES = 4
_LONGEST_CLAUSE = 40  # tokens
_NO_MERE_GUESS = 0.5  # the confidence in a misspelling's first fix, or in a deletion
_LEAST_ODDS = -4.0  # of a competitor that is offered


def finding_for(document: Document, fix: Fix, judge: Judge, respellings: dict[str, str]) -> Finding:
    """`respellings` bring a suggestion into the document's dialect."""
    candidate = fix.candidate
    if candidate.misspelling:
        edits, share = _respellings(document, candidate.first, candidate.misspelling, respellings)
    else:
        edits, share = _replacements(document, fix), 1.0
    start, end, suggestion = edits[0]
    written = document.text[start:end]
    chance = _chance(candidate.odds - fix.doubt)
    # A finding may be a long shot, but no word is respelled or deleted on one.
    is_long_shot = chance * share < _NO_MERE_GUESS and bool(
        candidate.misspelling or not candidate.meant
    )
    is_guess = is_long_shot or chance < _chance(LONGEST_SHOT) or candidate.kind == "unknown"
    is_sure = _is_sure(fix, share, judge.scorers[candidate.scorer].power)
    is_sure &= not (
        is_guess or candidate.scorer in judge.unproven or _may_close_an_if(document, candidate)
    )
    is_sure &= not (_deletes(candidate) or _may_be_meant(document, candidate))
    line, column = document.line_and_column(start)
    return Finding(
        line=line,
        column=column,
        start=start,
        end=end,
        written=written,
        suggestion=suggestion,
        confidence=1 - chance if suggestion == written else chance * share,
        reasons=_reasons(candidate),
        kind=candidate.kind,
        safe=is_sure and _is_free(document, candidate, start, end),
        cell=document.cell_at(start),
        alternatives=tuple(new for *_, new in edits[1 : 1 + _ALTERNATIVES]),
        guess=is_guess,
    )


def _respellings(
    document: Document, token: int, misspelling: Misspelling, respellings: dict[str, str]
) -> tuple[list[rewording.Edit], float]:
    """The likeliest first, and its chance if the word is wrong."""
    chances = defaultdict[str, float](float)
    for guess, chance in misspelling.guesses:
        chances[respellings.get(guess, guess)] += chance
    guesses = sorted(chances, key=lambda guess: -chances[guess])
    if not guesses:
        return [rewording.respelling(document, token, misspelling.part, None)], 0.0
    edits = [rewording.respelling(document, token, misspelling.part, guess) for guess in guesses]
    return edits, chances[guesses[0]]


def _replacements(document: Document, fix: Fix) -> list[rewording.Edit]:
    """The fix's own, and then those of its competitors for the very same letters."""
    own = rewording.edit(document, fix.candidate)
    assert own, "the pipeline reports only what can be edited"
    competitors = sorted(
        (x for x in fix.competitors if x.odds >= _LEAST_ODDS), key=lambda x: -x.odds
    )
    edits = [own, *(rewording.edit(document, competitor) for competitor in competitors)]
    return list(dict.fromkeys(edit for edit in edits if edit and edit[:2] == own[:2]))


def _is_sure(fix: Fix, share: float, power: float) -> bool:
    """A careless writer's fixes get no more credit than those of a writer who is unknown."""
    candidate = fix.candidate
    credit = power * min(candidate.log_rate, writer.LOG_AVERAGE)
    is_sure = _chance(candidate.odds - candidate.boost + credit - fix.doubt) * share >= SURE
    return is_sure and candidate.may_be_safe and not fix.is_contingent


def _deletes(candidate: Candidate) -> bool:
    """A spare word often stands for another, as in "go the the shop", which deleting would hide."""
    return candidate.kind in ("doubled", "extra") or not candidate.meant


def _may_be_meant(document: Document, candidate: Candidate) -> bool:
    """A misspelling may be a name, a name in the file's code, or a joke about spelling."""
    if not candidate.misspelling:
        return False
    _, end = document.span(candidate.first, candidate.stop)
    if document.text.startswith((":", "'", "’"), end):  # a key, or the apostrophe is the error
        return True
    if may_be_a_name(document, candidate.first) or is_in_code(document, candidate.misspelling.word):
        return True
    sentence = document.passage.sentence_around(candidate.first, _LONGEST_CLAUSE)
    return is_about_mistakes(
        [candidate.meant, *document.passage.words_of(sentence.start, sentence.stop)]
    )


def _may_close_an_if(document: Document, candidate: Candidate) -> bool:
    """In "if it is larger then stop", the *then* may be right whatever stands beside it."""
    if document.word(candidate.first) != "then":
        return False
    sentence = document.passage.sentence_around(candidate.first, _LONGEST_CLAUSE)
    before = document.passage.words_of(sentence.start, candidate.first)
    after = document.passage.words_of(candidate.stop, sentence.stop)
    return "if" in before and not {",", "then"} & set(after)


def _is_free(document: Document, candidate: Candidate, start: int, end: int) -> bool:
    """Is it in a sentence of the writer's own, and does nothing else refer to it?"""
    sentence = document.passage.sentence_around(candidate.first, 3)
    others = (
        document.word(index) for index in sentence if not candidate.first <= index < candidate.stop
    )
    if not any(word[0].isalpha() for word in others):  # a label or a cell may be in any language
        return False
    return not (is_quoted(document, start) or document.references.is_referred_to(start, end))


def _reasons(candidate: Candidate) -> Reasons:
    if not candidate.boost:
        return candidate.explain()
    return (*candidate.explain(), (writer.wording(candidate.log_rate), round(candidate.boost, 2)))


def _chance(odds: float) -> float:
    return (1 + math.tanh(odds / 2)) / 2
