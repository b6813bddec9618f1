import gzip
import lzma
import textwrap

import pytest

from tests.support import toy_text
from winnow_torch import WinnowError
from winnow_torch.corpora.plain_text import paragraph_blocks
from winnow_torch.text import reading
from winnow_torch.text.confusion_sets import read_sets
from winnow_torch.text.reading import decode, stream

TEXT = "It’s a café — really.\n"
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_encodings_are_told_apart(encoding):
    data = TEXT.encode(encoding)
    decoded = decode(data, "f")
    assert decoded.text == TEXT
    assert decoded.mark + decoded.text.encode(decoded.encoding) == data


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(
    ("suffix", "pack"), [("", bytes), (".gz", gzip.compress), (".xz", lzma.compress)]
)
def test_a_stream_equals_the_whole_wherever_blocks_end(
    tmp_path, monkeypatch, encoding, suffix, pack
):
    monkeypatch.setattr(reading, "_BLOCK_BYTES", 37)
    text = "plain ascii first\n" * 9 + TEXT * 9
    path = tmp_path / f"a{suffix}"
    path.write_bytes(pack(text.replace("\n", "\r\n").encode(encoding)))
    assert "".join(stream(path)) == text


@pytest.mark.parametrize(
    "data",
    [
        "Привет, мир".encode("cp1251"),
        "it’s ".encode() + b"caf\xe9",
        "it’s".encode("mac_roman"),
        "café".encode("gbk"),
    ],
)
def test_an_unclear_encoding_names_the_file_and_the_option(data):
    with pytest.raises(WinnowError, match=r"^notes\.txt: .*--encoding"):
        decode(data, "notes.txt")


def test_a_named_encoding_is_used():
    assert decode("мир".encode("cp1251"), "f", "cp1251").text == "мир"


@pytest.mark.parametrize(
    "data", [gzip.compress(b"words " * 999)[:-9], b"not gzip"], ids=["cut", "other"]
)
def test_a_damaged_archive_is_refused(tmp_path, data):
    (tmp_path / "a.gz").write_bytes(data)
    with pytest.raises(WinnowError, match=r"a\.gz"):
        list(stream(tmp_path / "a.gz"))


def test_a_decompression_bomb_is_refused(tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"a " * (40 << 20)))
    with pytest.raises(WinnowError, match="expands to over"):
        list(stream(tmp_path / "a.gz"))


def test_hard_wrapped_training_text_is_unwrapped_and_other_lines_are_kept(tmp_path):
    lines = toy_text(200)
    (tmp_path / "wrapped").write_text(textwrap.fill(lines, 70))
    (tmp_path / "lines").write_text(lines.replace(".", ""))
    assert "".join(paragraph_blocks([tmp_path / "wrapped"])).count("\n") <= 2
    assert "".join(paragraph_blocks([tmp_path / "lines"])).count("\n") == 201


def test_a_list_of_sets_may_be_written_in_many_ways(tmp_path):
    text = '# mine\r\n\r\nTheir; THERE\tthey’re # three\r"maybe","may  be",\n,,\n'
    text += "to,too\ntoo,to\nto,two"
    (tmp_path / "sets").write_bytes(text.encode("utf-16"))
    expected = [("their", "there", "they're"), ("maybe", "may be"), ("to", "too"), ("to", "two")]
    assert read_sets(tmp_path / "sets") == expected


@pytest.mark.parametrize("line", ["alone", "To, to", "to too", "a(b, c"])
def test_a_bad_set_is_named_with_its_line(tmp_path, line):
    (tmp_path / "sets").write_text(f"a, an\n{line}\n")
    with pytest.raises(WinnowError, match="sets:2: confusion set"):
        read_sets(tmp_path / "sets")
