import gzip
import json

import pyarrow
import pyarrow.parquet
import pytest

from tests.support import sentences_of
from winnow_torch import WinnowError
from winnow_torch.corpora.library import Library

TEXTS = ["A cat sat.\nIt’s\u2028here.", None, "Dogs bark."]


def read(path, key="body"):
    return sentences_of(Library(path.parent / "cache", None, "", key).corpus(str(path)))


def test_every_container_gives_what_plain_text_gives(tmp_path):
    lines = "\r\n".join(json.dumps({"id": 1, "body": x}, ensure_ascii=False) for x in TEXTS)
    (tmp_path / "a.txt").write_text("\n\n".join(filter(None, TEXTS)), "utf-8")
    (tmp_path / "a.jsonl").write_bytes(lines.encode("utf-8-sig"))
    (tmp_path / "a.json.gz").write_bytes(gzip.compress(lines.encode()))
    pyarrow.parquet.write_table(pyarrow.table({"body": TEXTS}), tmp_path / "a.parquet")
    expected = read(tmp_path / "a.txt")
    assert len(expected) == 3
    assert all(read(tmp_path / name) == expected for name in ("a.jsonl", "a.json.gz", "a.parquet"))


def test_another_key_is_not_served_from_the_cache(tmp_path):
    (tmp_path / "a.jsonl").write_text('{"a": "One.", "b": "Two."}')
    assert [read(tmp_path / "a.jsonl", key) for key in "ab"] == [["one ."], ["two ."]]


@pytest.mark.parametrize(
    ("line", "cause"),
    [("{", "one JSON object"), ('{"text": "a"}', "text_key="), ('{"body": 3}', "a string")],
)
def test_a_bad_row_is_named_by_file_and_line(tmp_path, line, cause):
    (tmp_path / "a.jsonl").write_text(f'{{"body": "Fine."}}\n\n{line}\n')
    with pytest.raises(WinnowError, match=rf"a\.jsonl:3: .*{cause}"):
        read(tmp_path / "a.jsonl")


def test_a_bad_parquet_file_is_named(tmp_path):
    path = tmp_path / "a.parquet"
    pyarrow.parquet.write_table(pyarrow.table({"body": [None, 2]}), path)
    with pytest.raises(WinnowError, match=r"a\.parquet: row 2"):
        read(path)
    with pytest.raises(WinnowError, match="it has body"):
        read(path, "text")
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(WinnowError, match=r"a\.parquet"):
        read(path)


@pytest.mark.parametrize(
    ("name", "content", "sentences"),
    [
        ("a.tsv", 'id\tbody\n1\t"Go, he said.\n2\tWe went.\n3\tFine."\n', 3),
        ("a.tsv", 'id\tbody\n1\t"One.\nTwo."\n', 2),
        ("a.csv", '"the\nid",body\n1,One.\n2,Two.\n', 2),
    ],
)
def test_quotes_neither_merge_rows_nor_hide_a_header(tmp_path, name, content, sentences):
    (tmp_path / name).write_text(content)
    found = read(tmp_path / name)
    assert len(found) == sentences and not any(map(str.isdigit, " ".join(found).split()))


def test_a_short_row_is_named(tmp_path):
    (tmp_path / "a.csv").write_text("id,body\n1,One.\nTwo.\n")
    with pytest.raises(WinnowError, match=r"a\.csv:3: 1 cells"):
        read(tmp_path / "a.csv")


def test_conllu_has_a_space_where_it_should_have_had_none(tmp_path):
    rows = (("1", "with", "CorrectSpaceAfter=No"), ("2", "out", "_"))
    lines = ("\t".join([number, word, *"_" * 7, notes]) for number, word, notes in rows)
    (tmp_path / "a.conllu").write_text("\n".join(lines))
    assert read(tmp_path / "a.conllu") == ["with out"]
