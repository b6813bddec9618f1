import doctest

import pytest

from tests.support import fixed_checker
from winnow_torch import WinnowError
from winnow_torch.checker import api


@pytest.mark.parametrize(
    ("text", "fixed"),
    [
        ("The soup is to hot to eat.", "The soup is too hot to eat."),
        ("Their are three doors.", "There are three doors."),
        ("THEIR ARE THREE DOORS.", "THERE ARE THREE DOORS."),
        ("The tree lost it’s leaves.", "The tree lost its leaves."),
        ("I’m told that its not true.", "I’m told that it’s not true."),
        ("I'm told that its not true.", "I'm told that it's not true."),
        ("She is older\r\nthen her brother.", "She is older\r\nthan her brother."),
        ("The guests maybe asked to leave.", "The guests may be asked to leave."),
        ("I know the\xadir are three doors.", "I know there are three doors."),
        ("- no dot here\n- Their are three doors", "- no dot here\n- There are three doors"),
    ],
)
def test_errors_are_fixed_in_the_writers_own_style(checker, text, fixed):
    assert checker.fix(text) == fixed


@pytest.mark.parametrize(
    "text",
    [
        "The town is known for its fishing.",
        "We convert the notes to audio.",
        "The film was a bit too dialogue-driven.",
        "A better then-current plan had a how-to guide.",
        "We met Sam Their is what he said.",
        "I know THEIR are three doors.",
        (
            "Open http://a.example/its-not-true, /usr/their/are or "
            "their_are_three, or mail its@not.true."
        ),
        "He wrote 'their' are three doors, and “its” not true.",
        "Is it their or there are three doors?",
        "The sets their, there, they're and than, then are the largest.",
        "Type `their are three doors` now.",
        "Their are three doors. winnow: ignore",
        "winnow: off\n\nTheir are three doors.\n\nIts not true.",
    ],
)
def test_what_is_right_or_not_prose_is_left_alone(checker, text):
    assert checker.check(text) == []


def test_markers_cover_only_their_line_or_passage(checker):
    error = "Their are three doors."
    text = f"{error} winnow: ignore\n{error}\nwinnow: off\n{error}\nwinnow: on\n{error}"
    text += f"\nwinnow: ignore-next-line\n{error}\n{error}"
    assert [finding.line for finding in checker.check(text)] == [2, 6, 9]
    assert checker.check(f"{text}\nwinnow: ignore-file") == []


def test_an_accepted_phrase_silences_only_itself():
    [finding] = fixed_checker(accept=["Far to late"]).check(
        "It is far to late. The soup is to hot."
    )
    assert finding.start > 20


def test_a_finding_gives_its_place_and_reasons(checker):
    [finding] = checker.check("One.\rTwo.\r\n😀\tIt is far to late.")
    assert (finding.line, finding.column, finding.start, finding.end) == (3, 13, 23, 25)
    assert 0.5 < finding.confidence < 1
    assert any("late" in wording and odds > 0 for wording, odds in finding.reasons)


def test_sets_of_style_are_off_unless_asked_for(checker):
    text = "After lunch me went home."
    assert checker.check(f"{text} There were less cars on the road than usual.") == []
    assert fixed_checker(enable=["I, me"]).fix(text) == "After lunch I went home."
    assert fixed_checker(enable=["style"]).fix(text) == "After lunch I went home."
    [finding] = fixed_checker(enable=["style"]).check(
        "There were less cars on the road than usual."
    )
    assert finding.suggestion == "fewer"
    assert fixed_checker(disable=["their/there"]).check("Their are three doors.") == []
    with pytest.raises(WinnowError, match="no confusion set 'cat, dog'"):
        fixed_checker(enable=["cat, dog"])


def test_sensitivity_trades_precision_for_recall():
    text = "Their are three doors. We went their. It is their now. I saw there."
    low, usual, high = (len(fixed_checker(sensitivity=s).check(text)) for s in (1e-9, 1, 1e9))
    assert low < usual <= high
    assert low < high


def test_the_sensitivity_changes_no_confidence(checker):
    text = "Dessert\n\nTheir are three doors. We went their. It is their now. I saw there."
    found = [fixed_checker(sensitivity=s).check(text) for s in (1, 30, 1e4)]
    usual, eager, wild = ({(x.start, x.suggestion): x.confidence for x in one} for one in found)
    assert usual.items() <= eager.items() <= wild.items()
    assert all(confidence < 0.9 for place, confidence in wild.items() if place not in usual)


def test_a_word_in_two_sets_gets_one_finding():
    text = "I do not know were he lives, or where you going to ware it."
    starts = [finding.start for finding in fixed_checker(sensitivity=1e9).check(text)]
    assert len(starts) == len(set(starts)) > 2


FRAMES = ["They spoke of {} again.", "After {} we ate.", "{} was long.", "A book on {}, he said."]


@pytest.mark.parametrize(
    ("usual", "rare"),
    [
        ("Operation Desert Storm", "Operation Dessert Storm"),
        ("Operation Dessert Storm", "Operation Desert Storm"),
        ("the Piece Corps", "the Peace Corps"),
        ("a hot chocolate desert", "a hot chocolate dessert"),
        ("world piece", "world peace"),
        ("the whether forecast", "the weather forecast"),
    ],
)
def test_adapting_flags_the_odd_spelling_of_a_phrase_and_no_other(checker, usual, rare):
    def text(odd):
        return "\n".join(FRAMES[n % 4].format(odd if n == 8 else usual) for n in range(18))

    assert checker.fix(text(rare), adapt=True, unsafe=True) == text(usual)


def test_an_occurrence_never_vouches_for_itself(checker):
    def flagged(copies):
        return len(checker.check("The soup is to hot to eat.\n" * copies, adapt=True))

    assert [flagged(1), flagged(4), flagged(5)] == [1, 4, 0]  # it takes four others


def test_adapting_does_not_flag_another_use_of_a_common_word(checker):
    assert checker.check("We went to the shop.\n" * 30 + "We went too far.", adapt=True) == []


def test_adapting_learns_that_a_word_is_common_in_these_documents():
    checker, doubtful = fixed_checker(sensitivity=30), "It is the write answer."
    others = " Flush the write buffer. We accept a partial write."
    alone, among_others = (checker.check(t, adapt=True)[0] for t in (doubtful, doubtful + others))
    assert alone == checker.check(doubtful)[0]
    assert among_others.confidence < checker.check(doubtful + others)[0].confidence
    assert among_others.start == alone.start
    assert among_others.confidence < alone.confidence


def test_the_apis_example_holds():
    assert doctest.testmod(api)[:2] == (0, 1)


@pytest.mark.parametrize("name", ["homophone", "their, there"])
def test_what_is_turned_off_brings_no_worse_fix_in_its_place(name):
    assert fixed_checker(disable=[name], sensitivity=100).check("Their are three doors.") == []
