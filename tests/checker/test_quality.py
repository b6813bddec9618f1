"""The bundled model, by floors over many sentences. It gets some of them wrong.

The sentences are model-written. In each, {written|meant} is the error and its fix.
"""

import re

import pytest

from tests.support import ROOT
from winnow_torch import Checker

ERROR = re.compile(r"\{(.*?)\|(.*?)\}")


def sentences(name):
    lines = (ROOT / "tests" / "data" / f"{name}.txt").read_text("utf-8").splitlines()
    return [(ERROR.sub(r"\1", line), ERROR.sub(r"\2", line)) for line in lines]


@pytest.fixture(scope="module")
def bundled():
    return Checker()


@pytest.mark.parametrize(
    ("name", "floor"), [("confusions", 0.7), ("misspellings", 0.8), ("slips", 0.55)]
)
def test_most_errors_are_mended(bundled, name, floor):
    pairs = sentences(name)
    missed = [wrong for wrong, right in pairs if bundled.fix(wrong, unsafe=True) != right]
    assert len(missed) <= (1 - floor) * len(pairs), missed


def test_right_sentences_are_left_alone_and_safe_fixes_are_right(bundled):
    pairs = [pair for name in ("confusions", "misspellings", "slips") for pair in sentences(name)]
    flagged = [right for _, right in pairs if bundled.check(right)]
    assert len(flagged) <= 0.03 * len(pairs), flagged
    assert all(bundled.fix(right) == right for _, right in pairs)
    mended = [wrong for wrong, right in pairs if bundled.fix(wrong) == right]
    assert len(mended) >= 0.25 * len(pairs)
