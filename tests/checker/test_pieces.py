"""A long document is checked a piece at a time."""

import pytest

from tests.support import RIGHT, WRONG, write
from winnow_torch import WinnowError
from winnow_torch.checker import pieces, pipeline
from winnow_torch.checker.document import Document
from winnow_torch.checker.live import LiveCheck


@pytest.fixture
def largest(monkeypatch):
    """The most tokens that were read at once."""
    sizes, proposals = [], pipeline.Pipeline.proposals

    def counted(self, passages, detectors):
        sizes.append(sum(len(passage.tokens) for passage in passages))
        return proposals(self, passages, detectors)

    monkeypatch.setattr(pipeline.Pipeline, "proposals", counted)
    return sizes


@pytest.mark.parametrize("adapt", [False, True])
@pytest.mark.parametrize("text", ["We did not recieve it. It is so. " * 60, "recieve the " * 300])
def test_pieces_are_bounded_and_lose_no_finding(checker, monkeypatch, largest, text, adapt):
    whole = [finding.start for finding in checker.check(text, adapt=adapt)]
    monkeypatch.setattr(pieces, "MOST_TOKENS", 100)
    largest.clear()
    assert [finding.start for finding in checker.check(text, adapt=adapt)] == whole != []
    assert max(largest) < 200


def test_an_editor_gets_the_same_findings(checker, monkeypatch):
    monkeypatch.setattr(pieces, "MOST_TOKENS", 100)
    text = (WRONG + RIGHT * 5) * 12
    live = LiveCheck(checker._pipeline, text, "text")
    live.update(text := "We recieve it. " + text)
    assert live.findings == checker._pipeline.check([Document(text)])[0]


def test_too_many_findings_fail_only_their_own_file(winnow, monkeypatch):
    monkeypatch.setattr(pipeline, "MOST_FINDINGS", 3)
    write({"a.md": "We did not recieve it. " * 5, "b.md": WRONG})
    status, output, errors = winnow("check", ".")
    assert (status, output[:5]) == (2, "b.md:") and "a.md: it has more than the limit" in errors


@pytest.mark.parametrize(("markup", "lines"), [("markdown", 800_000), ("text", 4_100_000)])
def test_a_text_whose_structure_would_not_fit_in_memory_is_refused(checker, markup, lines):
    with pytest.raises(WinnowError, match="line ends and punctuation"):
        checker.check("- a\n" * lines, markup=markup)
