import random
import weakref

import pytest

from tests.markup.test_markup import SAMPLES
from tests.support import FIXED_MODEL, PIECES
from winnow_torch.checker import live
from winnow_torch.checker.document import Document
from winnow_torch.checker.pipeline import Pipeline
from winnow_torch.markup import prose, rereading
from winnow_torch.model.file import load_model

PARAGRAPHS = [
    "Their are three doors. The soup is to hot to eat.",
    "I think its to late.\nThe call returns a error.",
    "Nothing is wrong with this one, which is read form the the file.",
    "All is well.",
]
KEYS = [*"aeinost ,.\n", "", "", "\n\n"]


def edits(markup, seed, count):
    """A document, and then the same after each of some random edits."""
    generator = random.Random(seed)
    blocks = generator.choices(PARAGRAPHS, k=14) + generator.choices(SAMPLES[markup], k=5)
    generator.shuffle(blocks)
    text = "\n\n".join(blocks).replace("\n", "\r\n" if seed % 3 == 1 else "\n")
    for _ in range(count):
        yield text
        at = generator.randrange(len(text) + 1)
        new = generator.choice(KEYS if generator.random() < 0.8 else PIECES)
        text = text[:at] + new + text[at + generator.choice([0, 0, 1, 1, 9]) :]


@pytest.mark.parametrize(
    "markup", ["text", "markdown", "rst", "html", "latex", "mdx", "asciidoc", "org", "typst"]
)
def test_reading_again_around_an_edit_equals_reading_it_all(markup):
    for seed in range(4):
        old, *later = edits(markup, seed, 50)
        for new in later:
            assert rereading.prose_after_edit(old, prose(old, markup), new, markup) == prose(
                new, markup
            )
            old = new


def test_a_keystroke_in_prose_reads_only_the_paragraphs_around_it(monkeypatch):
    old = "\n\n".join(PARAGRAPHS * 50)
    painted, sizes = prose(old, "markdown"), []
    monkeypatch.setattr(
        rereading, "prose", lambda text, markup: sizes.append(len(text)) or prose(text, markup)
    )
    rereading.prose_after_edit(old, painted, f"{old[:5000]}x{old[5000:]}", "markdown")
    assert 0 < sum(sizes) < len(old) / 10


@pytest.mark.parametrize(
    ("seed", "markup"), list(enumerate(["markdown", "latex", "text", "python"]))
)
def test_live_findings_equal_those_of_a_whole_check(monkeypatch, seed, markup):
    monkeypatch.setattr(live, "_STALE_CHUNKS", 10)
    pipeline = Pipeline(load_model(FIXED_MODEL), sensitivity=3)
    first, *later = edits(markup, seed, 50)
    check = live.LiveCheck(pipeline, first, markup)
    assert check.findings or markup == "python"
    for text in later:
        check.update(text)
        whole = Document(text, markup)
        assert [check.findings] == pipeline.check([whole])
        assert len(check.document.layout.tokenizer) < len(whole.layout.tokenizer) + 60


def test_an_old_version_is_freed_without_the_garbage_collector(checker):
    check = live.LiveCheck(checker._pipeline, "I know its not true.", "text")
    old = weakref.ref(check.document)
    check.update("I know its not true at all.")
    assert old() is None
