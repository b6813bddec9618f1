import errno
import os
import sys
from pathlib import Path

import pytest

from tests.support import POSIX_ONLY, RIGHT, WINNOW, WRONG, kill_when, run
from winnow_torch import WinnowError
from winnow_torch.project.rewriting import rewrite


@pytest.fixture
def path(tmp_path):
    (tmp_path / "a.txt").write_text(WRONG)
    return tmp_path / "a.txt"


@POSIX_ONLY
def test_permissions_and_links_stay_and_a_clean_file_is_not_touched(winnow, path):
    path.chmod(0o751)
    Path("link.txt").symlink_to("a.txt")
    assert winnow("check", "--write", "link.txt")[0] == 0
    assert (path.read_text(), path.stat().st_mode & 0o777) == (RIGHT, 0o751)
    assert Path("link.txt").is_symlink()
    before = path.stat()
    winnow("check", "--write", "a.txt")
    assert (path.stat().st_ino, path.stat().st_mtime_ns) == (before.st_ino, before.st_mtime_ns)


@pytest.mark.parametrize(
    ("hinder", "cause"),
    [(lambda p: p.chmod(0o444), "read-only"), (lambda p: os.link(p, "b"), "hard links")],
)
def test_a_file_that_cannot_be_replaced_safely_is_refused(winnow, path, hinder, cause):
    hinder(path)
    status, _, errors = winnow("check", "--write", "a.txt")
    assert (status, path.read_text()) == (2, WRONG)
    assert cause in errors


def test_a_file_that_changed_since_it_was_read_is_refused(path):
    with pytest.raises(WinnowError, match="changed since"):
        rewrite(path, b"what was read", b"new")
    assert (path.read_text(), os.listdir(path.parent)) == (WRONG, ["a.txt"])


def test_a_write_that_runs_out_of_room_loses_nothing(path):
    resource = pytest.importorskip("resource")

    def no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10))

    environment = {"PYTHONDONTWRITEBYTECODE": "1"}
    result = run([*WINNOW, "check", "--write", path], preexec_fn=no_room, env=environment)
    assert (result.returncode, result.stderr) == (2, f"winnow: {path}: File too large\n")
    assert (path.read_text(), os.listdir(path.parent)) == (WRONG, ["a.txt"])


def test_a_disk_that_reports_being_full_only_at_the_end_loses_nothing(winnow, path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    status, _, errors = winnow("check", "--write", "a.txt")
    assert (status, path.read_text(), os.listdir()) == (2, WRONG, ["a.txt"])
    assert "No space left" in errors


def test_a_kill_during_the_write_leaves_the_old_file_whole(path):
    slow_disk = "import os, time; os.fsync = lambda _: time.sleep(60); "
    command = [sys.executable, "-c", slow_disk + WINNOW[-1], "check", "--write", path]
    kill_when(command, lambda: any(draft.stat().st_size for draft in path.parent.glob(".*.tmp")))
    assert path.read_text() == WRONG
    assert run([*WINNOW, "check", "--write", path.parent]).returncode == 0
    assert path.read_text() == RIGHT


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.py", "x = their is None\n"),
        ("a.sql", "SELECT CASE WHEN a is larger then b END;\n"),
        ("a.json", '{"a": "Their are three doors."}\n'),
        ("a.hs", "-- Their are three doors.\n"),
        ("Makefile", "all:\n\techo Their are three doors.\n"),
        ("requirements.txt", WRONG),
        ("script", "#!/usr/bin/env perl\nprint their are three doors;\n"),
        ("unknown.xyz", "set x = 1;\nlet y = 2;\nTheir are three doors.\nend\n"),
    ],
)
def test_code_and_data_are_never_rewritten(winnow, name, text):
    Path(name).write_text(text)
    winnow("check", "--write", "--unsafe-fixes", "--sensitivity=1000", name)
    assert Path(name).read_text() == text


def test_a_file_of_no_known_kind_is_rewritten_if_plainly_prose_or_said_to_be(winnow):
    mixed = "a: 1\nb: 2\n\n"
    Path("letter").write_text(WRONG), Path("mixed").write_text(mixed + WRONG)
    assert "mixed: not fixed" in winnow("check", "--write", "letter", "mixed")[2]
    assert (Path("letter").read_text(), Path("mixed").read_text()) == (RIGHT, mixed + WRONG)
    assert winnow("check", "--write", "--markup=text", "mixed")[0] == 0
    assert Path("mixed").read_text() == mixed + RIGHT


def test_an_unsafe_fix_is_held_back_counted_and_applied_on_request(winnow):
    page = Path("a.md")
    page.write_text(f"See [[their are three doors]].\n\n{WRONG}")
    status, _, errors = winnow("check", "--write", page)
    assert (status, page.read_text()) == (1, f"See [[their are three doors]].\n\n{RIGHT}")
    assert "held back 1 fix" in errors
    assert winnow("check", "--write", "--unsafe-fixes", page)[0] == 0
    assert "[[there are" in page.read_text()


@POSIX_ONLY
def test_writing_goes_on_when_nobody_reads_the_output(tmp_path):
    for number in range(30):
        (tmp_path / f"{number}.md").write_text("We did not recieve the letter.\n\n" * 20)
    reading, writing = os.pipe()
    os.close(reading)
    options = {"capture_output": False, "stdout": writing, "stderr": writing}
    result = run([*WINNOW, "check", "--write", "."], cwd=tmp_path, **options)
    os.close(writing)
    assert result.returncode == 0
    assert not any("recieve" in path.read_text() for path in tmp_path.iterdir())
