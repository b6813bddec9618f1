import json
import shutil
import subprocess
import textwrap

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import PIECES, fixed_checker
from winnow_torch.checker.findings import apply, changes_of
from winnow_torch.markup import prose
from winnow_torch.markup.formats import DOCUMENTS, MARKUPS
from winnow_torch.project import rewriting
from winnow_torch.text.reading import decode

TEXTS = st.lists(st.sampled_from(PIECES) | st.text(max_size=3), max_size=40).map("".join)
SENTENCES = [
    "Their are three doors.",
    "The soup is to hot to eat, and its not true that she is older then her brother.",
    "The guests maybe asked to leave.",
    '"Your not going," he said, "to loose the game."',
    "Well, may be he did not see it.",
    "All is well.",
]


@pytest.fixture(scope="module")
def eager():
    return fixed_checker(sensitivity=1e6, enable=["style"])


@pytest.mark.parametrize("markup", MARKUPS)
@settings(max_examples=settings().max_examples // 4)
@given(text=TEXTS, adapt=st.booleans())
def test_any_text_is_checked_and_findings_point_at_the_written_word(eager, markup, text, adapt):
    if markup == "notebook":
        text = json.dumps({"cells": [{"cell_type": "markdown", "source": text.splitlines(True)}]})
    assert len(prose(text, markup)) == len(text)
    done = 0
    for finding in eager.check(text, markup=markup, adapt=adapt):
        assert text[finding.start : finding.end] == finding.written != finding.suggestion
        assert finding.start >= done
        done = finding.end


@pytest.mark.parametrize("markup", sorted(DOCUMENTS.keys() - {"notebook"}))
@settings(max_examples=settings().max_examples // 5)
@given(st.lists(st.sampled_from(SENTENCES), min_size=1, max_size=4), st.integers(1, 70))
def test_rewrapping_a_paragraph_changes_no_finding(checker, markup, sentences, width):
    def found(text):
        return [(f.suggestion.split(), f.confidence) for f in checker.check(text, markup=markup)]

    paragraph = " ".join(sentences)
    assert found(textwrap.fill(paragraph, width, break_long_words=False)) == found(paragraph)


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
@given(
    st.lists(
        st.sampled_from([*SENTENCES, "Well, may\nbe so.", " ", "\n", "\r\n", "\r", "§\n" * 7])
    ),
    st.sampled_from(["utf-8", "utf-8-sig", "cp1252", "utf-16"]),
    st.sampled_from(["a.txt", "my café.txt", 'a"b.txt']),
)
def test_the_diff_gives_what_write_gives(eager, tmp_path_factory, pieces, encoding, name):
    text = "".join(pieces) + " Their are three."
    data = text.encode(encoding)
    findings = eager.check(text)
    edits = rewriting.byte_edits(name, data, decode(data, name), changes_of(findings))
    assert rewriting.edited(data, edits) == apply(text, findings).encode(encoding) != data

    folder = tmp_path_factory.mktemp("diff")
    (folder / name).write_bytes(data)
    patch = rewriting.patch(name, data, edits)
    subprocess.run(["git", "apply", "--whitespace=nowarn"], input=patch, cwd=folder, check=True)
    assert (folder / name).read_bytes() == rewriting.edited(data, edits)
