"""Non-words, as models of format 3 find them: with a candidate for each fix."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from winnow_torch.checker.candidate import Basis, Candidate, Reasons
from winnow_torch.checker.passage import Passage
from winnow_torch.model.joins import EntryText
from winnow_torch.model.judge import Evidence
from winnow_torch.model.model import Model
from winnow_torch.model.old_speller import are_odd, corrections
from winnow_torch.model.vocabulary import Vocabulary

KINDS = {"non-word": "A misspelling that is no word at all"}
EVIDENCE = (
    *("listed", "level", "length", "count of the written", "count of the fix", "close words"),
    *("stem with prefix", "stem with suffix", "stem with both", "oddest letter", "oddness"),
    *("letters swapped", "like sound", "vowel", "near key", "far key", "near key added"),
    *(f"{what} {how}" for how in ("added", "lost") for what in ("vowel", "consonant")),
    *(f"{what} {how}" for how in ("added", "lost") for what in ("apostrophe", "double letter")),
    *("two edits", "same start", "same first three", "same end", "same last three"),
    *("same consonants", "same letters", "one holds the other", "gain in plainness"),
    *("fit", "fit of the written", "lexical fit", "space lost", "two words"),
    *("a half is a function word", "both halves are function words"),
    *("a half is one word in fifty", "count of the commoner half"),
)


def detect(passage: Passage, model: Model) -> Iterator[Candidate]:
    speller, words, table = model.old_speller, model.word_list, model.any_word
    if not (speller and words and table):
        return
    is_odd = are_odd(words, passage.words)[passage.numbers]
    is_odd[1:] &= ~passage.capitals[1:] | (passage.tokens[:-1] == 0)  # the others are names
    places = np.flatnonzero(is_odd).tolist()
    found = [(at, *fix) for at in places for fix in corrections(speller, words, passage.word(at))]
    if not found:
        return
    starts, vocabulary = np.array([at for at, _, _ in found]), table.vocabulary
    text = EntryText(vocabulary.translate(passage.words, passage.tokens))
    contexts = table.joiner.contexts(text, starts, starts + 1)
    entries = vocabulary.numbers([meant.split()[0] for _, meant, _ in found])
    own, theirs = (table.weights(contexts, some) for some in (text.entries[starts], entries))
    lexical = theirs * table.joiner.groups["lexical"]
    fits = np.transpose([some.sum(axis=1) for some in (own, theirs, lexical)]).tolist()
    for (at, meant, spelling), (old, new, by_word) in zip(found, fits, strict=True):
        evidence = spelling | {"fit of the written": old, "fit": new, "lexical fit": by_word}
        if " " in meant:  # each half would be the other's neighbour, so the fit says nothing
            evidence = spelling | halves(vocabulary, meant)
        kind = "slip" if spelling["listed"] else "non-word"
        explain = partial(_reasons, passage.word(at), meant, evidence)
        yield Candidate(at, at + 1, meant, kind, "non-words", evidence, explain, Basis.SPELLING)


def halves(vocabulary: Vocabulary, meant: str) -> Evidence:
    """Writers coin compounds of content words, and seldom of the commonest small ones."""
    entries = vocabulary.numbers(meant.split())
    is_small, counts = vocabulary.is_function_word[entries], vocabulary.counts[entries]
    return {
        "a half is a function word": bool(is_small.any()),
        "both halves are function words": bool(is_small.all()),
        "a half is one word in fifty": bool(counts.max() > vocabulary.total / 50),
        "count of the commoner half": float(np.log1p(counts.max())),
    }


def _reasons(written: str, meant: str, evidence: Evidence) -> Reasons:
    ratio = evidence["count of the fix"] - evidence["count of the written"]
    reasons = [
        (f'"{meant}" is far commoner than "{written}"', ratio),
        (
            f'"{meant}" fits the context',
            evidence.get("fit", 0) - evidence.get("fit of the written", 0),
        ),
    ]
    return tuple((wording, round(odds, 2)) for wording, odds in reasons if odds > 0)
