"""No fix may change what a document's markup means."""

import ast
import json
import random
import re
from dataclasses import replace

import pytest
from markdown_it import MarkdownIt

from tests.markup.test_markup import MARKDOWN, SAMPLES
from tests.support import fixed_checker
from winnow_torch import Checker
from winnow_torch.checker.findings import Finding
from winnow_torch.checker.fixing import fixed_to_the_end
from winnow_torch.checker.vetting import vet

PHRASE = "their are three doors"


@pytest.mark.parametrize(
    ("markup", "text", "is_fixable"),
    [
        ("markdown", f"See [{PHRASE}].\n\n[{PHRASE}]: a.html", False),
        ("markdown", f"## Why {PHRASE}\n\nSee [this](#why-their-are-three-doors).", False),
        ("markdown", f"See [[{PHRASE}]].", True),  # the other end is in another file
        ("rst", f"See `{PHRASE}`_.\n\n.. _{PHRASE}: a.html", False),
        ("org", f"* Why {PHRASE}\nSee [[*Why {PHRASE}]].", False),
    ],
)
def test_words_that_are_referred_to_are_reported_but_not_safe(checker, markup, text, is_fixable):
    assert [finding.safe for finding in checker.check(text, markup=markup)] == [False]
    assert checker.fix(text, markup=markup) == text
    assert (checker.fix(text, markup=markup, unsafe=True) != text) == is_fixable


@pytest.mark.parametrize(
    "text",
    [
        "It is far to late\n=================",
        "=== ==================\na   It is far to late.\n=== ==",
    ],
)
def test_a_fix_never_outgrows_an_underline_or_a_column(checker, text):
    assert checker.check(text, markup="rst")
    assert checker.fix(text, markup="rst", unsafe=True) == text


def test_only_the_fix_that_changes_the_reading_is_refused(checker):
    text = f"I know {PHRASE}. " * 3
    first, second, third = checker.check(text)
    harmful = replace(second, suggestion="<code>")
    kept, [(refused, _)] = vet(text, "markdown", [first, harmful, third])
    assert (kept, refused) == ([first, third], harmful)


def test_drawings_do_not_make_the_prose_between_them_a_table(checker):
    drawing = "----\n+---+\n| a |\n+---+ top\n\n----\n"
    text = f"{drawing}\nThe soup is to hot to eat.\n\n{drawing}"
    assert checker.fix(text, markup="asciidoc", unsafe=True) == text.replace("to hot", "too hot")


def markdown_outline(text):
    def target(code):
        """To CommonMark, the text of a MyST link such as {ref}`text <target>` is code."""
        return re.sub(r"^[\w ]+ (?=<[\w ]+>$)", "", code)

    tokens = MarkdownIt("commonmark").enable("table").parse(text)
    tokens += [child for token in tokens for child in token.children or ()]
    return [
        (
            one.type,
            one.attrGet("href"),
            target(one.content) * (one.type in ("code_inline", "fence")),
        )
        for one in tokens
        if "{" not in one.info  # MyST's directives hold prose
    ]


def python_outline(text):
    tree = ast.parse(text)
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            node.value.value = [line for line in node.value.value.split("\n") if ">>>" in line]
    return ast.dump(tree)


@pytest.mark.parametrize(
    ("markup", "samples", "outline"),
    [
        ("markdown", [one for one in MARKDOWN if one.count("```") % 2 == 0], markdown_outline),
        ("python", SAMPLES["python"][:3], python_outline),
    ],
)
def test_an_independent_parser_sees_the_same_after_every_fix(markup, samples, outline):
    eager = fixed_checker(sensitivity=1e4, enable=["style"])
    for seed in range(30):
        text = "\n\n".join(random.Random(seed).choices(samples, k=6)).replace("here", "heir")
        fixed = eager.fix(text, markup=markup, unsafe=True)
        assert fixed != text
        assert outline(fixed) == outline(text)


@pytest.mark.parametrize("markup", ["markdown", "mdx", "text", "commit"])
def test_an_emojis_shortcode_is_not_a_word(markup):
    fixed = fixed_checker(sensitivity=3000).fix(
        "Open the log :fire: now.", markup=markup, unsafe=True
    )
    assert ":fire:" in fixed


def test_many_refused_fixes_do_not_stop_the_others(checker):
    text = f"I know {PHRASE}.\n\n" * 60
    findings = checker.check(text)
    harmful = [replace(one, suggestion="<code>") for one in findings[:40:2]]
    harmless = [*findings[1:40:2], *findings[40:]]
    kept, refused = vet(text, "markdown", sorted([*harmful, *harmless], key=lambda x: x.start))
    assert (kept, [one for one, _ in refused]) == (harmless, harmful)


