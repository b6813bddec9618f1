import hashlib
import io
import os
import socket
import threading
import time
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib.metadata import version

import pytest

from tests.support import POSIX_ONLY, sentences_of
from winnow_torch.corpora import download, nltk_data
from winnow_torch.corpora.library import Library
from winnow_torch.errors import CorpusUnavailableError, WinnowError

_buffer = io.BytesIO()
with zipfile.ZipFile(_buffer, "w") as _archive:
    _archive.writestr("brown/ca01", "``/`` It's/pps+bez Town/nn-tl ?/. ?/.\n")
BROWN, SENTENCES = _buffer.getvalue(), ["“ it's town ?"]


@pytest.fixture(autouse=True)
def nothing_installed(tmp_path, monkeypatch):
    monkeypatch.setattr(nltk_data, "_nltk_folders", list)
    monkeypatch.setitem(nltk_data.CHECKSUMS, "brown", hashlib.sha256(BROWN).hexdigest())
    monkeypatch.setattr(download, "TIMEOUT_SECONDS", 0.5)
    monkeypatch.setattr(download, "FIRST_PAUSE_SECONDS", 0)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("NLTK_DATA", str(tmp_path / "nltk"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    before = os.umask(0o002)
    yield
    os.umask(before)


@pytest.fixture
def serve(tmp_path):
    """A library whose server gives these answers in turn: a status, a body, "stall" or "cut"."""
    answers = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            answer = answers.pop(0)
            body = answer if isinstance(answer, bytes) else BROWN
            self.send_response(answer if isinstance(answer, int) else 200)
            self.send_header("Content-Length", len(body))
            self.end_headers()
            self.wfile.write(body[:10] if isinstance(answer, str) else body)
            time.sleep(1 if answer == "stall" else 0)

    def library(*given):
        answers.extend(given)
        return Library(tmp_path / "cache", nltk_url=f"http://127.0.0.1:{http.server_port}")

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=[0.01]).start()
        yield library
        http.shutdown()
    assert not answers


def test_a_download_outlasts_stalls_and_is_private_whatever_the_umask(tmp_path, serve):
    library = serve("stall", 503, "cut", BROWN)
    assert library.tagged_brown() is None
    assert sentences_of(library.corpus("brown")) == SENTENCES
    assert library.tagged_brown().tags == ["``", "PPS+BEZ", "NN", "."]
    assert not any(path.stat().st_mode & 0o022 for path in tmp_path.glob("nltk/**/*"))


@pytest.mark.parametrize(
    ("answers", "cause"),
    [([404], "404"), ([b"<html>Log in first</html>"], "checksum"), ([503] * 6, "503")],
)
def test_a_failed_download_says_what_to_do_and_leaves_nothing(tmp_path, serve, answers, cause):
    with pytest.raises(CorpusUnavailableError, match=f"{cause}.*Set NLTK_DATA"):
        serve(*answers).corpus("brown")
    assert not list(tmp_path.glob("nltk/*/*"))


def test_without_a_network_nothing_is_retried(tmp_path, caplog):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(CorpusUnavailableError, match="refused"):
            Library(tmp_path / "cache", nltk_url=url).corpus("wsj")
    assert "retry" not in caplog.text


@POSIX_ONLY
@pytest.mark.skipif(version("nltk").startswith("3.9"), reason="NLTK has no such check yet")
def test_a_group_writable_archive_is_read_only_if_its_checksum_matches(tmp_path):
    (tmp_path / "nltk/corpora").mkdir(parents=True)
    (tmp_path / "nltk/corpora/brown.zip").write_bytes(BROWN)
    assert sentences_of(Library(tmp_path / "cache").corpus("brown")) == SENTENCES
    with zipfile.ZipFile(tmp_path / "nltk/corpora/brown.zip", "a") as archive:
        archive.writestr("brown/ca02", "planted/vbn\n")
    with pytest.raises(WinnowError, match="chmod -R go-w"):
        Library(tmp_path / "cache").corpus("brown")
