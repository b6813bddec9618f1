import socket
import subprocess
import sys
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.support import ROOT, kill_when, sentences_of
from winnow_torch.errors import CorpusUnavailableError, WinnowError
from winnow_torch.text import docstrings, nltk_corpora, plain_text
from winnow_torch.text.library import Library

COUNT_WORDS = """
import pathlib, sys
from winnow_torch.text import corpus, library
corpus.SHARD_TOKENS = 1000
print(library.Library(pathlib.Path(sys.argv[1])).corpus(sys.argv[2]).count_words())
"""


@pytest.fixture
def nothing_installed(tmp_path, monkeypatch):
    monkeypatch.setattr(nltk_corpora, "_nltk_folders", list)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("NLTK_DATA", str(tmp_path / "nltk"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def server(tmp_path):
    (tmp_path / "site" / "corpora").mkdir(parents=True)
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "site")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as http:
        threading.Thread(target=http.serve_forever, args=[0.01]).start()
        yield f"http://127.0.0.1:{http.server_port}", tmp_path / "site" / "corpora"
        http.shutdown()


@pytest.fixture
def many_files(tmp_path):
    (tmp_path / "text").mkdir()
    for number in range(150):
        (tmp_path / "text" / f"{number}.txt").write_text("three short words.\n" * 400)
    return [sys.executable, "-c", COUNT_WORDS, tmp_path / "cache", tmp_path / "text"]


def test_a_missing_corpus_is_downloaded(tmp_path, nothing_installed, server):
    url, site = server
    with zipfile.ZipFile(site / "brown.zip", "w") as archive:
        archive.writestr("brown/ca01", "``/`` It's/pps+bez Town/nn-tl ?/. ?/.\n")
    library = Library(tmp_path / "cache", nltk_url=url)
    assert library.tagged_brown() is None
    assert sentences_of(library.corpus("brown")) == ["“ it's town ?"]
    assert library.tagged_brown().tags == ["``", "PPS+BEZ", "NN", "."]


@pytest.mark.parametrize("content", [None, b"<html>Log in first</html>"])
def test_a_failed_download_says_what_to_do_and_leaves_nothing(
    tmp_path, nothing_installed, server, content
):
    url, site = server
    if content:
        (site / "brown.zip").write_bytes(content)
    with pytest.raises(CorpusUnavailableError, match="Set NLTK_DATA"):
        Library(tmp_path / "cache", nltk_url=url).corpus("brown")
    assert not list(tmp_path.glob("nltk/*/*"))


def test_a_silent_server_is_given_up_on(tmp_path, nothing_installed, monkeypatch):
    monkeypatch.setattr(nltk_corpora, "TIMEOUT_SECONDS", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"http://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(CorpusUnavailableError, match="timed out"):
            Library(tmp_path / "cache", nltk_url=url).corpus("wsj")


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
