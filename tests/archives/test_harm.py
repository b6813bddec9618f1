"""Right documents stay as they are, fixes take, and what may not be changed is refused."""

import json
import re
import zipfile
from pathlib import Path

import pytest

from tests.archives.making import docx_of, epub_of, member, odt_of, paragraph, run_of
from winnow_torch.archives import members
from winnow_torch.archives.archive import Archive

WRONG = "We did not recieve the letter."
RIGHT = WRONG.replace("recieve", "receive")
BODY = "word/document.xml"
PICTURE = "<w:r><w:drawing><wp:inline/></w:drawing></w:r>"
RAISED = '<w:vertAlign w:val="superscript"/>'
SYMBOL = "".join(
    f"<w:r>{part}</w:r>"
    for part in (
        '<w:fldChar w:fldCharType="begin"/>',
        "<w:instrText>SYMBOL 97</w:instrText>",
        '<w:fldChar w:fldCharType="end"/>',
    )
)
SUPER = (
    '<style:style style:name="S"><style:text-properties style:text-position="super 58%"/>'
    "</style:style>"
)


def text_of(path):
    return Archive(path.name, path.read_bytes()).text.replace("\f", "").replace("\ufffc", "#")


@pytest.mark.parametrize(
    ("make", "text"),
    [
        (lambda: docx_of(paragraph("add ", PICTURE, " and")), "add # and"),
        (lambda: docx_of(paragraph("add ", SYMBOL, " and")), "add # and"),
        (lambda: docx_of(paragraph("add ", "<x:new/>", " and")), "add # and"),
        (lambda: docx_of(paragraph("cure", run_of("a", RAISED), " for")), "cure for"),
        (lambda: docx_of(paragraph("an x", run_of("n", RAISED), " term")), "an x# term"),
        (lambda: docx_of(paragraph("so.", run_of("12", RAISED), " Then")), "so. Then"),
        (lambda: docx_of(paragraph("cure", run_of("a", RAISED), "for")), "cure#for"),
        (lambda: docx_of(paragraph("cu", "<w:proofErr/><w:bookmarkEnd/>", "re")), "cure"),
        (
            lambda: docx_of(
                paragraph("B", properties='<w:framePr w:dropCap="drop"/>') + paragraph("ecause")
            ),
            "Because",
        ),
        (lambda: odt_of("<text:p>add <draw:frame/> and</text:p>"), "add # and"),
        (lambda: odt_of("<text:p>on <text:page-number/> and</text:p>"), "on # and"),
        (
            lambda: odt_of('<text:p>a cure<text:span style-name="S">a</text:span></text:p>', SUPER),
            "a cure",
        ),
        (
            lambda: odt_of("<text:p>See <draw:rect><text:p>Inside</text:p></draw:rect></text:p>"),
            "See #\nInside",
        ),
        (lambda: epub_of('<p>cure<a role="doc-noteref" href="#n">a</a> for</p>'), "cure for"),
        (lambda: epub_of('<p>cure<a href="#n">a</a> for <a href="#m">it</a></p>'), "cure for it"),
        (lambda: epub_of('<p>cure<span epub:type="pagebreak">v</span> for</p>'), "cure for"),
        (lambda: epub_of("<p>the <s>old</s> the <acronym>UN</acronym> a</p>"), "the # the # a"),
        (
            lambda: epub_of('<p>cure<i class="n">a</i></p>', css="p i.n {vertical-align: super}"),
            "cure",
        ),
        (lambda: epub_of('<p>at <b translate="no">Teh</b> now</p>'), "at # now"),
    ],
)
def test_only_plain_text_joins_words(winnow, make, text):
    assert text_of(make()) == f"{text}\n"


def test_no_fix_reaches_across_a_note_or_a_break_and_none_is_said_to(winnow):
    note = '<w:r><w:footnoteReference w:id="2"/></w:r>'
    body = paragraph(WRONG) + paragraph("We all went to the", note, " the market.")
    path = docx_of(body + paragraph("We went to the", "<w:r><w:br/></w:r>", "the market."))
    status, _, errors = winnow("check", "--write", "--unsafe-fixes", path)
    assert (status, errors.count("not fixed"), "then also" in errors) == (1, 2, False)
    assert RIGHT in text_of(path) and text_of(path).count("the the") == 2


def test_a_name_without_the_utf8_flag_is_found_and_keeps_its_bytes(winnow):
    path = epub_of(f"<p>{WRONG}</p>", name="préface.xhtml", more={"café.png": "picture"})
    flagged = rb"(PK\x03\x04..\x00|PK\x01\x02....\x00)\x08"
    path.write_bytes(re.sub(flagged, lambda match: match[1] + b"\0", path.read_bytes(), flags=re.S))

    def names():
        with zipfile.ZipFile(path) as archive:
            return [(entry.orig_filename, entry.flag_bits) for entry in archive.infolist()]

    before = names()
    assert ("caf├⌐.png", 0) in before
    assert winnow("check", "--write", path)[0] == 0
    assert (names(), text_of(path)) == (before, f"{RIGHT}\n")


