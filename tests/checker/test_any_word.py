import pytest

from tests.support import fixed_checker
from winnow_torch import WinnowError

ERRORS = [
    ("ending", "This option {} you to skip the check.", "allow", "allows"),
    ("slip", "The value is read {} the file.", "form", "from"),
    ("slip", "Put the key in {} home folder.", "you", "your"),
    ("homophone", "It is larger {} the limit.", "then", "than"),
    ("article", "The call took {} hour.", "a", "an"),
    ("article", "It needs {} unique name.", "an", "a"),
    ("space", "You need to {} the server first.", "setup", "set up"),
    ("space", "We will {} the change.", "rollback", "roll back"),
    ("doubled", "Open {} file and read it.", "the the", "the"),
]


@pytest.mark.parametrize(("kind", "frame", "written", "meant"), ERRORS)
def test_each_kind_is_found_explained_and_can_be_turned_off(checker, kind, frame, written, meant):
    [finding] = checker.check(frame.format(written))
    assert (finding.kind, finding.written, finding.suggestion) == (kind, written, meant)
    assert finding.reasons and 0.5 < finding.confidence < 1
    assert checker.check(frame.format(meant)) == []
    assert fixed_checker(disable=[kind]).check(frame.format(written)) == []


def test_an_unknown_kind_is_refused():
    with pytest.raises(WinnowError, match="grammar"):
        fixed_checker(disable=["grammar"])


@pytest.mark.parametrize(
    "text",
    [
        "She knew that that was the plan he had had.",
        "Send an HTTP request with a URL, an SQL query or a SQL query.",
        "If a is larger than b, return a or b.",
        "We want to begin the setup within the hour, and to output the result.",
    ],
)
def test_what_only_looks_wrong_is_left_alone(checker, text):
    assert checker.check(text) == []


def test_a_word_that_the_document_keeps_using_is_less_suspect():
    eager, text = fixed_checker(sensitivity=100), "Add the name to the lint of allowed users."
    others = " Each lint has a name. The lint is off by default. Enable the lint in CI." * 2
    assert [finding.written for finding in eager.check(text)] == ["lint"]
    assert not [finding for finding in eager.check(text + others) if finding.written == "lint"]


@pytest.mark.parametrize(
    ("text", "fixed"),
    [
        ("I think its to late to go.", "I think it's too late to go."),
        ("These files contains the keys.", "These files contain the keys."),
    ],
)
def test_neighbours_are_mended_together_and_one_error_gives_one_finding(checker, text, fixed):
    assert checker.fix(text, unsafe=True) == fixed


def test_a_word_doubled_across_lines_leaves_the_lines_as_they_are(checker):
    fixed = checker.fix("> Open the\n> the file now.", markup="markdown", unsafe=True)
    assert fixed == "> Open the\n> file now."


def test_a_sure_error_stays_safe_beside_another(checker):
    found = checker.check("It takes a hour too build.")
    assert [one.suggestion for one in found] == ["an", "to"]
    assert found[0].safe
