"""A structured corpus gives its text alone, or a message. It is never read as prose."""

import bz2

import pytest

from tests.support import sentences_of, toy_text
from winnow_torch import WinnowError
from winnow_torch.corpora.library import Library


def word(number, form, lemma="_", more="_"):
    return f"{number}\t{form}\t{lemma}\tX\tX\t_\t0\tdep\t_\t{more}\n"


JSON_LINES = '{"id": 1, "text": "It\'s late, so go."}\n{"id": 2, "text": "Then stop."}\n'
CONLLU = (
    f"# sent_id = 1\n{word('1-2', 'It’s')}{word(1, 'It', 'it')}{word(2, '’s', 'be')}"
    f"{word(3, 'late', more='SpaceAfter=No')}{word(4, ',')}{word(5, 'so')}{word(5.1, 'you')}"
    f"{word(6, 'go', more='SpaceAfter=No')}{word(7, '.')}\n{word(1, 'Then', 'then')}"
    f"{word(2, 'stop')}{word(3, '.')}\n"
)
CSV = 'id,url,text\n1,http://a,"It\'s late, so go."\n2,http://b,Then stop.\n'
TSV = "id\ttext\n1\tIt's late, so go.\n2\tThen stop.\n"


def read(folder, name, content, **options):
    data = content.encode()
    (folder / name).write_bytes(bz2.compress(data) if name.endswith(".bz2") else data)
    return sentences_of(Library(folder / "cache", **options).corpus(str(folder / name)))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.jl", JSON_LINES),
        ("a.jsonl.bz2", JSON_LINES),
        ("a.txt.bz2", "It's late, so go.\nThen stop.\n"),
        ("a.conllu", CONLLU),
        ("a.csv", CSV),
        (
            "a.CSV",
            "\ufeffOur notes\r\n\r\nid; Text \r\n1;It's late, so go.\r\n;\r\n2;Then stop.\r\n",
        ),
        ("a.tsv", TSV),
    ],
)
def test_only_the_text_is_read(tmp_path, name, content):
    assert read(tmp_path, name, content) == ["it's late , so go .", "then stop ."]


def test_a_file_of_tabs_may_have_bare_quotes(tmp_path):
    content = 'id\ttext\n1\t"Go," he said\n2\t"Stop ""now"""\n'
    assert read(tmp_path, "a.tsv", content) == ["“ go , ” he said", "stop “ now ”"]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.txt", JSON_LINES, "JSON Lines"),
        ("a.txt", CONLLU, "CoNLL-U"),
        ("a.dat", CSV, "a table"),
        ("a", TSV, "a table"),
        ("a.xml", "<?xml version='1.0'?>\n<a>Then stop.</a>", "XML"),
        ("a.txt", '[{"text": "Then stop."}, {"text": "Go."}]', "JSON"),
        ("a.yaml", "- text: Then stop.\n  id: 1\n- text: Go.\n", "YAML"),
        ("a.conll", "Then RB B-ADVP\nstop VB B-VP\n", "tagged words"),
        ("a.srt", "1\n00:00:01,000 --> 00:00:02,000\nThen stop.\n", "subtitles"),
        ("a.csv", CSV.replace("text", "body"), "text_key=.*id, url, body"),
        ("a.csv", "id,text\n1,It's late, so go.\n", "a.csv:2: 3 cells"),
        ("a.conllu", "1 Then then\n", "a.conllu:1: expected"),
    ],
)
def test_any_other_structure_is_named(tmp_path, name, content, cause):
    with pytest.raises(WinnowError, match=cause):
        read(tmp_path, name, content)


@pytest.mark.parametrize("text", [toy_text(5), "Well, go.\nNo, stay.\nYes, run.\n", "\tOne.\n" * 5])
def test_prose_is_not_taken_for_a_table(tmp_path, text):
    assert len(read(tmp_path, "a.txt", text)) == text.count("\n")


def test_the_cache_knows_how_a_file_was_read(tmp_path):
    assert read(tmp_path, "a.txt", "text\nGo on.\n") == ["text", "go on ."]
    assert read(tmp_path, "a.csv", "text\nGo on.\n") == ["go on ."]
