"""The pipeline's steps, each alone."""

import math
from dataclasses import replace
from fnmatch import fnmatchcase

import numpy as np
import pytest

from tests.support import FIXED_MODEL, ROOT
from winnow_torch.checker import detectors, surroundings, usage
from winnow_torch.checker.candidate import Candidate, Misspelling
from winnow_torch.checker.detectors.non_words import RANKER_EVIDENCE
from winnow_torch.checker.document import Document
from winnow_torch.checker.pipeline import Pipeline
from winnow_torch.checker.resolution import Resolution
from winnow_torch.model.file import BUNDLED_MODEL, load_model
from winnow_torch.model.judge import Judge, Scorer

DECLARED = {*detectors.EVIDENCE, *surroundings.EVIDENCE, *usage.EVIDENCE}
MANUAL = (ROOT / "docs" / "method.md").read_text("utf-8")


def undeclared(names):
    return {x for x in names if not any(fnmatchcase(x, pattern) for pattern in DECLARED)}


def test_the_bundled_judge_reads_only_declared_evidence():
    model = load_model(BUNDLED_MODEL)
    assert not undeclared(name for one in model.judge.scorers.values() for name in one.names)
    assert set(model.speller.ranker.names) == set(RANKER_EVIDENCE)


def test_the_detectors_give_only_declared_evidence():
    pipeline = Pipeline(load_model(BUNDLED_MODEL))
    document = Document(f"Their is a error in in teh the file, and it should used. {MANUAL}")
    [found] = pipeline.proposals([document.passage])
    found = pipeline.filtered(document, found, pipeline.usage_of(document))
    assert len({one.scorer for one in found}) == 7
    assert not undeclared(name for one in found for name in one.evidence)


def candidate(first, meant, odds):
    return Candidate(first, first + 1, meant, "slip", "rivals", {}, odds=odds)


def words_of(passage):
    return passage.phrase(0, len(passage.tokens)).strip()


def test_the_strongest_is_mended_first_and_what_then_vanishes_was_its_rival():
    strong, weak, far = candidate(1, "B", 3.0), candidate(2, "C", 0.0), candidate(9, "J", 1.0)
    resolution = Resolution(Document("a b c d e f g h i j").passage, [strong, weak, far])
    assert list(map(words_of, resolution.mend([weak, strong, far]))) == ["a B c d e f g h i J"]
    resolution.settle([])
    first, second = resolution.fixes
    assert (first.candidate, first.competitors, second.candidate) == (strong, [weak], far)
    assert (first.doubt, second.doubt) == pytest.approx((math.log(2), 0))
    assert resolution.candidates == []


def test_a_sentence_in_which_every_word_was_mended_is_not_read_again():
    typos = [candidate(first, "the", 3.0) for first in range(3)]
    for one in typos:
        one.misspelling = Misspelling(0, "teh", (("the", 1.0),))
    resolution = Resolution(Document("teh teh teh").passage, typos)
    assert resolution.mend(typos) == []
    resolution.settle([])
    assert [fix.candidate for fix in resolution.fixes] == typos


def test_a_fix_of_the_table_knows_how_far_it_is_behind_the_best_for_its_word():
    def proposal(first, odds, **more):
        return Candidate(first, first + 1, "x", "slip", "rivals", {"table odds": odds} | more)

    tables = {"table proposes": 1.0}
    found = [proposal(1, 3.0), proposal(1, 1.0, **tables), proposal(1, -2.0)]
    found.append(proposal(2, -4.0, **tables))
    vocabulary = load_model(FIXED_MODEL).any_word.vocabulary
    surroundings.add_surroundings(Document("a b c d").passage, vocabulary, found)
    assert [one.evidence.get("behind another fix", 0) for one in found] == [0, 2, 0, 0]


