"""What a reader sees is checked, wherever the format keeps it."""

import pytest

from winnow_torch.checker.findings import apply
from winnow_torch.checker.vetting import vet

TIMING = "00:00:01,000 --> 00:00:02,000"


@pytest.mark.parametrize(
    ("markup", "right"),
    [
        ("latex", "\\begin{description}\n\\item[A separate case] It is empty.\n\\end{description}"),
        ("latex", "\\begin{theorem}[A separate case]\nIt holds.\n\\end{theorem}"),
        ("latex", "\\newtheorem{thm}{Theorem}\n\\begin{thm}[A separate $x$ case] So.\\end{thm}"),
        ("latex", "\\section[A separate test]{A separate test of it}\nThe body."),
        ("latex", "\\begin{lstlisting}[caption={A separate loop}, label=a]\nx\n\\end{lstlisting}"),
        ("latex", "\\lstinputlisting[caption=Two separate queues, label=q]{a.c}"),
        (
            "latex",
            "\\newglossaryentry{a}{name=b, description={A separate thing}}\n"
            "\\begin{document}\nText.\n\\end{document}",
        ),
        ("latex", "\\newacronym{sa}{SA}{a separate account}"),
        ("asciidoc", "See <<setup,the separate steps>> first."),
        ("html", '<input placeholder="Enter a separate name" name="a">'),
        ("html", '<textarea placeholder="Enter a separate name"></textarea>'),
        ("html", '<meta name="description" content="It is a separate page.">'),
        ("markdown", 'Type here: <input placeholder="Enter a separate name">'),
        ("markdown", "It is a separate one.\n\n```\nseparate(x)\n```"),
        ("mdx", '<Tab value="separate">\n  It is a separate one.\n</Tab>'),
        ("text", "saved = It is a separate file, { $name }.\nother = It is done now."),
        ("subtitles", f"WEBVTT\n\n{TIMING}\n \nit is a separate one\n"),
        ("subtitles", f"1\r\r\n{TIMING}\r\r\nIt is a separate one.\r\r\n\r\r\n"),
        ("subtitles", f"1\r{TIMING}\rIt is a separate one.\r\r"),
        ("subtitles", f"WEBVTT\n\nNOTE1\n{TIMING}\nIt is a separate one.\n"),
        ("subtitles", f"1\n{TIMING}\nWe want\n2\n{TIMING}\na separate one.\n"),
        ("subtitles", f"1\n{TIMING}\n-separate rooms, please.\n<i>-separate bills too.</i>\n"),
        ("subtitles", f"1\n{TIMING}\n{{\\an8}}It is a\\Nseparate one.\\N-separate, you say?\n"),
    ],
)
def test_it_is_found_and_mended(checker, markup, right):
    wrong = right.replace("separate", "seperate")
    for code in ("separate(", '"separate"'):  # which stays as it is
        right = right.replace(code, code.replace("separate", "seperate"))
    found = [x for x in checker.check(wrong, markup=markup) if x.written == "seperate"]
    assert apply(wrong, vet(wrong, markup, found).fixes) == right


@pytest.mark.parametrize(
    ("markup", "text"),
    [
        ("latex", "\\begin{figure}[seperate]\n\\end{figure}\n% \\item[A seperate case]"),
        (
            "latex",
            "\\begin{lstlisting}[label=seperate]\n\\item[A seperate case]\n\\end{lstlisting}",
        ),
        ("asciidoc", "See <<seperate>> and <<seperate,this>> first."),
        ("html", '<meta name="keywords" content="a seperate page"><input name="a seperate one">'),
        ("markdown", "\\seperate\n\nThe table follows \\ref{a seperate one}."),
        (
            "text",
            "recieve = You get a message when it is done.\nseperate = It has { recieve } now.",
        ),
        ("subtitles", f"WEBVTT\n\n{TIMING}\nIt is.\n\nNOTE\na seperate one\n\nand a seperate one"),
    ],
)
def test_what_no_reader_sees_is_left_alone(checker, markup, text):
    assert checker.check(text, markup=markup) == []
