"""Telling a structured file from prose, so that it is never trained on as if it were."""

import csv
import re
from collections import Counter

_LINES = 200  # that are looked at
_BY_LINE = {  # what most lines look like, and the remedy
    r'\s*\{\s*"[^"]*"\s*:.*': "JSON Lines; give its name the ending .jsonl",
    r"[\d.-]+(?:\t[^\t]*){9}|# \w+ =.*": "CoNLL-U; give its name the ending .conllu",
    r'\s*(?:[\[\]{},]+|"[^"]*"\s*:.*|".*",)': "JSON; write it as JSON Lines",
    r"\s*<[a-zA-Z/?!].*>": "XML or HTML; take its text out first",
    r"\s*(?:- )?[a-z_][\w-]*:(?: .*)?": "YAML; take its text out first",
    r"\s*\(+\s*[A-Z][A-Z$=\d-]* .*": "a treebank; give its name the ending .mrg",
    r"\S+(?:[ \t]\S+)?[ \t][A-Z][A-Z$]+(?:[ \t][A-Z]\S*)*": "tagged words; convert it to CoNLL-U",
    r"\s*(?:\S+/[^\s/]{1,12}\s+){2,}\S+/[^\s/]{1,12}": "words with /tags; take the tags off first",
}
_BY_START = {
    r'\s*\[\s*[{"].{0,2000}?["}\d]\s*[,:]\s*["{\d\[]': "JSON; write it as JSON Lines",
    r"(?i)\s*<(?:\?xml|!doctype|html)": "XML or HTML; take its text out first",
    r"(?:WEBVTT\s.*?|\d+\n)[\d:,.]+ --> ": "subtitles; take their text out first",
}


def structure_of(head: str) -> str | None:
    """What the start of a file seems to be, with the remedy; or None for prose."""
    for pattern, name in _BY_START.items():
        if re.match(pattern, head, re.DOTALL):
            return name
    lines = [line.rstrip("\n ") for line in head.split("\n", _LINES)[:_LINES] if line.strip()]
    for pattern, name in _BY_LINE.items():
        if sum(
            bool(re.fullmatch(pattern, line[:300] + line[300:][-20:])) for line in lines
        ) > 0.7 * len(lines):
            return name
    for separator, ending in (("\t", "tsv"), (",", "csv"), (";", "csv"), ("|", "csv")):
        if _is_table([line[:20_000] for line in lines], separator):
            return f"a table; give it a header and the ending .{ending}, and set text_key="
    return None


def _is_table(lines: list[str], separator: str) -> bool:
    """Most rows are equally wide. Prose has a space after its commas, and tabs only to indent."""
    rows = [next(csv.reader([line.lstrip("\t")], delimiter=separator), []) for line in lines]
    widths = Counter(len(row) for row in rows if len(row) > 1 and row[1][:1] != " ")
    return len(rows) > 2 and max(widths.values(), default=0) > 0.7 * len(rows)
