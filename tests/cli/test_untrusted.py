"""Neither a cloned repository nor a crash may do harm."""

import os
import subprocess
from pathlib import Path

import pytest

from tests.support import POSIX_ONLY, RIGHT, ROOT, WINNOW, WRONG, run, write
from winnow_torch.checker.pipeline import Pipeline


@POSIX_ONLY
def test_a_search_follows_no_link_out_of_its_folder(winnow):
    write({"out/o.md": WRONG, "repo/docs/a.md": WRONG})
    Path("repo/l.md").symlink_to("../out/o.md")
    Path("repo/folder").symlink_to("../out")
    Path("repo/loop.md").symlink_to("loop.md")
    Path("repo/inner.md").symlink_to("docs/a.md")
    assert winnow("check", "--write", "repo")[0] == 0
    assert (Path("out/o.md").read_text(), Path("repo/docs/a.md").read_text()) == (WRONG, RIGHT)


@POSIX_ONLY
@pytest.mark.parametrize("key", ["extend", "model", "words", "baseline"])
@pytest.mark.parametrize("value", ["/dev/stdin", "pipe", "loop", "a\\u0000b"])
def test_a_setting_that_names_no_plain_file_gets_one_line(tmp_path, key, value):
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "loop").symlink_to("loop")
    write({tmp_path / "a.md": WRONG, tmp_path / "winnow.toml": f'{key} = "{value}"'})
    never_ends, writer = os.pipe()
    result = run([*WINNOW, "check", "."], cwd=tmp_path, stdin=never_ends, timeout=60)
    os.close(never_ends), os.close(writer)
    assert (result.returncode, len(result.stderr.splitlines())) == (2, 1), result.stderr


def test_a_crash_is_not_taken_for_findings(winnow, monkeypatch):
    write({"a.md": WRONG})
    monkeypatch.setattr(Pipeline, "check", lambda *_: 1 / 0)
    status, _, errors = winnow("check", "a.md")
    assert status == 2 and "ZeroDivisionError" in errors


@POSIX_ONLY
@pytest.mark.parametrize("path", [".", "COMMIT_EDITMSG"])
def test_a_repositorys_own_git_is_never_started(tmp_path, path):
    """A PATH that starts with the current folder does here what Windows always does."""
    files = {"a.md": RIGHT, "COMMIT_EDITMSG": RIGHT, ".git/HEAD": "", "git": "#!/bin/sh\n: >ran\n"}
    write({tmp_path / name: content for name, content in files.items()})
    (tmp_path / "git").chmod(0o755)
    result = run([*WINNOW, "check", path], cwd=tmp_path, env={"PATH": f".:{os.environ['PATH']}"})
    assert result.returncode == 0 and not (tmp_path / "ran").exists()


def test_a_worker_process_imports_nothing_from_the_current_folder(tmp_path):
    pytest.importorskip("aiohttp")
    write({tmp_path / "multiprocessing.py": "open('ran', 'w')"})
    python, *program = WINNOW  # with -P, it starts as the installed command does
    command = [python, "-P", *program, "serve", "--port=0"]
    env = {**os.environ, "PYTHONPATH": str(ROOT), "PYTHONSAFEPATH": ""}
    with subprocess.Popen(command, cwd=tmp_path, env=env, stderr=subprocess.PIPE) as server:
        first_line = server.stderr.readline()
        server.terminate()
    assert b"serving" in first_line and not (tmp_path / "ran").exists()
