"""Non-words, and words that are missing or extra."""

import json
import random
import string
from pathlib import Path

import pytest

from tests.support import ROOT, fixed_checker
from winnow_torch import Checker
from winnow_torch.model.suggestions import Suggestions

ERRORS = [
    ("non-word", "The server answers each reqest in turn.", "reqest", "request"),
    ("non-word", "We are genuniely sorry about it.", "genuniely", "genuinely"),
    ("non-word", "This is the last part ofthe guide.", "ofthe", "of the"),
    ("non-word", "The libary's name is short.", "libary's", "library's"),
    ("missing", "We think that it should used with care.", "used", "be used"),
    ("extra", "That step is not in the our plan.", "the our", "our"),
]


@pytest.mark.parametrize(("kind", "text", "written", "meant"), ERRORS)
def test_each_is_found_and_can_be_turned_off_or_silenced(checker, kind, text, written, meant):
    [finding] = checker.check(text)
    assert (finding.kind, finding.written, finding.suggestion) == (kind, written, meant)
    assert finding.reasons
    assert checker.check(text.replace(written, meant)) == []
    assert kind not in [one.kind for one in fixed_checker(disable=[kind]).check(text)]
    assert fixed_checker(accept=[written]).check(text) == []
    assert checker.check(f"{text} winnow: ignore-word {written.split()[0]}") == []


@pytest.mark.parametrize(("kind", "text", "written", "meant"), ERRORS)
def test_each_works_with_baselines_and_reports(winnow, kind, text, written, meant):
    Path("a.md").write_text(text)
    [result] = json.loads(winnow("check", "--format=sarif", "a.md")[1])["runs"][0]["results"]
    assert (result["ruleId"], len(result["fixes"])) == (kind, 1)
    winnow("check", "--write-baseline", "b.json", "a.md")
    assert winnow("check", "--baseline", "b.json", "a.md")[0] == 0


@pytest.mark.parametrize("text", ["The call returns a error.", "Restart the the server."])
def test_what_is_sure_is_safe_unless_it_deletes(checker, text):
    [finding] = checker.check(text)
    assert finding.confidence > 0.99 and finding.safe == (finding.kind != "doubled")


def test_the_context_ranks_the_corrections():
    eager = fixed_checker(sensitivity=30)
    frames = ("We do not know {} one to take.", "Fill the glass {} cold water.")
    assert [eager.check(one.format("wich"))[0].suggestion for one in frames] == ["which", "with"]


def test_jargon_is_left_alone(checker):
    assert checker.check("The memoized getter will refetch and deserialize the significand.") == []


@pytest.mark.parametrize("error", ["We did not recieve it.", "It is larger then the limit."])
def test_a_repeated_mistake_does_not_vouch_for_itself(checker, error):
    assert len(checker.check(f"{error}\n\n" * 40)) == 40


def test_a_join_keeps_the_line_break(checker):
    for line_end in ("\n", "\r\n"):
        text = "You can build it your\nself from the source.".replace("\n", line_end)
        fixed = "You can build it yourself\nfrom the source.".replace("\n", line_end)
        assert fixed_checker(sensitivity=30).fix(text, markup="markdown", unsafe=True) == fixed


def test_a_long_word_is_not_searched_for_and_random_letters_are_no_english(checker, monkeypatch):
    pick = random.Random(0).choices
    page = " ".join("".join(pick(string.ascii_lowercase, k=7)) for _ in range(300))
    assert checker.check(page) == []
    monkeypatch.setattr(Suggestions, "near", pytest.fail)
    assert checker.check(f"The word {'ab' * 50_000} is long.") == []


def test_an_older_model_has_none_of_these_kinds():
    older = Checker(ROOT / "tests" / "data" / "format-2.safetensors", sensitivity=100)
    kinds = {one.kind for one in older.check(" ".join(error[1] for error in ERRORS))}
    assert not kinds & {"non-word", "missing", "extra"}


def test_a_doubled_word_is_halved_only_on_request(checker):
    text = "Make sure the the server is running."
    assert (checker.fix(text), checker.fix(text, unsafe=True)) == (
        text,
        text.replace(" the", "", 1),
    )
    assert checker.fix("Here is a a example.", unsafe=True) == "Here is an example."
    text = "The server it connects to to fetch updates is down."
    assert checker.fix(text) == text


def test_a_then_that_may_close_an_if_is_never_safe(checker):
    open_, closed = "If it is smaller and faster then ours", "It is smaller and faster then ours"
    texts = (f"{open_}.", f"{open_}, take it.", f"{closed}.")
    assert [[one.safe for one in checker.check(text)] for text in texts] == [
        [False],
        [True],
        [True],
    ]