@pytest.mark.parametrize("unsafe", [False, True])
def test_one_run_of_fixing_is_enough(checker, unsafe):
    text = "I think its to late too go, and their are a error in teh the file. " * 3
    fixed = checker.fix(text, unsafe=unsafe)
    assert text != fixed == checker.fix(fixed, unsafe=unsafe)


def test_later_rounds_come_as_changes_of_the_first_text():
    def finding(text, written, suggestion):
        start = text.index(written)
        place = {"line": 1, "column": start + 1, "start": start, "end": start + len(written)}
        return Finding(**place, written=written, suggestion=suggestion, confidence=1, reasons=())

    def check(text):
        return [finding(text, a, b) for a, b in (("three four", "4"), ("end", "stop")) if a in text]

    text = "one two four and the end"
    fixed = fixed_to_the_end(text, "text", [finding(text, "two", "two three")], check, False)
    assert fixed.changes == [(4, 12, "two 4"), (21, 24, "stop")]
    assert (len(fixed.later), fixed.left) == (2, [])


TYPO = "We did not recieve the letter"


@pytest.mark.parametrize(
    ("markup", "text"),
    [
        ("text", "This the the second part of the series."),
        ("text", "We had a a error in the file."),
        ("text", "We wrote to Judge Recieve about it."),
        ("text", "We wrote to Capt. Recieve about it."),
        ("text", "The options are send: to post it, and recieve: to fetch it."),
        ("text", "Recieve Ltd sent the letter."),
        ("text", "I never make a typo when I recieve the letter."),
        ("markdown", f"{TYPO}.\n\n```\nrecieve(letter)\n```"),
        ("markdown", f"## {TYPO}\n\nText."),
        ("markdown", f"{TYPO}\n===\n\nText."),
        ("markdown", "Call `reqest_id()` and look at the reqest that it gives."),
        ("notebook", json.dumps({"cells": [{"cell_type": "markdown", "source": f"# {TYPO}"}]})),
        ("rst", f"{TYPO}\n{'-' * 40}\n"),
        ("html", f"<h2>\n<b>{TYPO}</b></h2>"),
        ("latex", f"\\subsection*{{{TYPO}}}"),
        ("latex", f"She wrote \\enquote{{{TYPO}}} to us."),
        ("asciidoc", f"== {TYPO}"),
        ("org", f"** {TYPO}"),
        ("typst", f"= {TYPO}"),
        ("rust", f"/// # {TYPO}\nfn a() {{}}"),
    ],
)
def test_these_are_reported_and_never_safe(checker, markup, text):
    assert {finding.safe for finding in checker.check(text, markup=markup)} == {False}


@pytest.mark.parametrize(
    ("markup", "text"),
    [
        ("markdown", f"# A title\n{TYPO}.\n\n---\n"),
        ("markdown", f"---\ntitle: A\n---\n{TYPO}."),
        ("notebook", json.dumps({"cells": [{"cell_type": "markdown", "source": f"# A\n{TYPO}."}]})),
        ("html", f"<h2>A title</h2>{TYPO}."),
        ("latex", f"\\section{{A title}} \\enquote{{Well}}, {TYPO.lower()}."),
        ("python", f"# {TYPO}.\n"),
        ("text", "It was late. Definately the train had left."),
    ],
)
def test_beside_those_a_fix_is_still_safe(checker, markup, text):
    assert [finding.safe for finding in checker.check(text, markup=markup)] == [True]


def test_a_later_fix_that_cannot_be_written_is_not_applied(checker):
    text = "We recieve it. It is seperate. It is definately so."
    first = checker.check(text)[:1]
    fixed = fixed_to_the_end(
        text, "text", first, checker.check, False, lambda change: change.new != "separate"
    )
    assert [change.new for change in fixed.changes] == ["receive", "definitely"]
    assert [fix.written for fix in (*fixed.later, *fixed.left)] == ["definately", "seperate"]


@pytest.mark.parametrize(
    ("text", "is_safe"),
    [
        ("It is my belive that we win.", False),
        ("I belive that we win.", True),
        ("The womens' team won the final.", False),
        ("It was late. Unfortunatly the train had left.", True),
    ],
)
def test_a_respelling_is_safe_only_if_no_other_fix_is_nearly_as_good(text, is_safe):
    assert [finding.safe for finding in Checker().check(text)] == [is_safe]
