"""What is not the writer's own English is left alone, however eager the checker is."""

import re
from pathlib import Path

import pytest

from tests.support import FIXED_MODEL, ROOT, fixed_checker
from winnow_torch import Checker
from winnow_torch.checker.safety import SURE

DATA = ROOT / "tests" / "data"
GERMAN = "Wir senden die Daten an den Server, und die Antwort geht dann an das Programm zurück."
FOREIGN = [
    GERMAN,
    "Le programme a une option qui a été ajoutée, et on a un an pour la tester.",
    "El programa vuelve a enviar los datos y empieza a esperar a otro cliente.",
    "O programa passa a enviar os dados e a esperar a outra resposta do servidor.",
    "Il programma inizia a inviare i dati e a usare il file che si trova a destra.",
    "Het programma is of was al klaar, en we had het bestand niet meer nodig.",
    "Program zapisuje dane do pliku, a inne procesy to nie jest problem.",
    "Programmet skriver data till en fil och sedan till en annan process.",
]


@pytest.fixture(scope="module")
def eager():
    return fixed_checker(sensitivity=30)


@pytest.mark.parametrize("text", FOREIGN)
def test_another_language_is_left_alone_and_english_beside_it_is_not(eager, checker, text):
    assert eager.check(text) == []
    page = f"{text}\n\n{text}\n\nThis rope is much longer then the other one.\n\n{text}"
    assert [one.suggestion for one in checker.check(page)] == ["than"]


@pytest.mark.parametrize(
    "text",
    [
        "teh reqest faild",
        "fix recieve bug",
        "its broken lol",
    ],
)
def test_short_rough_english_is_checked(eager, text):
    assert eager.check(text)


@pytest.mark.parametrize(
    ("markup", "frame"),
    [
        ("html", '<p>It says <i lang="{}">there is a error</i> here.</p>'),
        ("latex", "\\begin{{otherlanguage}}{{{}}}\nThere is a error.\n\\end{{otherlanguage}}"),
        ("latex", "It says \\foreignlanguage{{{}}}{{there is a error}}."),
        ("typst", '#text(lang: "{}")[There is a error.]'),
    ],
)
def test_a_tag_for_another_language_is_believed(checker, markup, frame):
    own, other = ("british", "french") if markup == "latex" else ("en", "fr")
    assert [len(checker.check(frame.format(x), markup=markup)) for x in (own, other)] == [1, 0]


def test_a_file_in_another_language_is_said_to_be_passed_over(winnow):
    Path("de.md").write_text(GERMAN, "utf-8")
    status, output, errors = winnow("check", ".")
    assert (status, output) == (0, "")
    assert "de.md: passed over, since it does not seem to be in the model's language" in errors


@pytest.mark.parametrize(
    ("markup", "text"),
    [
        ("text", "The note said that it was larger then [sic] the other."),
        ("markdown", "He wrote that we recieve [sic] it."),
        ("commit", 'Corrected "more then" to "more than"'),
        ("commit", "Fix a typo: recieve -> receive"),
        ("text", 'A common mistake is "it is larger then that".'),
        ("text", "Pin   Old   New\n7     the   the\n8     to    to\n"),
        ("asciidoc", "|===\n|Codes |x a a y\n|==="),
        ("text", "The test fails when a exceeds b."),
        ("markdown", "Call `reqsest_id()` and look at the reqsest that it gives."),
        ("text", "Pass the reqestBody, the REQS and the reqest_id to ReqestHandler."),
        ("text", "The colour of the neighbouring programme was analysed."),
        ("text", "She kept on talkin' and walkin' all the way home."),
        (
            "python",
            'def f():\n    """Do it.\n\n'
            '    Returns\n    -------\n    the\n        the sum.\n    """',
        ),
        ("go", "// SELECT name\n// FROM server server\n// WHERE id = 1\npackage a"),
        ("latex", "\\begin{listingbox}\nthere is a error\n\\end{listingbox}"),
        ("latex", "\\begin{box}{python}\nthere is a error\n\\end{box}"),
    ],
)
def test_quoted_mistakes_names_code_and_columns_are_left_alone(checker, markup, text):
    assert checker.check(text, markup=markup) == []


@pytest.mark.parametrize(
    "text", ["Open a OneDrive folder.", "Pandas reads the file. We like Pandas a lot."]
)
def test_a_name_is_not_corrected(eager, text):
    assert eager.check(text) == []


@pytest.mark.parametrize(
    "frame",
    ['She said, "{}"', "She said, “Go. {} Now.”", "She said, ‘{}’", "\"It is the dogs' day. {}"],
)
def test_nothing_in_quotation_marks_is_safe(checker, frame):
    error = "We did not recieve the message."
    assert [one.safe for one in checker.check(f'"Go," she said. {error}')] == [True]
    assert [one.safe for one in checker.check(frame.format(error))] == [False]


@pytest.mark.parametrize(
    "model", [FIXED_MODEL, DATA / "format-1.safetensors", DATA / "format-2.safetensors"]
)
def test_only_what_is_sure_is_safe_whatever_the_model_and_sensitivity(model):
    text = "They made piece with a king. More dogs then cats, a peace of green lamp, and then go."
    findings = Checker(model, sensitivity=1000).check(text)
    assert any(one.confidence < SURE for one in findings)
    assert all(one.confidence >= SURE for one in findings if one.safe)


def test_a_run_of_bytes_is_left_alone_but_no_single_word_that_could_be_one(eager):
    def written(text):
        return {one.written for one in eager.check(text)}

    assert "ba" in written("It can ba sent to the host.")
    assert not written("It sent the bytes ca ba fe ed to the host.") & {"ca", "ba", "fe", "ed"}


@pytest.mark.parametrize("margin", ["*   ", ">   ", "-\t", "1.  "])
def test_a_wide_margin_is_no_column(checker, margin):
    [finding] = checker.check(f"{margin}Their are three doors.", markup="markdown")
    assert finding.suggestion == "There"


def test_a_text_that_leaves_out_its_articles_is_not_asked_for_them():
    def confidences(around):
        text = (
            f"{around}\n\nStart on same line as the flag. We think that it should used with care."
        )
        found = fixed_checker(sensitivity=1e4).check(f"{text}\n\n{around}")
        return {one.suggestion: one.confidence for one in found if one.kind == "missing"}

    prose = "Open the file in an editor. Copy the key to the server. Restart the service. " * 6
    usual, terse = confidences(prose), confidences(re.sub(" (the|an) ", " ", prose))
    assert terse.get("the same", 0) < usual["the same"] / 2


def test_an_error_beside_a_and_near_b_is_found(checker):
    assert checker.fix("Plan B is larger then a house.", unsafe=True).endswith("than a house.")


def test_a_word_in_camel_case_is_an_identifier(eager):
    assert eager.check("You have to setup the server.")
    assert eager.check("You have to setUp the server.") == []


def test_a_word_that_latex_continues_on_the_next_line_is_left_alone(checker):
    assert checker.check("We send the defin%\nately new file.", markup="latex") == []
    assert len(checker.check("We send 50%\ndefinately, and keep the rest.")) == 1
