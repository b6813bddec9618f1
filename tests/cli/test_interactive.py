import io
import sys
from pathlib import Path

import pytest

from tests.support import RIGHT, WRONG, write


@pytest.fixture
def answered(winnow, monkeypatch, tmp_path):
    """Gives the status, what was shown, and the file afterwards."""

    def call(text, *answers):
        write({"a.txt": text})
        monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "home"))
        monkeypatch.setattr(sys, "stdin", io.StringIO("".join(f"{one}\n" for one in answers)))
        status, output, _ = winnow("check", "--interactive", "--sensitivity=30", "a.txt")
        return status, output, Path("a.txt").read_text()

    return call


def test_only_what_is_accepted_is_fixed(answered):
    status, _, text = answered(WRONG * 4, "n", "what?", "y", "q")
    assert (status, text) == (1, WRONG + RIGHT + WRONG * 2)


def test_an_alternative_or_ones_own_words_can_be_chosen(answered):
    _, shown, text = answered("We saw a brd there.", "1")
    assert f"[1] {text.split()[3]}," in shown and "brd" not in text
    assert answered(WRONG, "e", "Here")[::2] == (0, WRONG.replace("Their", "Here"))


def test_an_answer_can_hold_for_all_like_it(answered):
    assert answered(WRONG * 3, "a")[::2] == (0, RIGHT * 3)
    assert answered(f"{WRONG * 3}We recieve it.", "n!", "y")[2] == f"{WRONG * 3}We receive it."


@pytest.mark.parametrize("settings", ["", 'words = "ours.txt"'])
def test_a_word_goes_to_the_projects_list_or_the_personal_one(answered, winnow, settings):
    write({"winnow.toml": settings, "ours.txt": "first"})
    assert answered("We recieve it. You recieve it.", "w")[0] == winnow("check", "a.txt")[0] == 0
    added = Path("ours.txt" if settings else "home/winnow/words.txt").read_text()
    assert added == ("first\nrecieve\n" if settings else "recieve\n")


def test_the_whole_sentence_is_shown(answered):
    sentence = (
        "When we came to the old house at the end of the long road,\nwe did not recieve a key."
    )
    shown = answered(f"One. {sentence} Two.", "n")[1]
    assert f"    {' '.join(sentence.split())}\n" in shown
