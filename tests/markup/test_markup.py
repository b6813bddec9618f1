"""In each sample, `there are` is prose with an error in it, and `their are` is not prose."""

import re

import pytest

from winnow_torch import WinnowError

MARKDOWN = [
    "# There are three doors\n\n> - I know\n>   there are three doors.",
    "---\ntitle: their are three\n---\nI know **there** are [three](a/their are) doors.",
    "```\ntheir are three\n```\n\n    their are three\n\nI know there are `their are` doors.",
    "I know $their are x$ and\n\n$$\ntheir are\n\ntheir are\n$$\n\nI know _there are_ three.",
    "| a | b |\n|---|---|\n| `their are` | I know there are three |",
    '<div title="their are three">I know there are three.<pre>their are</pre></div>',
    "I know <b>there</b> are three <!-- their are three --> <code>their are three</code>.",
    '[x]: http://a "their are three"\n\n![I know there are three](x.png "their are three")',
    "I know **the**ir are three, and I know there are three.",
]
RST = [
    "There are three doors\n=====================\n\n- I know\n  there are three doors.",
    (
        "Say::\n\n    their are three\n\n    their are three\n\nI know *there* "
        "are ``their are`` doors."
    ),
    ".. code-block:: text\n\n   their are three\n\n.. note:: I know there are three.",
    ".. their are three\n   their are three\n\n>>> their are three\n\nI know there are three.",
    ":param x: I know there are :math:`their are` and `three <http://a/their are>`_ doors.",
    ".. figure:: their are\n   :alt: their are\n\n   I know there are three.",
    "- Say::\n\n      their are three\n\n  I know there are three.",
]
HTML = [
    '<p title="their are three">I know <em>there</em>&nbsp;are three.</p>',
    "<script>their are three</script><style>their are</style><h1>There are three doors</h1>",
    "<!-- their are three --><pre><b>their are</b></pre>I know there are <code>their are</code>.",
    (
        "<![if x]><li>I like their<li>are three. I know there are three "
        "\\(their are\\). <a b='their are"
    ),
]
LATEX = [
    "Words fill the line. " * 9
    + "$x$ \\emph{"
    + "More of them. " * 9
    + "}There are three $their are$.",
    "I know there\n% a whole line\nare three doors.",
    "\\title{their are}\n\\begin{document}\\section*{There are three doors}\\end{document}",
    "I know \\emph{there}~are $their are$ doors. % their are three\n\\[their are\\]",
    (
        "\\begin{lstlisting}\ntheir are $ { %\n\\end{lstlisting}\nI know there "
        "are 5\\% of \\verb|their are|."
    ),
    "I know there % their are\nare three \\cite[their are]{their are} \\texttt{their are three}.",
    (
        "\\begin{equation}their are\\end{equation}\\begin{itemize}\\item There "
        "are three.\\end{itemize}"
    ),
    "See \\href{http://a/their are%20}{that there are three}\\label{their are}.",
]
SAMPLES = {"markdown": MARKDOWN, "rst": RST, "html": HTML, "latex": LATEX}


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(("markup", "right"), [(m, s) for m in SAMPLES for s in SAMPLES[m]])
def test_only_prose_is_checked(checker, markup, right, line_end):
    right = right.replace("\n", line_end)
    assert checker.fix(re.sub("(?<=[Tt])here", "heir", right), markup=markup) == right


def test_a_code_span_holds_its_place_in_the_sentence(checker):
    assert checker.check("Change the mode to `fast` too.", markup="markdown") == []
    assert checker.check("It is set to `x` late in the run.", markup="markdown") == []


def test_html_entities_are_read_and_written(checker):
    text = "<p>I&rsquo;m told that its not true. The tree lost it&rsquo;s leaves."
    fixed = "<p>I&rsquo;m told that it&rsquo;s not true. The tree lost its leaves."
    assert checker.fix(text, markup="html") == fixed


@pytest.mark.parametrize(
    ("markup", "text"),
    [("markdown", ">" * 5000 + " a"), ("markdown", "- " * 5000 + "a"), ("latex", "{" * 5000)],
    ids=["quotes", "lists", "groups"],
)
def test_markup_past_the_nesting_limit_is_refused(checker, markup, text):
    with pytest.raises(WinnowError, match="nested deeper"):
        checker.check(text, markup=markup)
