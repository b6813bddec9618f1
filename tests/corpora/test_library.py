import subprocess
import sys
from functools import partial

import pytest

from tests.support import ROOT, kill_when, sentences_of
from winnow_torch.corpora import docstrings, plain_text
from winnow_torch.corpora.library import Library
from winnow_torch.errors import WinnowError

COUNT_WORDS = """
import pathlib, sys
from winnow_torch.text import corpus
from winnow_torch.corpora import library
corpus.SHARD_TOKENS = 1000
print(library.Library(pathlib.Path(sys.argv[1])).corpus(sys.argv[2]).count_words())
"""


@pytest.fixture
def many_files(tmp_path):
    (tmp_path / "text").mkdir()
    for number in range(150):
        (tmp_path / "text" / f"{number}.txt").write_text("three short words.\n" * 400)
    return [sys.executable, "-c", COUNT_WORDS, tmp_path / "cache", tmp_path / "text"]


def test_treebank_files_are_read_as_they_were_written(tmp_path):
    (tmp_path / "00").mkdir()
    tree = (
        "( (S (NP (PRP It)) (VBZ 's) (-NONE- *T*) (-LRB- -LRB-) (VB do) (RB n't) (-RRB- -RRB-)) )"
    )
    (tmp_path / "00" / "wsj_0001.mrg").write_text(tree)
    assert sentences_of(Library(tmp_path / "cache").corpus(str(tmp_path))) == ["it's ( don't )"]


def test_documentation_is_prose_from_docstrings_and_comments_once(tmp_path):
    source = (
        '"""Return the sum of both.\n\n>>> f(1) is not a word\n"""\n# This is a\n# long comment.\n'
    )
    (tmp_path / "a.py").write_text(source + "x = 1\n# Return the sum of both.\n")
    (tmp_path / "b.py").write_text("not python (")
    text = "".join(docstrings.documentation(sorted(tmp_path.glob("*.py"))))
    assert text.strip().split("\n") == ["Return the sum of both.", "This is a long comment."]


def test_the_standard_library_is_found_without_its_tests():
    names = {path.name for path in docstrings.standard_library_files()}
    assert "argparse.py" in names
    assert "test_argparse.py" not in names


def test_an_empty_corpus_is_refused(tmp_path):
    (tmp_path / "a.txt").write_text(" \n\n")
    with pytest.raises(WinnowError, match=r"a\.txt is empty"):
        Library(tmp_path / "cache").corpus(str(tmp_path / "a.txt"))


def test_a_changed_file_or_a_damaged_entry_is_tokenized_again(tmp_path):
    path, library = tmp_path / "a.txt", Library(tmp_path / "cache")
    for word in ("one", "two"):
        path.write_text(word)
        assert sentences_of(library.corpus(str(path))) == [word]
    for shard in tmp_path.glob("cache/*/*.safetensors"):
        shard.write_bytes(shard.read_bytes()[:-3] + b"ten")
    assert sentences_of(library.corpus(str(path))) == ["two"]


def test_a_cache_half_written_by_a_killed_job_is_not_used(tmp_path, many_files):
    kill_when(many_files, lambda: any(tmp_path.glob("cache/*/2.safetensors")))
    assert not any(tmp_path.glob("cache/*/index.json"))
    assert Library(tmp_path / "cache").corpus(str(tmp_path / "text")).count_words() == 180_000


def test_parallel_jobs_share_one_entry_and_outlive_a_killed_holder(tmp_path, many_files):
    start = partial(subprocess.Popen, many_files, stdout=subprocess.PIPE, text=True, cwd=ROOT)
    others = []

    def writing():
        if any(tmp_path.glob("cache/*/0.safetensors")):
            others.extend(start() for _ in range(3))
        return others

    kill_when(many_files, writing)
    assert [job.communicate()[0] for job in others] == ["180000\n"] * 3
    assert len(list(tmp_path.glob("cache/*/index.json"))) == 1


def test_a_large_folder_is_tokenized_by_several_processes(tmp_path, many_files, monkeypatch):
    monkeypatch.setattr(plain_text, "_BUNDLE_BYTES", 400_000)
    (tmp_path / "text" / "picture.png").write_bytes(bytes(range(256)))
    corpus = Library(tmp_path / "cache").corpus(str(tmp_path / "text"))
    assert (len(corpus.loaders), corpus.count_words()) == (3, 180_000)
