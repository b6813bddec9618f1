"""Word's files, OpenDocument's and EPUB books, as other programs make and read them."""

import io
import json
import shutil
import zipfile
from pathlib import Path

import docx
import pytest
from docx.enum.style import WD_STYLE_TYPE
from docx.oxml import parse_xml

from tests.support import WRONG, paths_in, run, unavailable, write
from winnow_torch.archives import members

W = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
ALONE = "<w:t>We recieve it.</w:t>"
FLAT_ODT = """<?xml version="1.0" encoding="UTF-8"?>
<office:document xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0"
 xmlns:text="urn:oasis:names:tc:opendocument:xmlns:text:1.0"
 xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0"
 xmlns:style="urn:oasis:names:tc:opendocument:xmlns:style:1.0"
 xmlns:fo="urn:oasis:names:tc:opendocument:xmlns:xsl-fo-compatible:1.0"
 office:version="1.2" office:mimetype="application/vnd.oasis.opendocument.text">
<office:automatic-styles>
 <style:style style:name="B" style:family="text">
  <style:text-properties fo:font-weight="bold"/></style:style>
 <style:style style:name="D" style:family="text">
  <style:text-properties fo:language="de" fo:country="DE"/></style:style>
 <style:page-layout style:name="P"/>
</office:automatic-styles>
<office:master-styles><style:master-page style:name="Standard" style:page-layout-name="P">
 <style:header><text:p>It is definately a header.</text:p></style:header>
</style:master-page></office:master-styles>
<office:body><office:text>
 <text:p>We did not rec<text:span text:style-name="B">ieve</text:span> the letter &amp;
  key.<text:note text:note-class="footnote">
  <text:note-citation>1</text:note-citation><text:note-body>
  <text:p>Their are three doors.</text:p></text:note-body></text:note></text:p>
 <table:table><table:table-column/><table:table-row><table:table-cell>
  <text:p>Keep it in a seperate box.</text:p></table:table-cell></table:table-row></table:table>
 <text:p><text:span text:style-name="D">We beleive it is so.</text:span></text:p>
</office:text></office:body></office:document>
"""


