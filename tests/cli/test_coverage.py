"""Which files a call covers, and that it never passes one over in silence."""

import os
import random
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support import RIGHT, WINNOW, WRONG, paths_in, run, write

FOLDERS = ["", "a/", "a/b/", "a/b/c/", "b/", "docs/", "docs/a/", "my d/", "café/"]
NAMES = ["a.md", "b.md", "keep.md", "x.txt", "#n.md", "!n.md", "[a].md", "A.MD"]
PATTERNS = [
    *("*", "*/", "*.md", "/*", "/a", "a", "a/", "a/*", "a/**", "**/b", "a/**/keep.md", "a/b"),
    *("keep.md", "/keep.md", "docs/**", "docs/*/", "?.md", "[ab].md", "[!a].md", "[a-", "**"),
    *("\\#n.md", "#n.md", "\\!n.md", "\\[a\\].md", "my d", "b.md  ", "b.md\\ ", "caf??", "a**md"),
    *("[[:upper:]].*", "**/a/*.md", "*/b", "a\\", "./a", "c/"),
]


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
@pytest.mark.parametrize("seed", range(40))
def test_ignore_rules_agree_with_git(winnow, monkeypatch, tmp_path, seed):
    def git(*arguments):
        return subprocess.run(["git", *arguments], capture_output=True, check=True).stdout

    generator = random.Random(seed)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / ".git" / "home"))
    git("init")
    write({folder + name: "" for folder in FOLDERS for name in NAMES})
    lists = [f"{folder}.gitignore" for folder in ["", *generator.sample(FOLDERS, 2)]]
    for name in [*lists, ".git/info/exclude", ".git/home/git/ignore"]:
        chosen = generator.sample(PATTERNS, generator.randint(0, 4))
        lines = ["# café", *(generator.choice(["", "", "!"]) + one for one in chosen)]
        text = generator.choice(["\n", "\r\n"]).join(lines)
        write({name: text.encode(generator.choice(["utf-8", "utf-8-sig", "cp1252"]))})
    listed = os.fsdecode(git("ls-files", "-z", "--others", "--exclude-standard")).split("\0")
    expected = {name for name in listed if name.endswith((".md", ".MD", ".txt"))}
    assert set(paths_in(winnow("check", "--files", ".")[1])) == expected


def test_a_folder_takes_in_source_files_only_on_request(winnow):
    write({"a.adoc": WRONG, "b.py": f"# {WRONG}", "c.json": "{}", "on/d.rs": f"// {WRONG}"})
    write({"on/winnow.toml": "comments = true"})
    assert paths_in(winnow("check", ".")[1]) == ["a.adoc", "on/d.rs"]
    assert paths_in(winnow("check", "--comments", ".")[1]) == ["a.adoc", "b.py", "on/d.rs"]


@pytest.mark.parametrize(
    ("files", "path", "said"),
    [
        ({"a.py": ""}, ".", "nothing was checked"),
        ({"a.json": "{}"}, "a.json", "a.json: passed over, since it is code or data"),
        ({"a.md": f"<!-- winnow: ignore-file -->\n{WRONG}"}, "a.md", "ignore-file"),
        ({"a.md": f"\n<!-- winnow: off -->\n{WRONG}"}, "a.md", "a.md:2: warning: 'winnow: off'"),
        ({"a.md": "<!-- winnow: ingore -->"}, "a.md", "a.md:1: warning: 'winnow: ingore'"),
        ({"a.md": "<!-- winnow-disable -->"}, "a.md", "has no effect"),
    ],
)
def test_what_is_not_checked_is_said(winnow, files, path, said):
    write(files)
    status, output, errors = winnow("check", path)
    assert (status, output) == (0, "")
    assert said in errors


def test_force_exclude_applies_the_settings_to_named_files(winnow):
    write({"winnow.toml": 'exclude = ["vendor/"]', "vendor/deep/a.md": WRONG})
    assert winnow("check", "vendor/deep/a.md")[0] == 1
    status, _, errors = winnow("check", "--force-exclude", "vendor/deep/a.md")
    assert status == 0
    assert "exclude names it" in errors


def test_standard_input_takes_the_markup_and_settings_of_its_name(tmp_path):
    def check(name, *options):
        command = [*WINNOW, "check", "--stdin-filename", name, *options]
        return run(command, input=f"x = 1  # {WRONG}", cwd=tmp_path).stdout

    write({tmp_path / "winnow.toml": 'exclude = ["old/"]'})
    assert check("a.py").startswith("a.py:1:10: Their")
    assert check("old/a.py", "--write") == f"x = 1  # {RIGHT}"
    assert check("old/a.py", "--write", "--force-exclude") == f"x = 1  # {WRONG}"


def test_winnow_toml_wins_over_pyproject_and_accepts_phrases(winnow):
    write({"pyproject.toml": "[tool.winnow]\nsensitivity = 1e-9", "a.txt": WRONG + "Its not so."})
    Path("winnow.toml").write_text('accept = ["THEIR  are three"]')
    assert winnow("check", "a.txt")[1].startswith("a.txt:2:1: Its")


SRT = (
    "1\n00:00:01,000 --> 00:00:02,000\nIt is much <i>larger</i>\n\n"
    "2\n00:00:02,000 --> 00:00:03,000\n"
)
VTT = "WEBVTT\n\nNOTE their are three\n\n00:01.000 --> 00:02.000\n<v Ann>It is much larger\n\n"


@pytest.mark.parametrize(
    ("name", "frame"),
    [
        ("a.srt", SRT + "{} the other one.\n"),
        ("a.vtt", VTT + "00:02.000 --> 00:03.000 line:0\n{} the other one.\n"),
        ("a.md", "---\nslug: their are three\ntitle: It is much larger {} the other one\n---\n"),
        ("b.md", "+++\ndescription = 'It is much larger {} the other one.'\n+++\n"),
        ("a.Rnw", "<<a>>=\ntheir are three\n@\nIt is much larger {} the other one.\n"),
    ],
)
def test_subtitles_front_matter_and_sweave_are_read_and_fixed(winnow, name, frame):
    write({name: frame.format("then")})
    assert len(winnow("check", "--write", ".")[1].splitlines()) == 1
    assert Path(name).read_text() == frame.format("than")


@pytest.mark.parametrize(
    "other",
    [
        "Das ist nicht der Weg, und wir haben ihn auch nicht mit dem Hund gesehen.",
        '<p lang="fr">We saw the dog on the road, and then we went home to the farm.</p>',
    ],
)
def test_passing_over_much_of_a_text_for_its_language_is_said(winnow, other):
    english = "We saw the dog on the road, and then we went home to the farm.\n\n"
    write({"much.md": english * 5 + f"{other}\n\n" * 5, "little.md": english * 19 + other})
    [line] = winnow("check", ".")[2].splitlines()
    assert re.search(r"much.md.* [45]\d% of its text was not checked.*another language", line)
