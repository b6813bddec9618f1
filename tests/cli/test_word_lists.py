"""Other checkers' lists are read as those programs read them."""

import pytest

from winnow_torch import WinnowError
from winnow_torch.project.word_list_formats import parse_words
from winnow_torch.project.word_lists import add_word

OFFICE = "OOoUserDict1\nlang: <none>\ntype: {}\n---\n"


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("words.txt", "*hot\nbar*\n!no\n+tail\nhead+\n~Any\nC++", {"hot", "bar", "Any", "C++"}),
        (".hunspell_en_US", "*wrong\nright", {"right"}),
        ("a.txt", "blorp/S\n*wrong", {"blorp", "blorps"}),
        ("a.dic", OFFICE.format("positive") + "hot=bar\n", {"hotbar"}),
        ("a.dic", OFFICE.format("negative") + "recieve==receive\n", set()),
    ],
)
def test_marks(name, text, words):
    assert parse_words(text, name) == words


def test_a_word_with_a_model_takes_endings():
    assert parse_words("blorp/walk", "a.txt") >= {"blorp", "blorps", "blorped", "blorping"}


@pytest.mark.parametrize(("name", "encoding"), [("", "latin-1"), (" utf-8", "utf-8")])
def test_a_word_is_added_to_aspells_list_in_its_encoding(tmp_path, name, encoding):
    path, text = tmp_path / ".aspell.en.pws", f"personal_ws-1.1 en 1{name}\nhotbar\n"
    path.write_bytes(text.encode())
    for _ in range(2):
        add_word(path, "café")
    assert path.read_bytes() == f"{text}café\n".encode(encoding)


def test_no_word_is_added_to_a_list_of_wrong_ones(tmp_path):
    (tmp_path / "a.dic").write_text(OFFICE.format("negative"))
    with pytest.raises(WinnowError, match="wrong words"):
        add_word(tmp_path / "a.dic", "hotbar")
