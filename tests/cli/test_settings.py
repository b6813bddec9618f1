"""Where settings come from, and which files they cover."""

import json
import os
import shutil
from pathlib import Path

import pytest

from tests.support import WRONG, paths_in, run, write

needs_git = pytest.mark.skipif(not shutil.which("git"), reason="needs git")


def test_a_chosen_file_takes_the_place_of_the_nearest(winnow):
    write({"a.md": WRONG, "b.md": WRONG, "winnow.toml": "= =", "ci/w.toml": 'exclude = ["/a.md"]'})
    assert paths_in(winnow("check", "--config", "ci/w.toml", ".")[1]) == ["b.md"]
    assert winnow("check", "--config", "none.toml", ".")[0] == 2


def test_settings_extend_others(winnow):
    write({f"docs/{name}.md": WRONG for name in "abc"} | {"docs/d.md": "Open the the file."})
    write({"base.toml": 'exclude = ["docs/a.md"]\ndisable = ["doubled", "homophone"]'})
    write(
        {"docs/winnow.toml": 'extend = "../base.toml"\nexclude = ["b.md"]\nenable = ["homophone"]'}
    )
    assert paths_in(winnow("check", "docs")[1]) == ["docs/c.md"]
    write({"loop/winnow.toml": 'extend = "b.toml"', "loop/b.toml": 'extend = "winnow.toml"'})
    status, _, errors = winnow("check", "loop")
    assert status == 2 and "extend leads back" in errors


def test_nearer_settings_do_not_bring_back_an_excluded_folder(winnow):
    files = {"vendor/lib/r.md": WRONG, "node_modules/r.md": WRONG}
    write(files | {"winnow.toml": 'exclude = ["vendor/"]', "vendor/lib/winnow.toml": ""})
    assert winnow("check", "--files", ".")[1] == ""
    assert winnow("check", "--force-exclude", "--write", "--unsafe-fixes", *files)[0] == 0
    assert {name: Path(name).read_text() for name in files} == files


def test_a_marker_silences_one_word(winnow):
    line = "We recieve the reqest."
    write({"a.md": f"{line} <!-- winnow: ignore-word reqest -->\n\n{line}\n"})
    write({"b.py": f"# winnow: ignore-word recieve, reqest\n# {line}\n"})
    output = winnow("check", "--format=json", "a.md", "b.py")[1]
    found = map(json.loads, output.splitlines())
    assert [(one["line"], one["written"]) for one in found] == [
        (1, "recieve"),
        (3, "recieve"),
        (3, "reqest"),
    ]


def test_ones_own_latex_commands_and_environments(winnow):
    write({"a.tex": f"\\todo{{{WRONG}}}\n\n\\begin{{demo}}\n{WRONG}\\end{{demo}}\n"})
    assert ":5:" in winnow("check", "a.tex")[1]
    write({"new/a.tex": Path("a.tex").read_text()})
    write({"new/winnow.toml": 'latex_prose = ["todo"]\nlatex_code = ["demo"]'})
    [line] = winnow("check", "new")[1].splitlines()
    assert ":1:" in line


@pytest.mark.parametrize("name", ["a.md.erb", "a.adoc.j2", "a.rst.jinja", "a.html.ejs"])
def test_a_template_is_read_without_its_code(winnow, name):
    write({name: f"<% x = 'their are three' %>\n\n{{{{ their are three }}}}.\n\n{WRONG}"})
    assert winnow("check", ".")[1].startswith(f"{name}:5:1:")


def test_a_file_may_start_with_a_dash(winnow):
    write({"-notes.md": WRONG})
    assert winnow("check", "--force-exclude", "-notes.md")[0] == 1


@needs_git
@pytest.mark.parametrize("setting", [";", "auto"])
def test_gits_comment_character_is_followed(winnow, setting):
    for command in (["init"], ["config", "core.commentChar", setting]):
        run(["git", *command])
    write({".git/COMMIT_EDITMSG": f"Fix it\n\n#12 {WRONG.lower()}\n; {WRONG}"})
    [line] = winnow("check", ".git/COMMIT_EDITMSG")[1].splitlines()
    assert ":3:" in line


def test_sarif_has_paths_from_the_repository_and_all_that_github_needs(winnow, monkeypatch):
    write({".git/HEAD": "", "docs/a.md": WRONG})
    monkeypatch.chdir("docs")
    [report] = json.loads(winnow("check", "--format=sarif", ".")[1])["runs"]
    [result] = report["results"]
    assert result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"] == "docs/a.md"
    assert result["partialFingerprints"]["primaryLocationLineHash"]
    for rule in report["tool"]["driver"]["rules"]:
        assert all(rule[key]["text"] for key in ("shortDescription", "fullDescription", "help"))


def test_a_diff_of_a_file_on_another_drive_has_its_whole_path(winnow, monkeypatch, tmp_path):
    def across_drives(*_):
        raise ValueError("path is on mount 'D:', start on mount 'C:'")

    write({"a.md": WRONG})
    monkeypatch.setattr(os.path, "relpath", across_drives)
    status, output, _ = winnow("check", "--diff", "--unsafe-fixes", "a.md")
    assert status == 1 and (tmp_path / "a.md").as_posix() in output


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"baseline_format": 1,\n<<<<<<< HEAD\n', "a merge conflict at line 2"),
        ('{"baseline_format": 1, "findings": [', "invalid JSON"),
        ('{"baseline_format": 1, "findings": [{}]}', "the key 'path' is missing"),
        ("[]", "must be an object"),
    ],
)
def test_a_broken_baseline_names_its_fault(winnow, content, cause):
    write({"a.md": WRONG, "b.json": content})
    status, _, errors = winnow("check", "--baseline", "b.json", "a.md")
    assert status == 2 and cause in errors


def test_top_level_keys_beside_our_table_are_refused(winnow):
    write({"a.md": WRONG, "winnow.toml": 'exclude = ["a.md"]\n[tool.winnow]\nsensitivity = 2'})
    status, _, errors = winnow("check", ".")
    assert status == 2 and "exclude must go under [tool.winnow]" in errors


@pytest.mark.parametrize(
    "content",
    [
        "recieve\n",
        "# cspell's, with a forbidden word\n!reqest\n\nRecieve # ours\n",
        "2\nrecieve/S\n*reqest\n",
        "personal_ws-1.1 en 1\nrecieve\n",
    ],
)
def test_a_word_list_may_be_another_checkers(winnow, content):
    write(
        {"a.md": "We recieve the reqest.", "d/w.txt": content, "winnow.toml": 'words = "d/w.txt"'}
    )
    [line] = winnow("check", "a.md")[1].splitlines()
    assert "reqest" in line


def test_the_personal_list_applies_everywhere(winnow, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "home"))
    write({"a.md": "We did not recieve it."})
    assert winnow("check", "a.md")[0] == 1
    write({"home/winnow/words.txt": "recieve"})
    assert winnow("check", "a.md")[0] == 0


def test_the_settings_name_a_baseline_a_dialect_and_more_files(winnow):
    write({"a.md": WRONG, "b.njk": "The colour of the sky is blue.\n"})
    winnow("check", "--write-baseline=known.json", ".")
    write({"winnow.toml": 'baseline = "known.json"\ndialect = "american"\ninclude = ["*.njk"]'})
    assert winnow("check", ".")[1].startswith("b.njk:1:5: colour -> color")
