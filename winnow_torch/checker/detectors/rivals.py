"""Every common word against its rivals, by the shared table. The empty word is one of them."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from winnow_torch.checker.candidate import Candidate, Reasons, rows_of
from winnow_torch.checker.passage import Passage
from winnow_torch.checker.reasons import strongest
from winnow_torch.model.any_word import AnyWordModel
from winnow_torch.model.judge import Evidence
from winnow_torch.model.model import Model
from winnow_torch.model.rivals import RELATIONS
from winnow_torch.model.vocabulary import EMPTY, ROLES
from winnow_torch.storage import Array

KINDS = {
    "homophone": "A word that sounds like, or is often taken for, the one meant",
    "ending": "A word with the wrong ending",
    "slip": "A word that is one key away from the one meant",
    "space": "One word written as two, or two as one",
    "missing": "A small word that was left out",
    "extra": "A small word too many",
}
_ROLES_MEANT = ("determiner", "preposition", "auxiliary", "verb")
EVIDENCE = (
    *("table odds", "table proposes", "slip rate", "count of the fix", "function word meant"),
    *("spread of leads", "best lead", "worst lead"),
    *("lexical lead", "left lead", "right lead", "far lead"),
    *("fit of the written", "lexical fit of the written"),
    *("phrasal verb", "phrasal verb where a verb is due", "the word *"),
    *(f"{role} meant" for role in _ROLES_MEANT),
    *(f"relation {relation}" for relation in RELATIONS),
)

_ROLES_BEFORE_A_VERB = [ROLES.index(role) for role in ("infinitive", "modal", "pronoun")]
_BLOCK = 8192  # spans at a time
_FLOOR = -4.5  # lower odds are not worth the judge's time
_RELATIONS = list(RELATIONS.items())


def detect(passage: Passage, model: Model) -> Iterator[Candidate]:
    if not (table := model.any_word):
        return
    vocabulary, directions = table.vocabulary, table.directions
    text = passage.as_entries(vocabulary)
    spans = np.array(vocabulary.spans(text.tokens))
    has_rivals = directions.starts[spans[2] + 1] > directions.starts[spans[2]]
    before, after = text.entries[spans[0] - 1], text.entries.take(spans[1], mode="clip")
    is_in_a_run = (before == spans[2]) & (after == spans[2])  # where any other word fits better
    spans = spans[:, has_rivals & ~is_in_a_run]
    for at in range(0, spans.shape[1], _BLOCK):
        starts, ends, entries = spans[:, at : at + _BLOCK]
        owners, found, own, theirs = table.contest(text, starts, ends, entries, _FLOOR)
        firsts, stops, leads = starts[owners], ends[owners], theirs - own
        rows = rows_of(_evidence(table, text.entries[firsts - 1], found, own, theirs))
        for row, evidence in enumerate(rows):
            span = range(firsts.item(row), stops.item(row))
            if candidate := _candidate(passage, model, table, span, found.item(row), evidence):
                meant = vocabulary.entries[directions.meant[found[row]]].replace(EMPTY, "")
                candidate.explain = partial(_reasons, table, passage, span, meant, leads[row])
                yield candidate


def opinions(
    table: AnyWordModel, passage: Passage, firsts: Array, stops: Array, directions: Array
) -> Iterator[Evidence]:
    """The table's evidence on fixes that another detector has proposed."""
    text = passage.as_entries(table.vocabulary)
    contexts = table.joiner.contexts(text, firsts, stops)
    own = table.weights(contexts, table.directions.written[directions])
    theirs = table.weights(contexts, table.directions.meant[directions])
    return rows_of(_evidence(table, text.entries[firsts - 1], directions, own, theirs))


def _candidate(
    passage: Passage,
    model: Model,
    table: AnyWordModel,
    span: range,
    direction: int,
    evidence: Evidence,
) -> Candidate | None:
    relation, kind = _RELATIONS[table.directions.relations[direction]]
    written = passage.phrase(span.start, span.stop)
    meant = table.vocabulary.entries[table.directions.meant[direction]]
    is_doubled = written in (passage.word(span.start - 1), passage.word(span.stop))
    if is_doubled and {written, meant} <= {"a", "an", EMPTY}:  # the other detector mends both
        return None
    evidence |= {"table proposes": 1.0, f"relation {relation}": 1.0}
    if kind == "missing":
        evidence[f"the word {meant}"] = 1.0
        change = _insertion(passage, span.start, meant)
        return Candidate(*change, kind, kind, evidence) if change else None
    if kind == "extra":
        evidence[f"the word {written}"] = 1.0
        if passage.word(span.start - 1) == written:  # the same as the first one's going
            return None
        return Candidate(span.start, span.stop, "", kind, kind, evidence)
    if (written, meant) in model.set_pairs:  # which is for the clouds to propose
        return None
    return Candidate(span.start, span.stop, meant, kind, "rivals", evidence)


def _reasons(
    table: AnyWordModel, passage: Passage, span: range, meant: str, leads: Array
) -> Reasons:
    text = passage.as_entries(table.vocabulary)
    read_by = partial(table.joiner.tokens_read, text=text, start=span.start, end=span.stop)
    return strongest(leads, read_by, passage, span, meant)


def _insertion(passage: Passage, gap: int, word: str) -> tuple[int, int, str] | None:
    """As a change to the word after the gap or, if that is code or a name, to the one before."""
    before, after = passage.word(gap - 1), passage.word(gap)
    if after.isalpha() and not passage.capitals[gap]:
        return gap, gap + 1, f"{word} {after}"
    if before[0].isalpha():
        return gap - 1, gap, f"{before} {word}"
    return (gap, gap + 1, f"{word} {after}") if after[0].isalpha() else None


def _evidence(
    table: AnyWordModel, before: Array, found: Array, own: Array, theirs: Array
) -> dict[str, Array]:
    """For the directions `found`, after the entries `before`, with the weights of both words."""
    vocabulary, directions, leads = table.vocabulary, table.directions, theirs - own
    meant, groups = directions.meant[found], table.joiner.groups
    is_phrasal = vocabulary.phrasal_verbs[directions.written[found]] == meant
    is_verb_due = np.isin(vocabulary.trait("role")[before], _ROLES_BEFORE_A_VERB)
    return {
        "table odds": table.prior_odds[found] + leads.sum(axis=1),
        "slip rate": directions.log_rates[found],
        "count of the fix": np.log1p(vocabulary.counts[meant]),
        "spread of leads": np.sqrt(np.square(leads).sum(axis=1)),
        "best lead": leads.max(axis=1),
        "worst lead": leads.min(axis=1),
        "fit of the written": own.sum(axis=1),
        "lexical fit of the written": (own * groups["lexical"]).sum(axis=1),
        **{f"{name} lead": (leads * joins).sum(axis=1) for name, joins in groups.items()},
        "function word meant": vocabulary.is_function_word[meant],
        **vocabulary.roles_of(meant, "meant", _ROLES_MEANT),
        "phrasal verb": is_phrasal,
        "phrasal verb where a verb is due": is_phrasal & is_verb_due,
    }
