import errno
import os
import resource
import sys
from pathlib import Path

import pytest

from tests.support import WINNOW, kill_when, run
from winnow_torch import WinnowError
from winnow_torch.cli.fixes import rewrite

WRONG, RIGHT = "Their are three doors.\n", "There are three doors.\n"


@pytest.fixture
def path(tmp_path):
    (tmp_path / "a.txt").write_text(WRONG)
    return tmp_path / "a.txt"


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
