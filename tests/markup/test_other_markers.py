"""What writers say to other checkers is obeyed, and never rewritten."""

import pytest

WRONG = "We did not recieve the letter."


@pytest.mark.parametrize(
    ("markup", "text"),
    [
        ("markdown", f"<!-- cspell:disable-next-line -->\n{WRONG}"),
        ("markdown", f"{WRONG} <!-- cSpell:disable-line -->"),
        ("markdown", f"<!-- spell-checker: disable -->\n\n{WRONG}\n\n<!-- cspell:enable -->"),
        ("markdown", f"{WRONG} <!-- codespell:ignore -->"),
        ("markdown", f"{WRONG} <!-- codespell:ignore teh,recieve -->"),
        ("markdown", f"<!-- spellchecker:off -->\n{WRONG}\n<!-- spellchecker:on -->"),
        ("markdown", f"<!-- vale off -->\n\n{WRONG}\n\n<!-- vale on -->"),
        (
            "markdown",
            f"<!-- vale Vale.Spelling = NO -->\n{WRONG}\n<!-- vale Vale.Spelling = YES -->",
        ),
        ("markdown", f"<!-- vale off -->\n<!-- cspell:enable -->\n\n{WRONG}\n\n<!-- vale on -->"),
        ("markdown", f'<span spellcheck="false">{WRONG}</span>'),
        ("rst", f".. vale off\n\n{WRONG}\n\n.. vale on"),
        ("html", f"<div translate=no><p>{WRONG}</p></div>"),
        ("c", f"// {WRONG} // typos:ignore"),
    ],
)
def test_a_marker_silences_its_place_and_no_other(checker, markup, text):
    more = ("// " if markup == "c" else "") + WRONG
    whole = f"{text}\n\n{more}\n"
    assert [finding.start for finding in checker.check(whole, markup=markup)] == [
        whole.rindex("recieve")
    ]


@pytest.mark.parametrize(
    "line",
    ["/* cSpell:ignore definately recieve */", "// cspell:words recieve", "// LocalWords: recieve"],
)
def test_the_words_of_a_directive_stay_and_are_known_in_the_whole_file(checker, line):
    text = f"// {WRONG}\nlet x;\n{line}\nlet y; // It is a seperate one."
    fixed = checker.fix(text, markup="javascript", unsafe=True)
    assert fixed == text.replace("seperate", "separate")


@pytest.mark.parametrize(
    ("markup", "text"),
    [
        ("markdown", f"```\n<!-- cspell:disable -->\n```\n\n{WRONG}"),
        ("markdown", f"Write `cspell:disable` there.\n\n{WRONG}"),
        ("markdown", f"We left the vale off to our right.\n\n{WRONG}"),
        ("markdown", f"As for typos: ignore them. {WRONG}"),
        ("markdown", f"<!-- vale Style.Passive = NO -->\n\n{WRONG}"),
        ("markdown", f"{WRONG} <!-- codespell:ignore teh -->"),
        ("html", f'<html translate="no"><p>{WRONG}</p></html>'),
        ("html", f'<div spellcheck="false"><p spellcheck="true">{WRONG}</p></div>'),
    ],
)
def test_what_only_looks_like_such_a_marker_silences_nothing(checker, markup, text):
    assert "recieve" in [finding.written for finding in checker.check(text, markup=markup)]
