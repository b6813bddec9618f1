"""Building the word list and the suggestions, from a toy SCOWL."""

from dataclasses import replace

import pytest

from tests.support import FIXED_MODEL, corpus_of
from winnow_torch.model.file import load_model
from winnow_torch.training.word_list_building import Scowl, build_suggestions, build_word_list

LISTS = {
    "english-upper.10": "Doctor March",
    "english-words.20": "doctor march the in saw daughter laughed buy bought sauté dotted",
}
TEXT = "The doctor saw the daughter in March. The Doctor laughed. The doctor bought it in March.\n"
SOUNDS = {"daughter": [["D", "AO1", "T", "ER0"]], "laughed": [["L", "AE1", "F", "T"]]}


@pytest.fixture(scope="module")
def speller(tmp_path_factory):
    folder, text = tmp_path_factory.mktemp("scowl"), corpus_of(TEXT * 100)
    for name, words in LISTS.items():
        (folder / name).write_text(words.replace(" ", "\n"), "utf-8")
    scowl = Scowl(folder)
    words = build_word_list(scowl, text, SOUNDS)
    suggestions = build_suggestions(scowl, words, text, set(), SOUNDS)
    return replace(load_model(FIXED_MODEL).speller, words=words, suggestions=suggestions)


@pytest.mark.parametrize(
    ("written", "meant"),
    [("dorter", "daughter"), ("laft", "laughed"), ("laffed", "laughed"), ("buyed", "bought")],
)
def test_a_word_is_found_by_its_sound_or_by_its_regular_form(speller, written, meant):
    [[first, *_]] = speller.shortlists([written])
    assert (first.spelling, first.by_stand_in) == (meant, True)


def test_a_stand_in_is_never_itself_suggested(speller):
    [guesses] = speller.shortlists(["dortor"])
    assert {guess.spelling for guess in guesses} <= {"daughter", "doctor", "dotted"}


def test_a_word_that_is_also_a_name_is_suggested_as_the_text_mostly_has_it(speller):
    firsts = [guesses[0].spelling for guesses in speller.shortlists(["doctoor", "marcch"])]
    assert firsts == ["doctor", "March"]


def test_a_word_may_be_written_without_its_accent(speller):
    assert speller.are_unknown(["saute", "sautee"]).tolist() == [False, True]
