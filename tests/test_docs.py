import doctest
import json
import re

import pytest

from tests.support import ROOT, write
from winnow_torch import Checker
from winnow_torch.model.file import BUNDLED_MODEL
from winnow_torch.project import pipelines

PAGES = [
    *(ROOT / f"{name}.md" for name in ("README", "CONTRIBUTING", "CHANGELOG")),
    *sorted(ROOT.glob("docs/*.md")),
]


@pytest.mark.parametrize(
    "name", ["../README.md", "api.md", "architecture.md", "classifier.md", "clouds.md"]
)
def test_a_pages_example_holds(name):
    result = doctest.testfile(str(ROOT / "docs" / name), module_relative=False, encoding="utf-8")
    assert result.attempted and not result.failed


def test_the_readmes_example_prints_what_it_shows(winnow, tmp_path, monkeypatch):
    monkeypatch.setattr(pipelines, "BUNDLED_MODEL", BUNDLED_MODEL)  # not the tests' fixed one
    readme = PAGES[0].read_text("utf-8")
    text, shown = re.search(r'echo "(.*)" > note.txt\n.*\n(.*\n)', readme).groups()
    (tmp_path / "note.txt").write_text(text)
    assert winnow("check", "note.txt") == (1, shown, "")


def example(page, language):
    text = (ROOT / "docs" / page).read_text("utf-8")
    return re.search(f"```{language}\n(.*?)```", text, re.DOTALL)[1]


@pytest.mark.parametrize("part", example("checking.md", "markdown").split("\n\n"))
def test_each_marker_in_the_docs_silences_a_finding(part):
    checker, text = Checker(), part + "\nIt's not to late." * ("ignore-file" in part)
    assert checker.check(re.sub("<!--.*?-->", "", text), markup="markdown")
    assert not checker.check(text, markup="markdown")


def test_the_settings_in_the_docs_are_valid(winnow):
    write({"pyproject.toml": example("checking.md", "toml"), "a.md": "It's not to late."})
    assert winnow("check", "a.md")[::2] == (1, "")


def test_the_marked_error_in_the_docs_is_found(winnow):
    write({"errors.jsonl": example("scoring.md", "json")})
    assert json.loads(winnow("evaluate", "--format", "json", "errors.jsonl")[1])["recall"] == 1


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings_that_exist(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings]