@pytest.mark.parametrize("encoding", ["utf-16", "iso-8859-1"])
def test_a_chapter_keeps_its_encoding(winnow, encoding):
    path = epub_of(f"<p>At the café. {WRONG}</p>", encoding=encoding)
    assert winnow("check", "--write", path)[0] == 0
    assert f"café. {RIGHT}" in zipfile.ZipFile(path).read("c.xhtml").decode(encoding)


def test_the_main_part_may_have_its_type_by_its_suffix(winnow):
    link = '<Relationship Type="urn:x/officeDocument" Target="/Word/Document.xml"/>'
    more = {
        "[Content_Types].xml": "<Types/>",
        "_rels/.rels": f"<Relationships>{link}</Relationships>",
    }
    assert text_of(docx_of(paragraph(WRONG), more=more)) == f"{WRONG}\n"


@pytest.mark.parametrize("language", ["C", "x-none", "0409", "en_GB", "und"])
def test_a_language_that_names_no_other_is_not_foreign(winnow, language):
    assert winnow("check", epub_of(f"<p>{WRONG}</p>", language))[0] == 1


@pytest.mark.parametrize(
    ("properties", "why"),
    [('<w:rFonts w:ascii="Courier New"/>', "font"), ('<w:lang w:val="0407"/>', "another language")],
)
def test_passing_over_much_of_a_document_is_said_with_the_share(winnow, properties, why):
    status, _, errors = winnow(
        "check", docx_of(paragraph(RIGHT) + 3 * paragraph(run_of(WRONG, properties)))
    )
    assert status == 0 and "75% is" in errors and why in errors
    little = docx_of(9 * paragraph(RIGHT) + paragraph(run_of(WRONG, properties)))
    assert winnow("check", little) == (0, "", "")


def revisions_in(path):
    xml = member(path, BODY)
    ids = re.findall(r'w:id="(\d+)"', xml)
    assert len(ids) == len(set(ids))
    return re.findall(r'<w:(ins|del) [^>]*author="(\w+)"', xml)


@pytest.mark.parametrize(
    "setting",
    ["<w:trackRevisions/>", '<w:documentProtection w:edit="trackedChanges" w:enforcement="1"/>'],
)
def test_a_document_that_tracks_changes_gets_tracked_fixes(winnow, setting):
    change = '<w:b/><w:rPrChange w:id="7" w:author="A"><w:rPr/></w:rPrChange>'
    path = docx_of(paragraph(run_of(f"{WRONG} It is definately so.", change)), setting)
    assert winnow("check", "--write", path)[0] == 0
    assert revisions_in(path) == [("del", "winnow"), ("ins", "winnow")] * 2
    assert text_of(path) == f"{RIGHT} It is definitely so.\n"


def test_a_fix_inside_an_insertion_does_not_become_its_authors(winnow):
    inserted = f'<w:ins w:id="1" w:author="A">{run_of(WRONG)}</w:ins>'
    path = docx_of(paragraph(inserted) + paragraph(WRONG), '<w:trackRevisions w:val="false"/>')
    assert winnow("check", "--write", path)[0] == 0
    assert revisions_in(path) == [("ins", "A"), ("del", "winnow"), ("ins", "winnow"), ("ins", "A")]
    assert text_of(path) == f"{RIGHT}\n" * 2


def text_box(first, second):
    choice = f"<w:drawing><wp:anchor><w:txbxContent>{first}</w:txbxContent></wp:anchor></w:drawing>"
    fallback = f"<w:pict><w:txbxContent>{second}</w:txbxContent></w:pict>"
    both = f"<mc:Choice>{choice}</mc:Choice><mc:Fallback>{fallback}</mc:Fallback>"
    return paragraph(f"<w:r><mc:AlternateContent>{both}</mc:AlternateContent></w:r>")


@pytest.mark.parametrize("options", [[], ["--track-changes"]])
def test_both_copies_of_a_text_box_are_fixed(winnow, options):
    path = docx_of(text_box(paragraph(WRONG), paragraph(WRONG[:15], WRONG[15:])))
    status, output, _ = winnow("check", "--write", *options, path)
    assert (status, len(re.findall("->", output))) == (0, 1)
    shown = re.findall(r"<w:t [^>]*>([^<]*)", member(path, BODY))
    assert "".join(shown) == RIGHT * 2 and len(revisions_in(path)) == 5 * len(options)


