import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import corpus_of, sentences_of
from winnow_torch.text import corpus
from winnow_torch.text.tokens import split_chunk


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("It's not, it’s", "it's not , it's"),
        ("a to-do list--then", "a to-do list -- then"),
        ('"Well," he said', "“ well , ” he said"),
        ("“Well,” he said", "“ well , ” he said"),
        ("at https://a.org/to?x=their, then", "at https://a.org/to?x=their , then"),
        ("to.me@a.org /usr/to my_own --then to()", "to.me@a.org /usr/to my_own --then to()"),
        ("Mr. Li of the U.S. paid $1,000.50", "mr. li of the u.s. paid $ 1,000.50"),
        ("the\xadir cafe\u0301\xa0ok", "their café ok"),
        ("नमस्ते दुनिया", "नमस्ते दुनिया"),
    ],
)
def test_tokens(text, expected):
    assert sentences_of(corpus_of(text)) == [expected]


@pytest.mark.parametrize("word", ["I", "me"])
def test_where_a_sentence_ends_does_not_depend_on_the_next_words_case(word):
    assert sentences_of(corpus_of(f"Go (now!) {word} too\n\nnext")) == [
        "go ( now ! )",
        f"{word.lower()} too",
        "next",
    ]


@given(st.text(st.one_of(st.sampled_from("aT1.-'’\"/:@_\xad\u0301\ufffc!"), st.characters())))
def test_tokens_are_ordered_and_never_empty(text):
    for chunk in text.split():
        done = 0
        for start, end, word in split_chunk(chunk):
            assert done <= start < end <= len(chunk)
            assert word
            done = end


def test_shards_hold_the_same_sentences_as_one_piece(monkeypatch):
    blocks = [f"Line {n} is here. And {n}!\n\n" for n in range(50)]
    whole = corpus_of("".join(blocks))
    monkeypatch.setattr(corpus, "SHARD_TOKENS", 60)
    sharded = corpus.Corpus.of(corpus.tokenize(blocks))
    assert len(sharded.loaders) > 5
    assert sentences_of(sharded) == sentences_of(whole)
    assert (sharded.fingerprints() == whole.fingerprints()).all()
    assert len(set(next(iter(whole)).documents)) == 50
