import json
import os
import subprocess
import unicodedata
from pathlib import Path

import pytest

from tests.support import POSIX_ONLY, RIGHT, ROOT, WINNOW, WRONG, paths_in, run, write
from winnow_torch import __version__
from winnow_torch.text import reading


def test_findings_and_exit_statuses(winnow):
    write({"bad.txt": WRONG, "good.txt": RIGHT, "empty.md": ""})
    assert winnow("check", "good.txt", "empty.md") == (0, "", "")
    assert winnow("check", "bad.txt", "./bad.txt") == (
        1,
        "bad.txt:1:1: Their -> There (0.99)\n",
        "",
    )
    assert '"there" usually comes before "are"' in winnow("check", "--explain", "bad.txt")[1]
    assert winnow("check", "--diff", "bad.txt")[1].endswith(f"@@\n-{WRONG}+{RIGHT}")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_every_way_of_saving_gives_the_same_finding_and_is_kept(winnow, encoding, end):
    text = f"A café.{end}{end}She’s\xa0sure\tthat its not tr\xadue."
    name = unicodedata.normalize("NFC", "my café.txt")
    write({name: text.encode(encoding)})
    finding = json.loads(winnow("check", "--format", "json", name)[1])
    assert 0.5 < finding.pop("confidence") <= 1
    assert len(finding.pop("alternatives")) <= 4
    start = text.index("its")
    place = {"path": name, "line": 3, "column": 17, "start": start, "end": start + 3}
    assert finding == {
        **place,
        "written": "its",
        "suggestion": "it’s",
        "kind": "homophone",
        "safe": True,
        "guess": False,
    }
    assert winnow("check", "--write", name)[0] == 0
    assert Path(name).read_bytes() == text.replace("its", "it’s").encode(encoding)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("missing.txt", None, "No such file"),
        ("image.txt", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
        ("letter.docx", b"PK\x03\x04", "damaged"),
        ("paper.pdf", b"%PDF-1.4", "pdftotext"),
        ("russian.txt", "Привет".encode("cp1251"), "--encoding"),
        ("large.txt", b"a " * 600, "limit"),
        ("deep.md", b">" * 500, "nested"),
    ],
)
def test_a_bad_file_gets_one_line_and_the_rest_are_checked(
    winnow, monkeypatch, name, content, cause
):
    monkeypatch.setattr(reading, "MAX_DOCUMENT_BYTES", 1000)
    write({"bad.txt": WRONG} | ({name: content} if content else {}))
    status, output, errors = winnow("check", name, "bad.txt")
    [line] = errors.splitlines()
    assert (status, paths_in(output)) == (2, ["bad.txt"])
    assert name in line
    assert cause in line


def test_a_folder_honours_gitignore_and_the_config_and_passes_over_other_kinds(winnow):
    names = ["a.md", "b.py", "build/a.md", "d/a.txt", "d/keep.txt", "d/x.rst", "vendor/a.md"]
    write(dict.fromkeys([*names, "node_modules/a.md"], WRONG))
    write({".gitignore": "build/\n*.txt\n", "d/.gitignore": "!keep.txt\n/x.rst\n", "c.md": b"\0\1"})
    write({"pyproject.toml": '[tool.winnow]\nexclude = ["vendor"]\n'})
    status, output, errors = winnow("check", ".")
    assert (status, paths_in(output), errors) == (1, ["a.md", "d/keep.txt"], "")
    assert paths_in(winnow("check", "d")[1]) == ["d/keep.txt"]
    assert paths_in(winnow("check", "build", "d/a.txt")[1]) == ["build/a.md", "d/a.txt"]


@pytest.mark.parametrize(
    ("setting", "option"),
    [
        ("sensitivity = 1e-9", "--sensitivity=1"),
        ('disable = ["their, there"]', "--enable=their,there"),
    ],
)
def test_the_config_applies_and_an_option_overrides_it(winnow, setting, option):
    write({"d/a.txt": WRONG, "pyproject.toml": f"[tool.winnow]\n{setting}"})
    assert (winnow("check", "d/a.txt")[0], winnow("check", option, "d/a.txt")[0]) == (0, 1)


@pytest.mark.parametrize("setting", ["sensitivty = 2", "exclude = 'a'", "sensitivity = 0", "="])
def test_a_wrong_config_is_named_once(winnow, setting):
    write({"a.txt": WRONG, "b.txt": WRONG, "pyproject.toml": f"[tool.winnow]\n{setting}"})
    status, _, errors = winnow("check", "a.txt", "b.txt")
    assert (status, errors.count("pyproject.toml"), errors.count("\n")) == (2, 1, 1)


def test_adapting_learns_across_files(winnow):
    write({f"{n}.txt": "He served in Operation Desert Storm." for n in range(17)})
    write({"odd.txt": "He served in Operation Dessert Storm."})
    assert winnow("check", ".")[0] == 0
    assert paths_in(winnow("check", "--adapt", ".")[1]) == ["odd.txt"]


def test_standard_input_and_version():
    assert run([*WINNOW, "check", "--write", "-"], input=WRONG).stdout == RIGHT
    assert run([*WINNOW, "check", "-"], input=WRONG).stdout.startswith("-:1:1: Their")
    assert run([*WINNOW, "--version"]).stdout == f"winnow {__version__}\n"


@POSIX_ONLY
@pytest.mark.parametrize("option", ["--explain", "--diff"])
def test_a_terminal_shows_context_and_never_a_users_escape_codes(tmp_path, option):
    path = tmp_path / "a\x1b[5m.txt"
    path.write_text("Their are three doors \x1b]0;title\x07 \u202e here.")
    ours, theirs = os.openpty()
    environment = {"PYTHONPATH": str(ROOT), "TERM": "xterm"}
    subprocess.run([*WINNOW, "check", option, path], stdout=theirs, env=environment, check=False)
    shown = os.read(ours, 10_000).decode()
    os.close(ours), os.close(theirs)
    assert r"are three doors \x1b]0;title\x07 \u202e" in shown
    assert "\x1b[5m" not in shown
    assert ("\x1b[31mTheir" in shown) == (option == "--explain")


def test_many_processes_print_what_one_does(tmp_path):
    filler = "All is well in this house.\n\n" * 2000
    write({tmp_path / f"{n:02}.md": filler + WRONG * (n % 3) for n in range(9)})
    write({tmp_path / "04.ipynb": "{"})
    one, two = (run([*WINNOW, "check", f"--jobs={n}", "."], cwd=tmp_path) for n in (1, 2))
    assert (one.returncode, one.stdout, one.stderr) == (two.returncode, two.stdout, two.stderr)
    assert (one.returncode, one.stdout.count("\n"), one.stderr.count("\n")) == (2, 9, 1)


@POSIX_ONLY
def test_a_terminal_gets_a_progress_bar_for_many_files(tmp_path):
    write({tmp_path / f"{n}.txt": RIGHT for n in range(60)})
    ours, theirs = os.openpty()
    pytest.importorskip("termios").tcsetwinsize(theirs, (24, 80))
    run([*WINNOW, "check", tmp_path], capture_output=False, stderr=theirs)
    assert b"/60" in os.read(ours, 10_000)
    os.close(ours), os.close(theirs)
