import doctest
import re

import pytest

from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("name", ["api.md", "classifier.md"])
def test_a_pages_example_holds(name):
    result = doctest.testfile(str(ROOT / "docs" / name), module_relative=False, encoding="utf-8")
    assert result.attempted and not result.failed


def test_the_readmes_example_prints_what_it_shows(winnow, tmp_path):
    readme = PAGES[0].read_text("utf-8")
    text, shown = re.search(r'echo "(.*)" > note.txt\n.*\n(.*\n)', readme).groups()
    (tmp_path / "note.txt").write_text(text)
    assert winnow("check", "note.txt") == (1, shown, "")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings_that_exist(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
