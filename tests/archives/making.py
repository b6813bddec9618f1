"""Small archives, written element by element."""

import zipfile
from pathlib import Path

_WORD = "http://schemas.openxmlformats.org"
NAMESPACES = (
    f'xmlns:w="{_WORD}/wordprocessingml/2006/main" xmlns:a="{_WORD}/drawingml/2006/main" '
    f'xmlns:mc="{_WORD}/markup-compatibility/2006" xmlns:wp="urn:wp" xmlns:x="urn:unknown"'
)
_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml"
_ODF = " ".join(
    f'xmlns:{name}="urn:oasis:{name}"' for name in ("office", "text", "style", "draw", "fo")
)


def zipped(name, members):
    with zipfile.ZipFile(name, "w") as archive:
        for member, content in members.items():
            archive.writestr(member, content)
    return Path(name)


def member(path, name):
    with zipfile.ZipFile(path) as archive:
        return archive.read(name).decode()


def run_of(text, properties=""):
    return f'<w:r><w:rPr>{properties}</w:rPr><w:t xml:space="preserve">{text}</w:t></w:r>'


def paragraph(*runs, properties=""):
    content = "".join(run if run.startswith("<") else run_of(run) for run in runs)
    return f"<w:p><w:pPr>{properties}</w:pPr>{content}</w:p>"


def docx_of(body, settings="", more=None, types=None):
    types = {
        "/word/document.xml": f"{_TYPE}.document.main+xml",
        "/word/settings.xml": f"{_TYPE}.settings+xml",
    } | (types or {})
    overrides = "".join(f'<Override PartName="{a}" ContentType="{b}"/>' for a, b in types.items())
    members = {
        "[Content_Types].xml": f"<Types>{overrides}</Types>",
        "word/document.xml": f"<w:document {NAMESPACES}><w:body>{body}</w:body></w:document>",
        "word/settings.xml": f"<w:settings {NAMESPACES}>{settings}</w:settings>",
    }
    return zipped("a.docx", members | (more or {}))


def odt_of(body, styles="", more=None):
    content = (
        f"<office:document-content {_ODF}><office:automatic-styles>{styles}"
        f"</office:automatic-styles><office:body><office:text>{body}</office:text></office:body>"
        "</office:document-content>"
    )
    return zipped("a.odt", {"content.xml": content} | (more or {}))


def epub_of(body, language="en", css="", name="c.xhtml", more=None, encoding="utf-8"):
    items = (
        f'<item id="c" href="{name}" media-type="application/xhtml+xml"/>'
        '<item id="s" href="s.css" media-type="text/css"/>'
    )
    page = (
        f'<?xml version="1.0" encoding="{encoding}"?>'
        f'<html xmlns:epub="urn:epub" xml:lang="{language}"><body>{body}</body></html>'
    )
    members = {
        "mimetype": "application/epub+zip",
        "META-INF/container.xml": '<container><rootfile full-path="p.opf"/></container>',
        "p.opf": f'<package>{items}<itemref idref="c"/></package>',
        "s.css": css,
        name: page.encode(encoding),
    }
    return zipped("a.epub", members | (more or {}))