def test_a_run_of_one_word_has_candidates_only_at_its_ends():
    [found] = Pipeline(load_model(FIXED_MODEL)).proposals([Document("the " * 200).passage])
    assert not [one for one in found if one.scorer == "rivals" and 0 < one.first < 199]


def test_a_neighbour_that_still_looks_wrong_is_mended_next_at_its_old_place():
    longer, other = candidate(0, "x y", 3.0), candidate(2, "C", 2.0)
    resolution = Resolution(Document("a b c d").passage, [longer, other])
    assert list(map(words_of, resolution.mend([longer, other]))) == ["x y b c d"]
    again = [candidate(1, "z", 5.0), candidate(3, "C", 2.0), candidate(4, "D", 1.0)]
    resolution.settle(resolution.placed([again]))
    assert [one.change for one in resolution.candidates] == [(2, 3, "C"), (3, 4, "D")]
    resolution.mend(resolution.candidates[1:])
    resolution.settle([])
    assert [(fix.candidate.meant, fix.is_contingent) for fix in resolution.fixes] == [
        ("x y", False),
        ("D", True),
    ]
    assert resolution.fixes[0].competitors == []


def test_a_weak_candidate_does_not_overtake_a_strong_one_that_waits():
    first, waiting, weak = candidate(0, "A", 9.0), candidate(5, "F", 8.0), candidate(6, "G", 1.0)
    resolution = Resolution(Document("a b c d e f g h").passage, [first, waiting, weak])
    assert list(map(words_of, resolution.mend(resolution.candidates))) == ["A b c d e f g h"]


def test_two_fixes_for_one_word_share_its_probability():
    def detect(passage, model):
        for at in passage.places_of("bear"):
            yield Candidate(at, at + 1, "beer", "slip", "made up", {"odds": math.log(6)})
            yield Candidate(at, at + 1, "bar", "slip", "made up", {"odds": math.log(3)})

    judge = Judge({"made up": Scorer.of({"odds": 1.0})})
    pipeline = Pipeline(replace(load_model(FIXED_MODEL), judge=judge), detectors=[detect])
    [[finding]] = pipeline.check([Document("We went for a bear after work.")])
    assert (finding.suggestion, finding.alternatives) == ("beer", ("bar",))
    assert finding.confidence == pytest.approx(6 / (1 + 6 + 3))


def test_two_sure_errors_near_each_other_are_both_safe():
    def detect(passage, model):
        for written, meant in (("a", "an"), ("too", "to")):
            for at in passage.places_of(written):
                yield Candidate(at, at + 1, meant, "slip", "made up", {"odds": 6.0})

    judge = Judge({"made up": Scorer.of({"odds": 1.0})})
    pipeline = Pipeline(replace(load_model(FIXED_MODEL), judge=judge), detectors=[detect])
    [found] = pipeline.check([Document("It takes a hour too build.")])
    assert [(one.suggestion, one.safe) for one in found] == [("an", True), ("to", True)]


def test_the_sieves_lose_few_rivals_that_exhaustive_scoring_finds():
    table = load_model(BUNDLED_MODEL).any_word
    wrong = MANUAL.replace(" from ", " form ").replace(" is ", " in ").replace("s of ", " of ")
    text = Document(wrong, "markdown").passage.as_entries(table.vocabulary)
    spans = table.vocabulary.spans(text.tokens)

    def odds_from(floor):
        owners, found, own, theirs = table.contest(text, *spans, floor)
        odds = table.prior_odds[found] + (theirs - own).sum(axis=1)
        return dict(
            zip(zip(owners.tolist(), found.tolist(), strict=True), odds.tolist(), strict=True)
        )

    sieved, exhaustive = odds_from(-4.5), odds_from(-np.inf)
    assert len(exhaustive) > 50 * len(sieved)
    assert sieved.items() <= exhaustive.items()
    likely = {pair for pair, odds in exhaustive.items() if odds >= 0}
    assert len(likely) > 30 and len(likely & sieved.keys()) >= 0.97 * len(likely)