def control(properties):
    content = f"<w:sdtContent>{run_of(WRONG)}</w:sdtContent>"
    return paragraph(f"<w:sdt><w:sdtPr>{properties}</w:sdtPr>{content}</w:sdt>")


def bound(value, settings=""):
    binding = '<w:dataBinding w:xpath="/n:data[1]/n:line[2]" w:storeItemID="{ab}"/>'
    link = '<Relationship Type="urn:x/customXmlProps" Target="itemProps1.xml"/>'
    more = {
        "customXml/item1.xml": f"<data><line>{WRONG}</line><line>{value}</line></data>",
        "customXml/_rels/item1.xml.rels": f"<Relationships>{link}</Relationships>",
        "customXml/itemProps1.xml": '<datastoreItem itemID="{AB}"/>',
    }
    return docx_of(2 * control(binding), settings, more)


def test_the_value_behind_a_control_is_fixed_with_it(winnow):
    path = bound(WRONG)
    assert winnow("check", "--write", path)[0] == 0
    assert text_of(path) == f"{RIGHT}\n" * 2
    assert f"<line>{WRONG}</line><line>{RIGHT}</line>" in member(path, "customXml/item1.xml")


CANVAS = f"<w:r><w:drawing><a:p><a:r><a:t>{WRONG}</a:t></a:r></a:p></w:drawing></w:r>"
PLAIN = f"<text:p>{WRONG}</text:p>"
CHANGED = (
    '<text:change-start text:change-id="c"/>' + PLAIN + '<text:change-end text:change-id="c"/>'
)


def in_use():
    Path("~$a.docx").write_text("")
    return docx_of(paragraph(WRONG))


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda: docx_of(paragraph(WRONG), more={"_xmlsignatures/sig1.xml": ""}), "signed"),
        (lambda: docx_of(paragraph(WRONG), "<w:writeProtection/>"), "protected"),
        (
            lambda: docx_of(
                paragraph(WRONG), '<w:documentProtection w:edit="readOnly" w:enforcement="true"/>'
            ),
            "protected",
        ),
        (lambda: docx_of(control('<w:lock w:val="contentLocked"/>')), "locked"),
        (lambda: docx_of(paragraph(CANVAS), "<w:trackRevisions/>"), "tracked"),
        (lambda: docx_of(text_box(paragraph(WRONG), paragraph("Other"))), "other copy"),
        (lambda: bound("Other"), "bound"),
        (lambda: bound(WRONG, "<w:trackRevisions/>"), "tracked"),
        (in_use, "open in another program"),
        (lambda: odt_of(f"<text:tracked-changes/>{PLAIN}"), "records changes"),
        (lambda: odt_of(CHANGED), "tracked insertion"),
        (
            lambda: odt_of(f'<text:section text:protected="true">{PLAIN}</text:section>'),
            "protected",
        ),
        (
            lambda: odt_of(PLAIN, more={"META-INF/documentsignatures.xml": "<a><Signature/></a>"}),
            "signed",
        ),
        (lambda: epub_of(f"<p>{WRONG}</p>", more={"META-INF/signatures.xml": ""}), "signed"),
    ],
)
def test_what_may_not_be_changed_is_reported_and_refused_with_the_reason(winnow, make, reason):
    path = make()
    before = path.read_bytes()
    status, output, errors = winnow("check", "--write", path)
    assert (status, path.read_bytes()) == (1, before)
    assert "recieve -> receive" in output and re.search(f"not fixed, since .*{reason}", errors)


@pytest.mark.parametrize(
    "make",
    [
        lambda: docx_of(
            paragraph(WRONG, properties='<w:pStyle w:val="Heading2"/>') + paragraph(WRONG)
        ),
        lambda: odt_of(f"<text:h>{WRONG}</text:h>{PLAIN}"),
        lambda: epub_of(f"<h2><b>{WRONG}</b></h2><p>{WRONG}</p>"),
    ],
)
def test_no_fix_in_a_heading_is_safe(winnow, make):
    lines = winnow("check", "--format=json", make())[1].splitlines()
    assert [json.loads(line)["safe"] for line in lines] == [False, True]


@pytest.mark.parametrize(
    ("limit", "cause"), [("MAX_DOCUMENT_BYTES", "longer"), ("MOST_NODES", "nodes")]
)
def test_too_much_text_is_refused_before_its_tree_is_built(winnow, monkeypatch, limit, cause):
    parsed, parse = [], members.parse
    monkeypatch.setattr(members, limit, 500)
    monkeypatch.setattr(
        members, "parse", lambda data, name: parsed.append(name) or parse(data, name)
    )
    status, _, errors = winnow("check", docx_of(200 * paragraph(WRONG)))
    assert status == 2 and cause in errors and parsed and BODY not in parsed
