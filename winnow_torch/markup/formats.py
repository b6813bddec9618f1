"""The one table from file names to readers."""

import os
import re
from pathlib import PurePath
from typing import NamedTuple


class Language(NamedTuple):
    lexer: str  # Pygments' name
    names: str  # suffixes and whole file names
    markers: str = "// /*"  # that start a comment


DOCUMENTS = {
    "text": ".txt .text README",
    "markdown": ".md .markdown .mdown .mkd .qmd .rmd .myst",
    "rst": ".rst .rest",
    "html": ".html .htm .xhtml",
    "latex": ".tex .latex .ltx .rnw",
    "mdx": ".mdx",
    "notebook": ".ipynb",
    "asciidoc": ".adoc .asciidoc",
    "org": ".org",
    "typst": ".typ",
    "subtitles": ".srt .vtt",
    "commit": "COMMIT_EDITMSG MERGE_MSG SQUASH_MSG TAG_EDITMSG",
}
LANGUAGES = {
    "python": Language("python", ".py .pyi .pyw .bzl SConstruct", "#"),
    "javascript": Language("jsx", ".js .mjs .cjs .jsx"),
    "typescript": Language("typescript", ".ts .mts .cts"),
    "tsx": Language("tsx", ".tsx"),
    "c": Language("c", ".c"),
    "cpp": Language("cpp", ".h .cc .cpp .cxx .c++ .hh .hpp .hxx .cu .cuh"),
    "csharp": Language("csharp", ".cs"),
    "java": Language("java", ".java"),
    "kotlin": Language("kotlin", ".kt .kts"),
    "scala": Language("scala", ".scala"),
    "swift": Language("swift", ".swift"),
    "go": Language("go", ".go"),
    "rust": Language("rust", ".rs"),
    "ruby": Language("ruby", ".rb .rake .gemspec Rakefile Gemfile", "# =begin"),
    "php": Language("php", ".php", "// /* #"),
    "elixir": Language("elixir", ".ex .exs", "#"),
    "zig": Language("zig", ".zig", "//"),
    "protobuf": Language("protobuf", ".proto"),
    "lua": Language("lua", ".lua", "--"),
    "css": Language("css", ".css", "/*"),
    "shell": Language("bash", ".sh .bash .zsh .ksh .bashrc .zshrc .profile", "#"),
    "sql": Language("sql", ".sql", "-- /*"),
    "r": Language("r", ".r", "#"),
    "yaml": Language("yaml", ".yaml .yml", "#"),
    "toml": Language("toml", ".toml", "#"),
}
TEMPLATES = (
    *(".erb", ".ejs", ".eex", ".j2", ".jinja", ".jinja2", ".njk", ".liquid", ".twig", ".hbs"),
    *(".handlebars", ".mustache", ".tmpl", ".gotmpl", ".tpl", ".template", ".in"),
)
MARKUPS = (*DOCUMENTS, *LANGUAGES)

_BY_NAME = {name: markup for markup, names in DOCUMENTS.items() for name in names.split()}
_BY_NAME |= {
    name: markup for markup, language in LANGUAGES.items() for name in language.names.split()
}
_DATA = re.compile(
    r"""
      .*\.(?:json[l5c]?|ndjson|geojson|[ct]sv|xml|svg|plist|ini|cfg|conf|config|env|properties|lock
        |bib|pot?|sty|cls|diff|patch|snap|map|sum|mod|tf|tfvars|service|vue|svelte|astro)
    | \.(?:env\b.*|\w*(?:rc|ignore|config|attributes|modules))
    | (?:cmakelists|cmakecache|robots|(?:.*[-_.])?(?:requirements|constraints)(?:[-_.].*)?)\.txt
    | (?:gnu)?makefile(?:\..*)? | (?:docker|container|jenkins|proc|just|vagrant)file(?:\..*)?
    """,
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)
_PROSE_WITH_A_LEXER = (".eml", ".wiki", ".me", ".out", ".draft")
_SHEBANG = re.compile(r"#!.{0,100}?\b(python|node|deno|ruby|Rscript|lua|(?:ba|da|k|z)?sh)[\d.]*\b")
_INTERPRETERS = {"node": "javascript", "deno": "typescript", "Rscript": "r"}


def markup_by_name(name: str) -> str | None:
    """The reader for a file's name, if it tells."""
    path = PurePath(name).with_suffix("") if is_template(name) else PurePath(name)
    if path.suffix.lower() == ".txt" and _DATA.fullmatch(path.name):
        return None
    return _BY_NAME.get(path.name) or _BY_NAME.get(path.suffix.lower())


def is_template(name: str) -> bool:
    """Of a document, as page.md.erb is."""
    stem, suffix = os.path.splitext(name.lower())
    return suffix in TEMPLATES and _BY_NAME.get(os.path.splitext(stem)[1]) in DOCUMENTS


def markup_by_shebang(text: str) -> str | None:
    match = _SHEBANG.match(text)
    if not match:
        return None
    return match[1] if match[1] in LANGUAGES else _INTERPRETERS.get(match[1], "shell")


def is_code_or_data(name: str, text: str) -> bool:
    """For a file that no reader takes: does its name or first line show that it is no prose?"""
    path = PurePath(name)
    if _DATA.fullmatch(path.name) or text.startswith(("#!", "<?xml")):
        return True
    if name == "-" or path.suffix.lower() in _PROSE_WITH_A_LEXER or path.suffix[1:].isdigit():
        return False
    from pygments.lexers import find_lexer_class_for_filename  # slow, and seldom needed

    return find_lexer_class_for_filename(path.name) is not None
