"""Reports for CI services, and baselines."""

import json
from pathlib import Path

import pytest

from tests.support import POSIX_ONLY, RIGHT, WRONG, paths_in, write


@pytest.fixture(autouse=True)
def outside_ci(monkeypatch):
    for name in ("GITHUB_WORKSPACE", "GITHUB_ACTIONS", "CI_PROJECT_DIR"):
        monkeypatch.delenv(name, raising=False)


def test_sarif_gives_places_and_fixes_that_work(winnow):
    line = f"😀 {WRONG}"
    write({"my docs/é.md": f"One.\r\n\r\n{line}", "bad.ipynb": "{"})
    status, output, _ = winnow("check", "--format=sarif", ".")
    log = json.loads(output)
    [run] = log["runs"]
    [result] = run["results"]
    assert (status, log["version"], run["columnKind"]) == (2, "2.1.0", "unicodeCodePoints")
    assert not run["invocations"][0]["executionSuccessful"]
    assert run["tool"]["driver"]["rules"][result["ruleIndex"]]["id"] == result["ruleId"]
    place = result["locations"][0]["physicalLocation"]
    assert place["artifactLocation"]["uri"] == "my%20docs/%C3%A9.md"
    assert place["region"] == {"startLine": 3, "startColumn": 3, "endLine": 3, "endColumn": 8}
    [change] = result["fixes"][0]["artifactChanges"][0]["replacements"]
    assert change == {"deletedRegion": place["region"], "insertedContent": {"text": "There"}}


def test_without_findings_the_reports_are_still_documents(winnow):
    write({"a.md": RIGHT})
    assert json.loads(winnow("check", "--format=sarif", ".")[1])["runs"][0]["results"] == []
    assert json.loads(winnow("check", "--format=gitlab", ".")[1]) == []


def test_fingerprints_are_distinct_and_outlast_moved_lines(winnow):
    def issues(text):
        write({"d/a.md": text})
        return json.loads(winnow("check", "--format=gitlab", "./d")[1])

    before, after = issues(WRONG * 2), issues(f"# New\n\n{WRONG * 2}")
    assert after[0]["location"] == {"path": "d/a.md", "lines": {"begin": 3, "end": 3}}
    assert {"description", "check_name", "severity"} < after[0].keys()
    first, second = (one["fingerprint"] for one in before)
    assert [first, second] == [one["fingerprint"] for one in after]
    assert first != second


@POSIX_ONLY  # for its file's name
def test_github_gets_escaped_paths_and_an_inclusive_last_column(winnow):
    write({"a,b:%\n.md": WRONG})
    [line] = winnow("check", "--format=github", ".")[1].splitlines()
    fields = "title=winnow (homophone),file=a%2Cb%3A%25%0A.md,line=1,endLine=1,col=1,endColumn=5"
    assert line.startswith(f'::warning {fields}::Write "There" for "Their"')


@POSIX_ONLY
@pytest.mark.parametrize("form", ["text", "json", "sarif", "gitlab", "github"])
def test_no_name_becomes_a_command_or_a_control_sequence(winnow, form):
    write({"::error::x.md": WRONG, "a\n::stop-commands::##[error]\x1b[2J\x9b.md": WRONG})
    write({"b\n::error::\x1b.ipynb": "{"})
    _, output, errors = winnow("check", f"--format={form}", "--explain", ".")
    for line in (output + errors).split("\n"):
        assert line.isprintable() and "##[" not in line
        assert not line.lstrip().startswith("::") or line.startswith("::warning title=winnow")


def test_with_a_baseline_only_new_findings_fail(winnow, monkeypatch):
    write({"d/a.md": WRONG, "d/b.md": WRONG})
    assert winnow("check", "--write-baseline=known.json", "d")[0] == 0
    write({"d/a.md": "# A new title\n\n" + WRONG.replace(" three", "\nthree")})
    assert winnow("check", "--baseline=known.json", "d") == (0, "", "")
    write({"d/b.md": WRONG * 2, "d/c.md": WRONG})
    monkeypatch.chdir("d")
    status, output, _ = winnow("check", "--baseline=../known.json", ".")
    assert (status, paths_in(output)) == (1, ["b.md", "c.md"])


def test_a_baseline_keeps_other_files_entries_and_overwrites_no_stranger(winnow):
    write({"a.md": WRONG, "b.md": WRONG})
    winnow("check", "--write-baseline=known.json", ".")
    assert "holds 2 findings" in winnow("check", "--write-baseline=known.json", "a.md")[2]
    status, _, errors = winnow("check", "--write-baseline", "a.md", "b.md")
    assert (status, Path("a.md").read_text()) == (2, WRONG)
    assert "not a baseline" in errors


def test_a_baseline_of_format_1_still_excuses_its_finding(winnow):
    entry = {"path": "a.md", "written": "their", "suggestion": "there"}
    stored = {"baseline_format": 1, "findings": [{**entry, "context": "their are three"}]}
    write({"a.md": WRONG, "known.json": json.dumps(stored)})
    assert winnow("check", "--baseline=known.json", "a.md") == (0, "", "")