def contents(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def found_in(winnow, name):
    return list(map(json.loads, winnow("check", "--format=json", name)[1].splitlines()))


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    """Converts files with LibreOffice, and gives the folder of the results."""
    if not (program := shutil.which("soffice")):
        unavailable("needs LibreOffice's soffice on the PATH")
    profile = f"-env:UserInstallation={tmp_path_factory.mktemp('profile').as_uri()}"

    def convert(kind, *paths):
        folder = tmp_path_factory.mktemp("converted")
        run([program, profile, "--headless", "--convert-to", kind, "--outdir", folder, *paths])
        return folder

    return convert


@pytest.fixture
def letter(winnow):
    document = docx.Document()
    document.sections[0].header.paragraphs[0].text = "It is definately a header."
    paragraph = document.add_paragraph("We did not rec")
    paragraph.add_run("ieve").bold = True
    paragraph.add_run(" the letter & key.")
    document.add_table(1, 1).cell(0, 0).text = "Their are three doors."
    document.styles.add_style("Code", WD_STYLE_TYPE.PARAGRAPH)
    document.add_paragraph("We recieve it.", "Code")
    for xml in (
        f'<w:del {W} w:id="1" w:author="A"><w:r>{ALONE.replace("w:t", "w:delText")}</w:r></w:del>',
        f'<w:fldSimple {W} w:instr="TITLE"><w:r>{ALONE}</w:r></w:fldSimple>',
        f'<w:r {W}><w:rPr><w:lang w:val="de-DE"/></w:rPr>{ALONE}</w:r>',
    ):
        document.add_paragraph()._p.append(parse_xml(xml))
    document.save("a.docx")
    return Path("a.docx")


def test_a_finding_names_its_paragraph_and_shows_its_sentence(winnow, letter):
    assert [(x["written"], x["part"], x["paragraph"]) for x in found_in(winnow, letter)] == [
        ("recieve", "the body", 1),
        ("Their", "the body", 2),
        ("definately", "a header", 1),
    ]
    shown = winnow("check", letter)[1]
    assert "in paragraph 1 of the body\n    We did not recieve the letter & key.\n" in shown


def test_writing_changes_only_the_words_and_keeps_their_format(winnow, letter):
    before = contents(letter)
    assert winnow("check", "--write", letter)[0] == 0
    after = contents(letter)
    assert list(after) == list(before)
    changed = {name for name in before if before[name] != after[name]}
    assert changed == {"word/document.xml", "word/header1.xml"}
    document = docx.Document(letter)
    runs = [(one.text, one.bold) for one in document.paragraphs[0].runs]
    assert runs == [("We did not rec", None), ("eive", True), (" the letter & key.", None)]
    assert document.tables[0].cell(0, 0).text == "There are three doors."
    assert after["word/document.xml"].count(b"We recieve it.") == 4


def test_tracked_changes_open_in_libreoffice_as_revisions(winnow, letter, office):
    assert winnow("check", "--write", "--track-changes", letter)[0] == 0
    assert found_in(winnow, letter) == []
    flat = (office("fodt", letter) / "a.fodt").read_text("utf-8")
    assert flat.count("<text:insertion>") == 3 <= flat.count("<text:deletion>")
    assert all(word in flat for word in ("Their", "There", "receive"))
    write({"a.md": WRONG})
    status, _, errors = winnow("check", "--write", "--track-changes", "a.md")
    assert (status, Path("a.md").read_text()) == (2, WRONG) and ".docx" in errors


@pytest.mark.parametrize("kind", ["docx", "odt", "epub"])
def test_what_libreoffice_makes_is_fixed_and_opens_there_again(winnow, office, kind):
    write({"a.fodt": FLAT_ODT})
    path = office(kind, "a.fodt") / f"a.{kind}"
    written = {one["written"] for one in found_in(winnow, path)}
    # LibreOffice leaves a book without its headers, and without the marks of other languages.
    last = "beleive" if kind == "epub" else "definately"
    assert written == {"recieve", "Their", "seperate", last}
    before = contents(path)
    assert winnow("check", "--write", path)[0] == 0
    assert found_in(winnow, path) == []
    assert all(x.endswith("ml") for x, data in contents(path).items() if data != before[x])
    if kind != "epub":  # which LibreOffice cannot open
        text = (office("txt:Text", path) / "a.txt").read_text("utf-8-sig")
        assert "We did not receive the letter & key." in text and "beleive" in text


def test_a_document_that_is_all_marked_as_foreign_is_not_passed_in_silence(winnow):
    document = docx.Document()
    xml = f'<w:r {W}><w:rPr><w:lang w:val="de-DE"/></w:rPr>{ALONE}</w:r>'
    document.add_paragraph()._p.append(parse_xml(xml))
    document.save("a.docx")
    status, output, errors = winnow("check", "a.docx")
    assert (status, output) == (0, "") and "marked as another language" in errors


def test_archives_join_a_search_only_through_include(winnow, letter):
    assert "nothing was checked" in winnow("check", ".")[2]
    write({"winnow.toml": 'include = ["*.docx"]'})
    assert paths_in(winnow("check", "--files", ".")[1]) == ["a.docx"]


def repacked(path, changes):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in (contents(path) | changes).items():
            archive.writestr(name, data)
    return output.getvalue()


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda path: path.read_bytes()[:2000], "damaged"),
        (lambda path: b"\xd0\xcf\x11\xe0" + bytes(600), "encrypted"),
        (lambda path: repacked(path, {"word/document.xml": "<a>"}), "not well-formed"),
        (lambda path: repacked(path, {"zeros": bytes(5 << 20)}), "limit of 4 MiB"),
        (
            lambda path: repacked(
                path, {"word/document.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a/>'}
            ),
            "declares entities",
        ),
    ],
)
def test_a_bad_archive_gets_one_line_and_stays_as_it_is(winnow, letter, monkeypatch, damage, cause):
    monkeypatch.setattr(members, "MOST_BYTES", 4 << 20)
    letter.write_bytes(data := damage(letter))
    status, _, errors = winnow("check", "--write", letter)
    [line] = errors.splitlines()
    assert (status, letter.read_bytes()) == (2, data)
    assert "a.docx" in line and cause in line
