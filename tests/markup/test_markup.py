"""In each sample, `there are` is prose with an error in it, and `their are` is not prose."""
# ruff: noqa: E501 (a sample reads best on one line)

import json
import re

import pytest

from winnow_torch import WinnowError
from winnow_torch.markup import source
from winnow_torch.markup.formats import MARKUPS

MARKDOWN = [
    "See {ref}`why there are three <their are>` and {ref}`their are three`.",
    '```{r}\n#| label: their are three\n#| fig-cap: "I know there are three"\ntheir are three\n```',
    "# There are three doors\n\n> - I know\n>   there are three doors.",
    "---\nslug: their are three\n---\nI know **there** are [three](a/their are) doors.",
    "```\ntheir are three\n```\n\n    their are three\n\nI know there are `their are` doors.",
    "I know $their are x$ and\n\n$$\ntheir are\n\ntheir are\n$$\n\nI know _there are_ three.",
    "| a | b |\n|---|---|\n| `their are` | I know there are three |",
    '<div title="their are three">I know there are three.<pre>their are</pre></div>',
    "I know <b>there</b> are three <!-- their are three --> <code>their are three</code>.",
    '[x]: http://a "their are three"\n\n![I know there are three](x.png "I know there are three")',
    "I know **the**ir are three, and I know there are three.",
    "{{< code >}}\ntheir are three\n\ntheir are\n{{< /code >}}\n\nI know there are three.",
    "{% highlight py %}\ntheir are three\n{% endhighlight %}\nI know there are {{ their are }}.",
    '{{% note a="their are three" %}}\nI know there are three.\n{{% /note %}}\n{# their are #}',
    "{% if x %}I know there are three.{% endif %} {% raw %}their are three{% endraw %}",
    ":::{code-block} c\ntheir are three\n:::\n\n:::tip[I know there are three]\nThere are two.\n:::",
    "````{note}\n:class: their are three\n\n```\ntheir are three\n```\nThere are three.\n````",
    "```{figure} their are.png\n:alt: I know there are three\n\nI know there are three.\n```",
    "```{unknown}\ntheir are three\n```\n::: {.callout-note}\nI know there are three.\n:::",
    '!!! note "I know there are three"\n    There are three.\n\n        their are three',
    '=== "C"\n\n    ```c\n    their are three\n    ```\n\n    I know there are three.',
    "A.[^a]\n\n[^a]: There are two.\n\n    There are three.\n\n        their are three",
    "I know there^[I know there are two.] are three, and {ref}`their are three`.",
    "<div>\nI know there are `their are three`.\n<pre>\n\ntheir are three\n\n</pre>\n</div>",
    "It is $5 or `$x their are three`, and I know there are three.",
    "```py\ntheir are three\n\nif their are None: pass\n\nI know there are three.",
    "$$\ntheir are\n\nI know there are three of them.\n\n$$\ntheir are\n$$",
    "A <!-- their are\n\ntheir are three --> note.\n\n<img alt='I know there are three' src=x>",
]
RST = [
    "See :ref:`why there are three <their are>`, :doc:`how there are two </a>` and :ref:`their are`.",
    "There are three doors\n=====================\n\n- I know\n  there are three doors.",
    (
        "Say::\n\n    their are three\n\n    their are three\n\nI know *there* "
        "are ``their are`` doors."
    ),
    ".. code-block:: text\n\n   their are three\n\n.. note:: I know there are three.",
    ".. their are three\n   their are three\n\n>>> their are three\n\nI know there are three.",
    ":param x: I know there are :math:`their are` and `three <http://a/their are>`_ doors.",
    ".. figure:: their are\n   :name: their are\n   :alt: There are two\n\n   There are three.",
    ".. deprecated:: 2.0 There are two.\n   I know there are three.\n   ::\n\n      their are three",
    "- .. code:: c\n\n     their are three\n\n#. I know there are three::\n\n     their are three",
    ".. code-block:: c\n   :caption: I know there are three\n\n   their are three",
    ".. admonition:: There are two\n\n   There are three.\n\n.. unknown::\n\n   their are three",
    "Say::\n\n> their are three\n\nA ``their are three\n\nI know there are three.",
    "- Say::\n\n      their are three\n\n  I know there are three.",
]
HTML = [
    '<img src="their are" alt="I know there are three"><div class="code">their are three</div>',
    "<p>{% if their are three %}I know there are three.{% endif %}{{ their are {a} }}</p>",
    '<p title="their are three">I know <em>there</em>&nbsp;are three.</p>',
    "<script>their are three</script><style>their are</style><h1>There are three doors</h1>",
    "<!-- their are three --><pre><b>their are</b></pre>I know there are <code>their are</code>.",
    (
        "<![if x]><li>I like their<li>are three. I know there are three "
        "\\(their are\\). <a b='their are"
    ),
]
LATEX = [
    "I know there\\footnote{There are two.} are three.\\caption{I know there are three}",
    "A $ their are three\n\nI know there are $x$.\n\n} A { their are three\n\nThere are three.",
    "\\begin{align} their are\n\nI know there are three.\\end{b} \\[ their are\n\nThere are two.",
    "\\iffalse their are \\ifx a\\fi their are three \\else I know there are three \\fi",
    "\\lstinline[language=C]!their are three! \\mintinline{c}{their are three}. I know there are two.",
    "\\lstnewenvironment{a}{}{}\\begin{a}\ntheir are three\n\\end{a}\nI know there are three.",
    "\\begin{b}\nif their are None: pass\n\\end{b}\\begin{b}\nI know there are three.\n\\end{b}",
    "\\def\\a#1{their are three}\\texttt {their are three} I know there are three.",
    "Words fill the line. " * 9
    + "$x$ \\emph{"
    + "More of them. " * 9
    + "}There are three $their are$.",
    "I know there\n% a whole line\nare three doors.",
    "\\title{There are two}\\author{their are}\n\\begin{document}\\section*{There are three doors}\\end{document}",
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
TEXT = [
    "```\ntheir are three\n\ntheir are three\n```\n\nI know there are three.",
    "Say::\n\n    their are three\n\n>>> their are three\n\nI know there are three.",
    "I know there are three:\n    x = their are three\n\nif their are None: pass",
]
MDX = [
    "import {a} from 'their are three'\n\nexport function f() {\n\n  their are three\n}\n\nThere are two.",
    "<A b={x > 1 ? 'their are three' : 0}\n\n  c='their are three'>\n    There are three.\n</A>",
    "I know there are {their are three} and `{` {/* their are three */}.",
    "<CodeBlock>\ntheir are three\n</CodeBlock>\n\nA { their are three\n\nThere are three.",
]
ASCIIDOC = [
    'image::a.png[Doors,200,title="I know there are three",link="their are three"]',
    "ifdef::cloud[I know there are three.]\n\nifdef::a[:b: their are three]",
    "= There are two\n:a: their are three\n\n.There are two\n----\ntheir are three\n\ntheir are\n----",
    "[source]\ntheir are three\n\n their are three\n\nNOTE: There are `their are` +their are+.",
    "====\nI know there\n// their are three\nare three.\n====\n\n////\ntheir are three\n////",
    "A.footnote:[There are two.] See https://a.example[how there are three] and <<their are>>.",
    "----\ntheir are three\n\n* There are three.\n\nimage::a.png[I know there are three,100]",
]
ORG = [
    ":PROPERTIES:\n:A: their are three\n:END:\n:notes:\nI know there are three.\n:end:",
    "#+TITLE: There are two\n* TODO There are three :tag:\n:PROPERTIES:\n:A: their are three\n:END:",
    "#+begin_src c\ntheir are three\n\ntheir are\n#+end_src\n#+BEGIN_QUOTE\nThere are two.\n#+END_QUOTE",
    ": their are three\n# their are three\n- I know /there/ are =their are three= ~their are~.",
    "I know there[fn::There are two.] are [[their are three][three]] src_c{their are three}.",
    "#+BEGIN_EXAMPLE\ntheir are three\n\nI know there are three.",
]
TYPST = [
    '#let a = (\n  "their are three",\n\n  their are)\n= There are two\nI know *there* are three.',
    "I know there#footnote[There are two.] are `their are` $their are$. // their are three",
    '#figure(image("their are three"), caption: [I know there are three]) /* their are three */',
    "```c\ntheir are three\n\ntheir are\n```\nA $their are\n\n#{ their are three }\nI know there are two.",
]
COMMIT = [
    "fix(a): note that there are three\n\n    their are three\n\n# their are three\nAcked-by: their are",
    "There are three\n# ------------------------ >8 ------------------------\ntheir are three",
]
CELLS = [
    {
        "source": ["I know “é” \\ there\n", "are three.\n", "\n", "    their are three"],
        "cell_type": "markdown",
    },
    {
        "cell_type": "markdown",
        "metadata": {"source": "their are three"},
        "source": "There are two.",
    },
    {
        "cell_type": "code",
        "source": ["their are three"],
        "outputs": [{"text": ["their are three"]}],
    },
]
SLASHES = [
    '// I know there\n// are three.\nf("// their are three"); /* There are two. */',
    "/**\n * I know there\n * are `their are three`:\n *\n *     their are three\n */\n// x = their are three;",
]
HASHES = [
    '# I know there\n# are three.\na = "their are three" # There are two.\n\n# b = their are three'
]
SAMPLES = {
    "markdown": MARKDOWN,
    "rst": RST,
    "html": HTML,
    "latex": LATEX,
    "text": TEXT,
    "mdx": MDX,
    "asciidoc": ASCIIDOC,
    "org": ORG,
    "typst": TYPST,
    "commit": COMMIT,
    "subtitles": ["WEBVTT\n\nNOTE their are three\n\n00:01.000 --> 00:02.000\nThere are three.\n"],
    "notebook": [json.dumps({"cells": CELLS}, indent=indent) for indent in (None, 1)],
    **dict.fromkeys(("typescript", "tsx", "cpp", "csharp", "kotlin", "scala", "swift"), SLASHES),
    "toml": [*HASHES, 'a = """\n# their are three\n"""\n# There are two.'],
    "r": [
        *HASHES,
        "#' There are two.\n#' @examples\n#' their are three\n#' @return There are two.",
    ],
    "c": [*SLASHES, "#if 0\ntheir are three\n#endif\n#define A their are three\n// There are two."],
    "go": [
        *SLASHES,
        '// their are three\nimport "C"\nvar a = `\n// their are three\n` // There are two.',
    ],
    "java": [
        *SLASHES,
        "/** There are {@code their are three}.\n * <pre>\n * their are three\n * </pre> */",
    ],
    "javascript": [
        *SLASHES,
        "/** @param {a} b I know there are three.\n @example\n their are three */",
    ],
    "rust": [
        *SLASHES,
        '//! There are two.\n//! ```\n//! their are three\n//! ```\n#[a = "their are three"]',
    ],
    "ruby": [*HASHES, "a = <<~A\n  # their are three\nA\n=begin\nI know there are three.\n=end\n"],
    "shell": [
        *HASHES,
        'cat <<"A"\nA b\n# their are three\nA\n# echo their are three\n# There are two.',
    ],
    "sql": [
        "-- There are two.\nSELECT '-- their are three', $$\n-- their are three\n$$; /* There are two. */"
    ],
    "yaml": [
        "# There are two.\na: |\n  # their are three\nb: their are three\n# c: their are three"
    ],
    "zig": [
        SLASHES[0].partition(" /*")[0],
        "/// There are two.\nconst a = \\\\ their are three\n;",
    ],
    "protobuf": SLASHES,
    "elixir": [
        *HASHES,
        '@doc """\nThere are two.\n\n    iex> their are three\n"""\n@a "their are three"',
    ],
    "lua": ["-- There are two.\na = [[\n-- their are three\n]]"],
    "css": ['/* There are two. */ a { content: "/* their are three */" }'],
    "php": ["<?php\n# There are two.\n$a = '// their are three';"],
    "python": [
        *HASHES,
        'def f():\n    """There are two.\n\n    Args:\n        a: I know there\n            are three.\n\n'
        '    Example:\n        their are three\n\n    >>> their are three\n    their are three\n    """',
        'a = """their are three"""\nf(\n"their are three"\n)\n# if their is None:\n# There are two.',
        "print 'their are three\n# I know there are three.",
    ],
}


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(("markup", "right"), [(m, s) for m in SAMPLES for s in SAMPLES[m]])
def test_only_prose_is_checked(checker, markup, right, line_end):
    right = right.replace("\n", line_end)
    wrong = re.sub("(?<=[Tt])here", "heir", right)
    assert checker.fix(wrong, markup=markup, unsafe=True) == right != wrong


def test_every_reader_has_samples():
    assert set(SAMPLES) == set(MARKUPS)


def test_a_finding_in_a_notebook_names_its_cell_and_keeps_its_escapes(checker):
    cells = [
        {"cell_type": "code", "source": []},
        {"cell_type": "markdown", "source": "I’m sure its not."},
    ]
    text = json.dumps({"cells": cells})
    assert [finding.cell for finding in checker.check(text, markup="notebook")] == [2]
    assert checker.fix(text, markup="notebook") == text.replace("its", "it\\u2019s")
    with pytest.raises(WinnowError, match="not a notebook"):
        checker.check(text[:-1], markup="notebook")


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [("MAX_SOURCE_CHARACTERS", 5, "limit of"), ("_SECONDS", (-1, 0), "time limit")],
)
def test_a_source_file_past_a_limit_is_refused(checker, monkeypatch, name, value, cause):
    monkeypatch.setattr(source, name, value)
    with pytest.raises(WinnowError, match=cause):
        checker.check("// A comment.", markup="c")


def test_a_code_span_holds_its_place_in_the_sentence(checker):
    assert checker.check("Change the mode to `fast` too.", markup="markdown") == []
    assert checker.check("It is set to `x` late in the run.", markup="markdown") == []


def test_html_entities_are_read_and_written(checker):
    text = "<p>I&rsquo;m told that its not true. The tree lost it&rsquo;s leaves."
    fixed = "<p>I&rsquo;m told that it&rsquo;s not true. The tree lost its leaves."
    assert checker.fix(text, markup="html") == fixed


@pytest.mark.parametrize(
    ("markup", "text"),
    [
        ("markdown", ">" * 5000 + " a"),
        ("markdown", "- " * 5000 + "a"),
        ("latex", "{" * 5000 + "}" * 5000),
        ("typst", "#a[" * 500 + "]" * 500),
    ],
    ids=["quotes", "lists", "groups", "content"],
)
def test_markup_past_the_nesting_limit_is_refused(checker, markup, text):
    with pytest.raises(WinnowError, match="nested deeper"):
        checker.check(text, markup=markup)
