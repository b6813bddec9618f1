import pytest

from tests.support import corpus_of, sentences_of
from winnow_torch.text.cases import collect_cases
from winnow_torch.text.corruption import corrupt

MAYBE = ("maybe", "may be")


def test_a_window_omits_the_written_words_and_ends_with_the_sentence():
    cases = collect_cases(corpus_of("One two. It may be so. Maybe not. We may go."), [MAYBE], 3)
    windows = [[cases.words[token >> 1] for token in window] for window in cases.windows[0]]
    assert windows == [["", "", "it", "so", ".", ""], ["", "", "", "not", ".", ""]]
    assert cases.labels[0].tolist() == [1, 0]


def test_a_cap_samples_only_the_frequent_word_and_keeps_the_true_counts():
    cases = collect_cases(
        corpus_of("a to b\n" * 2000 + "a too b\n" * 50), [("to", "too")], 1, 0, 200
    )
    assert cases.counts.tolist() == [[2000, 50]]
    assert (cases.labels[0] == 0).sum() == pytest.approx(200, abs=45)
    assert (cases.labels[0] == 1).sum() == 50


@pytest.mark.parametrize("rate", [0, 0.2, 1])
def test_corruption_alters_that_share_of_the_text_itself(rate):
    corrupted = sentences_of(corrupt(corpus_of("it may be so\n" * 2000), [MAYBE], rate, seed=0))
    assert len(corrupted) == 2000
    assert set(corrupted) <= {"it may be so", "it maybe so"}
    assert corrupted.count("it maybe so") == pytest.approx(2000 * rate, rel=0.15)


def test_a_word_in_two_sets_is_corrupted_once_and_towards_either():
    text = corpus_of("go to it\n" * 2000)
    corrupted = sentences_of(corrupt(text, [("to", "too"), ("to", "two")], 0.2, seed=0))
    assert corrupted.count("go too it") == pytest.approx(200, abs=50)
    assert corrupted.count("go two it") == pytest.approx(200, abs=50)
