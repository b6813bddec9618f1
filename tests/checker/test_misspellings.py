"""Non-words wherever they stand, their alternatives, unknown words, word lists and dialects."""

import pytest

from tests.support import ROOT, fixed_checker
from winnow_torch import Checker, WinnowError

CLEAN = (
    "The server reads each request, and writes its answer to the log. "
    "If the file is missing, it stops with an error that names the cause. "
)


@pytest.mark.parametrize(
    ("text", "fixed"),
    [
        ("I like it alot.", "I like it a lot."),
        ("I think thats a good idea.", "I think that's a good idea."),
        ("The spelling chekcer is good.", "The spelling checker is good."),
        ("## Instalation Guide for Beginers", "## Installation Guide for Beginners"),
        ("Give a comma-seperated list.", "Give a comma-separated list."),
        ("It is not nessasary.", "It is not necessary."),
        ("We meet again on wensday.", "We meet again on Wednesday."),
        ("DO NOT REMOVE THE PACKGAE.", "DO NOT REMOVE THE PACKAGE."),
        ("Press the Recieve button now.", "Press the Receive button now."),
        ("It can send/recieve a message.", "It can send/receive a message."),
        ("The ﬁrst ﬁle is seperate.", "The ﬁrst ﬁle is separate."),
        (
            "I definately recieved teh pakage yesturday.",
            "I definitely received the package yesterday.",
        ),
    ],
)
def test_a_misspelling_is_mended_wherever_it_stands_in_prose(checker, text, fixed):
    assert checker.fix(text, markup="markdown", unsafe=True) == fixed


@pytest.mark.parametrize(
    "text", ["Mathes opened the meeting.", "The word recieve is a common mistake."]
)
def test_a_name_and_a_word_that_is_talked_about_stay(checker, text):
    assert checker.check(text) == []


def test_repeating_a_misspelling_does_not_make_it_right(checker):
    frames = ("We {} it.", "They {} mail.", "You will {} a key.", "To {} it, wait.", "I {} none.")
    text = " ".join(frame.format("recieve") for frame in (*frames, "Users {} a code."))
    assert [one.suggestion for one in checker.check(text)] == ["receive"] * 6


def test_a_finding_offers_up_to_four_others_in_the_same_case(checker):
    [finding] = checker.check("Wich one do you want?")
    assert finding.suggestion == "Which"
    found = fixed_checker(sensitivity=30).check("We saw a larg brd there.")
    others = [one.alternatives for one in found]
    assert any(others) and all(len(set(one)) == len(one) <= 4 for one in others)
    assert all(one.suggestion not in one.alternatives for one in found)


def test_an_unknown_word_is_reported_on_request_and_never_applied(checker):
    text, strict = f"{CLEAN * 20}Then the zqxvwk is closed.", fixed_checker(enable=["unknown"])
    assert checker.check(text) == []
    [finding] = strict.check(text)
    assert (finding.kind, finding.written, finding.guess) == ("unknown", "zqxvwk", True)
    assert strict.fix(text, unsafe=True) == text
    [finding] = strict.check(f"The word is {'zq' * 14} today.")
    assert finding.suggestion == finding.written


def test_a_mere_guess_is_shown_but_not_applied():
    eager, text = fixed_checker(sensitivity=100), "We saw the blorf there."
    [finding] = eager.check(text)
    assert finding.guess and finding.confidence < 0.5
    assert eager.fix(text, unsafe=True) == text


def test_the_users_words_are_right_in_any_case_and_as_parts():
    text = "Recieve it, and the recieve-only port, at the recieve's end."
    assert len(fixed_checker(enable=["unknown"]).check(text)) == 3
    assert fixed_checker(enable=["unknown"], words=["recieve"]).check(text) == []


def test_a_dialect_reports_the_others_spellings(checker):
    british, american = "The colour of the theatre is grey.", "The color of the theater is gray."
    assert checker.check(f"{british} {american}") == []
    for dialect, theirs, own in (("british", american, british), ("american", british, american)):
        chosen = fixed_checker(dialect=dialect)
        assert {one.kind for one in chosen.check(theirs)} == {"dialect"}
        assert (chosen.fix(theirs, unsafe=True), chosen.check(own)) == (own, [])
    with pytest.raises(WinnowError, match="british"):
        fixed_checker(dialect="scottish")


@pytest.mark.parametrize(
    ("others", "meant"),
    [("theatre and the harbour", "centre"), ("theater and the harbor", "center")],
)
def test_a_fix_follows_the_documents_dialect(checker, others, meant):
    [finding] = checker.check(f"The {others} are in the centr of the town.")
    assert finding.suggestion == meant


def test_no_offensive_word_is_suggested():
    found = fixed_checker(sensitivity=100).check("Put on a clean shitr and go.")
    assert [one.suggestion for one in found if one.written == "shitr"] == ["shirt"]
    assert not any("shit" in one.alternatives for one in found)


def test_a_dropped_g_is_a_slip_once_and_a_voice_when_it_is_a_habit(checker):
    assert checker.fix("We were thinkin about it.", unsafe=True) == "We were thinking about it."
    assert checker.check("We were thinkin about it, and tryin hard, and waitin for them.") == []


@pytest.mark.parametrize(
    ("dialect", "fixed"),
    [
        ("american", "The gray center is organized, and she likes math."),
        ("british", "The grey centre is organized, and she likes maths."),
        ("canadian", "The grey centre is organized, and she likes math."),
        ("australian", "The grey centre is organised, and she likes maths."),
    ],
)
def test_each_dialect_has_its_own_spellings_and_leaves_other_words(dialect, fixed):
    checker = fixed_checker(dialect=dialect)
    assert checker.fix("The gray centre is organized, and she likes math.", unsafe=True) == fixed
    text = "Smith et al. reprised a prized program, and had penne while the tires were checked."
    assert {x.written for x in checker.check(text) if x.kind == "dialect"} == set()


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_stored_model_gets_the_dialects_too(version):
    checker = Checker(ROOT / f"tests/data/format-{version}.safetensors", dialect="british")
    assert checker.fix("It is the color of the sky.", unsafe=True) == "It is the colour of the sky."
