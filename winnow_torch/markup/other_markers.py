"""What writers say to other checkers: cspell, codespell, typos and Vale, and to browsers."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from winnow_torch.markup.language_tags import element_spans
from winnow_torch.text.tokens import fold

# To the end of its line or its comment.
DIRECTIVE = re.compile(
    r"""
    (?<![\w`-])(?:
      (?P<tool>(?i:c?spell(?:-?checker)?|codespell|typos))::?\ ?
        (?P<verb>(?i:(?:disable|enable|ignore|(?:include|exclude)[-_]?regexp?)[\w-]*+|off|on
          |(?<!\ )(?:words?|dictionar(?:y|ies)|locale?|language|(?:flag|forbid)-?words?)))(?![\w-])
    | (?P<local>LocalWords):
    | vale\ (?P<vale>off|on|[\w-]++\.[\w-]++(?P<matches>\[[^\]\n]*+\])?\ ?=\ ?(?:NO|YES))\b
    )(?P<rest>(?>(?:(?!-->|\*/|\\n)[^\r\n\0]){0,2000}))
    """,
    re.VERBOSE,
)
_NAMES = ("spell", "typos:", "localwords:", "vale ")
_COMMENT = re.compile(r"(?:<!--|/\*|//|[#%;*]|--|\.\.|comment:)[^\S\n]*\Z")
_WORD = re.compile(r"[^\W_]++(?:['’-][^\W_]++)*")
_SCOPES: dict[str, Literal["off", "on", "line", "next line", "file"]] = {
    **dict.fromkeys(("disable", "off", "ignorebegin"), "off"),
    **dict.fromkeys(("enable", "on", "ignoreend"), "on"),
    **dict.fromkeys(("disableline", "ignoreline"), "line"),
    **dict.fromkeys(("disablenext", "disablenextline", "ignorenextline"), "next line"),
    **dict.fromkeys(("ignore", "ignoreword", "ignorewords", "word", "words"), "file"),
}
_UNCHECKED = re.compile(r"""(?i)\s(spellcheck)=\\?["']?(false|true)\b|\s(translate)=\\?["']?no\b""")


class Directive(NamedTuple):
    match: re.Match[str]
    tool: str  # an "on" ends only the same tool's "off"
    scope: str  # one of `_SCOPES`' values
    words: list[str]  # with none, it holds for all


def may_have_directives(text: str) -> bool:
    lowered = text.lower()
    return any(name in lowered for name in _NAMES)


def directives_in(text: str) -> Iterator[Directive]:
    """Only those in a comment, or at the start of a line, since a sentence may read like one."""
    for match in DIRECTIVE.finditer(text) if may_have_directives(text) else ():
        if is_directive(match) and (directive := _read(match)):
            yield directive


def is_directive(match: re.Match[str]) -> bool:
    before = match.string[max(match.start() - 40, 0) : match.start()]
    is_unmistakable = match["local"] or (match["tool"] or "typos").lower() not in ("typos", "spell")
    is_alone = not (before.rpartition("\n")[2].strip() or match["rest"].strip())
    return bool(is_unmistakable or is_alone or _COMMENT.search(before))


def _read(match: re.Match[str]) -> Directive | None:
    words = _WORD.findall(fold(match["rest"]))
    if match["local"]:
        return Directive(match, "", "file", words) if words else None
    if rule := match["vale"]:
        is_about_spelling = rule in ("off", "on") or re.search(r"(?i)spell|typo", rule)
        if not is_about_spelling or match["matches"]:
            return None
        return Directive(match, "vale", "off" if rule.endswith(("off", "NO")) else "on", [])
    tool = match["tool"].lower() if match["tool"].lower() in ("codespell", "typos") else "cspell"
    scope = _SCOPES.get(re.sub("[-_]", "", match["verb"].lower()))
    if scope == "file" and (tool == "codespell" or not words):
        return Directive(match, tool, "line", words)
    has_words = scope == "file" or (scope == "next line" and tool == "codespell")
    return Directive(match, tool, scope, words if has_words else []) if scope else None


def unchecked_elements(text: str) -> list[tuple[int, int, bool]]:
    """The spans of HTML that asks not to be checked, or again to be, sorted.

    A whole page's `translate="no"` only keeps translators away.
    """
    if "spellcheck" not in text and "translate=" not in text:
        return []
    spans = []
    for start, end, name, attributes in element_spans(text):
        for found in _UNCHECKED.finditer(attributes):
            if found[1] or name not in ("html", "body"):
                spans.append((start, end, (found[2] or "").lower() != "true"))
    return sorted(spans)
