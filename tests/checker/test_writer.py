"""The writer's own rate of errors."""

import math
from dataclasses import replace

import pytest

from tests.support import FIXED_MODEL, fixed_checker
from winnow_torch.checker.candidate import COUNTED, Candidate
from winnow_torch.checker.detectors import clouds
from winnow_torch.checker.document import Document
from winnow_torch.checker.pipeline import Pipeline
from winnow_torch.checker.writer import LOG_AVERAGE, Suspect, WritersRate
from winnow_torch.model.file import load_model
from winnow_torch.model.judge import Judge, Scorer

DOUBTFUL = "It was very quite in the library."
CAREFUL = "The server reads each request, and writes its answer to the log. " * 200
CARELESS = "I definately recieved teh pakage. It is realy seperate. We beleive it is wierd."


def suspects(count):
    return [Suspect(10 * n, (f"written {n}", "meant"), False) for n in range(count)]


def test_clean_text_lowers_the_rate_and_errors_raise_it():
    elsewhere = Suspect(999, ("a", "b"), False)
    unknown, careful, careless = (
        WritersRate(suspects(errors), [3.0] * errors, tokens).log_rate_for(elsewhere)
        for errors, tokens in ((0, 0), (0, 5000), (10, 200))
    )
    assert unknown == pytest.approx(LOG_AVERAGE)
    assert careful < 0 < unknown < math.log(30) < careless


def test_a_place_is_no_evidence_about_itself_and_nor_are_its_copies():
    own, alone = Suspect(0, ("their", "there"), False), WritersRate([], [], 100)
    copies = [own._replace(first=10 * n) for n in range(6)]
    for odds in (-3.0, 9.0):
        rate = WritersRate(copies, [odds] * 6, 100)
        assert rate.log_rate_for(own) == pytest.approx(alone.log_rate_for(own))


def finding_beside(others):
    found = fixed_checker(sensitivity=1e3).check(f"{DOUBTFUL}\n\n{others}")
    [finding] = [one for one in found if one.written == "quite"]
    return finding


def test_the_rest_of_the_text_sets_the_confidence_and_is_among_the_reasons():
    careful, alone, careless = map(finding_beside, (CAREFUL, "", CARELESS))
    assert careful.confidence < alone.confidence < careless.confidence
    assert "is low" in careful.reasons[-1][0] and "is high" in careless.reasons[-1][0]


def test_a_careless_writers_odds_make_no_fix_safe():
    alone, careless = map(finding_beside, ("", CARELESS))
    assert careless.confidence > 0.99
    assert not (alone.safe or careless.safe)


def test_a_result_depends_on_no_other_file(checker):
    texts = (DOUBTFUL, CARELESS, CAREFUL)
    together = checker._pipeline.check([Document(text) for text in texts])
    assert together == [checker.check(text) for text in texts]


def test_what_a_storys_people_say_is_not_held_against_its_writer():
    assert finding_beside(f"“{CARELESS}”").confidence <= finding_beside("").confidence


def test_a_classic_confusion_is_reported_sooner_in_a_short_text():
    def reported(text):
        odds = scorer.threshold - 1
        one = Candidate(0, 1, "there", "homophone", "clouds", {COUNTED: odds}, leeway=1.0)
        return bool(Pipeline(model).conclude(Document(text), [one]))

    scorer, model = Scorer.of({}), load_model(FIXED_MODEL)
    model = replace(model, judge=Judge({"clouds": scorer}))
    assert reported("Their we are.") and not reported(f"Their we are. {CAREFUL}")


def test_leeway_needs_a_lead_in_context_and_a_word_that_the_clouds_have_met():
    model = load_model(FIXED_MODEL)
    model = replace(model, sets=[replace(one, leeway=99.0) for one in model.sets])
    passage = Document(DOUBTFUL).passage
    found = clouds.detect(passage, model)
    assert [one.leeway for one in found] == [max(x.evidence["cloud lead"], 0) / 2 for x in found]
    assert any(one.leeway for one in found)
    never_met = replace(model.word_list, facts=0 * model.word_list.facts)
    assert not any(
        x.leeway
        for x in clouds.detect(
            passage, replace(model, speller=replace(model.speller, words=never_met))
        )
    )


def test_a_common_word_with_an_apostrophe_gets_its_leeway():
    model = load_model(FIXED_MODEL)
    model = replace(model, sets=[replace(one, leeway=1.0) for one in model.sets])
    found = clouds.detect(Document("The dog wagged it's tail.").passage, model)
    assert [one.leeway for one in found if one.meant == "its"] == [1.0]
