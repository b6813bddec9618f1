"""What parsers other than ours see in a file, less its prose. A fix must leave that as it is."""

import ast
import doctest
import json
import re
import subprocess
import tomllib
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from typing import Any

import lxml.html
import tree_sitter
import yaml
from docutils import core, nodes

_WORDS = ("Str", "Space", "SoftBreak")
_CODE_ELEMENTS = ("pre", "code", "script", "style", "kbd", "samp", "tt", "textarea")
# Syntax that Pandoc's readers lack, and so take for code, although it holds prose.
_PROSE_BLOCK = re.compile(r"\{(?!code|math|eval|raw|literal|toctree|mermaid)[\w:-]+\}")
_BOX = re.compile(r"^( *)(?:!!!|\?\?\?\+?|===\+?) .*", re.MULTILINE)


def python(text: str) -> object:
    with warnings.catch_warnings(action="ignore"):
        tree = ast.parse(text)
    for node in ast.walk(tree):
        docstring = node.value if isinstance(node, ast.Expr) else None
        if isinstance(docstring, ast.Constant) and isinstance(docstring.value, str):
            examples = doctest.DocTestParser().get_examples(docstring.value)
            docstring.value = "".join(example.source + example.want for example in examples)
    return ast.dump(tree)


def source(grammar: str, text: str) -> object:
    module = import_module(f"tree_sitter_{grammar}")
    language = getattr(module, "language", None) or module.language_typescript
    stack = [tree_sitter.Parser(tree_sitter.Language(language())).parse(text.encode()).root_node]
    outline = []
    while stack:
        node = stack.pop()
        if "comment" not in node.type:
            content = None if node.children else node.text
            if content and node.type == "preproc_arg":  # a macro's body, with its comments
                content = re.sub(rb"(?s)/\*.*?\*/|//[^\n]*", b"", content)
            outline.append((node.type, content))
            stack += node.children
    return outline


def html(text: str) -> object:
    return [
        (
            element.tag,
            {name: value for name, value in element.items() if name not in ("alt", "title")},
            element.text_content() if element.tag in _CODE_ELEMENTS else "",
        )
        for element in lxml.html.document_fromstring(f"<p>{text}".encode()).iter("*")
    ]


def rst(text: str) -> object:
    """Its elements, with the text of those that are code. A broken reference is an element too."""
    quiet = {"report_level": 5, "halt_level": 5, "file_insertion_enabled": False}
    outline = []
    tree = core.publish_doctree(text, settings_overrides=quiet)
    for note in list(tree.findall(nodes.system_message)):
        if note["level"] < 2:  # mere information, as that two headings are alike
            note.parent.remove(note)
    for node in tree.findall(nodes.Element):
        is_code = isinstance(node, nodes.literal | nodes.FixedTextElement | nodes.math)
        is_quoted = isinstance(node.parent, nodes.system_message)  # as Sphinx's directives are
        outline.append((node.tagname, node.astext() if is_code and not is_quoted else ""))
    return outline


def pandoc(reader: str, text: str) -> object:
    text = _BOX.sub(r"\1-   box", text) if reader == "gfm" else text
    command = ["pandoc", "--sandbox", "-f", reader, "-t", "json"]
    output = subprocess.run(command, input=text.encode(), capture_output=True, check=True).stdout
    parts = list(_parts(json.loads(output)["blocks"]))
    targets = {f"#{value}" for kind, value in parts if kind == "Header"}
    return [
        (kind, "" if kind == "Header" else value, kind == "Link" and value in targets)
        for kind, value in parts
    ]


def _parts(node: Any) -> Iterator[tuple[str, object]]:
    if isinstance(node, list):
        for child in node:
            yield from _parts(child)
    elif isinstance(node, dict) and node.get("t") not in _WORDS:
        kind, content = node.get("t", ""), node.get("c", [])
        if kind == "Header":
            yield kind, content[1][0]
        elif kind in ("Link", "Image"):
            yield kind, content[2][0]
        elif kind.startswith("Raw"):
            yield kind, html(content[1]) if content[0] == "html" else ""
        elif kind in ("Code", "CodeBlock", "Math"):
            is_prose = kind == "CodeBlock" and _PROSE_BLOCK.match("".join(content[0][1]))
            yield kind, "" if is_prose else content[1]
        else:
            yield kind, ""
        yield from _parts(content)


def notebook(text: str) -> object:
    content = json.loads(text)
    cells = [cell for cell in content["cells"] if cell["cell_type"] == "markdown"]
    return content, pandoc("gfm", "\n\n".join("".join(cell.pop("source")) for cell in cells))


OUTLINES: dict[str, Callable[[str], object]] = {
    "python": python,
    "html": html,
    "rst": rst,
    "notebook": notebook,
    "toml": tomllib.loads,
    "yaml": lambda text: list(map(repr, yaml.parse(text))),
    "markdown": partial(pandoc, "gfm"),
    "shell": partial(source, "bash"),
    **{name: partial(pandoc, name) for name in ("latex", "org", "asciidoc", "typst")},
    **{
        name: partial(source, name)
        for name in ("c", "cpp", "go", "java", "javascript", "ruby", "rust", "typescript")
    },
}
