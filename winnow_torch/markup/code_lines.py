"""Telling code from prose where no markup does. A doubt counts as code, which only costs recall."""

import re

from winnow_torch.markup.canvas import BLANK_LINES
from winnow_torch.text.tokens import BREAK

_LONGEST = 400  # characters of a line that are looked at
_QUOTED = re.compile(r"`+[^`]*`+|\{@\w+[^{}]*\}|https?://\S+")
_NAME = r"[\w$@.\[\]'\"*>-]++"
_CODE = re.compile(
    rf"""
      (?:>>>|\$|\#!|In\ ?\[\d*\]:)\s?\S | \#\s?(?:include|define|ifn?def|endif|pragma)\b | [}}\]]
    | (?:{_NAME},?\ ){{0,3}}{_NAME}\s?(?:[-+*/|&:]?=(?!=)|<-)\s?\S | {_NAME}\(.*[(),;:]$
    | (?:if|elif|for|while|with|def|class|except|unless|switch|case)\b.*
      (?:\b(?:None|True|False)\b.*:|[=<>()\[\]_].*:$|:\ (?:pass|return|break|continue|raise)\b
        |;\ ?(?:then|do)\b|\{{$)
    | (?:else|try|finally): | (?:fi|done|esac|end|else|then|do)$
    | from\ [\w.]+\ import\b|import\ [\w.]+;?$
    | (?:SELECT|INSERT|UPDATE|DELETE|CREATE|ALTER|WHERE|FROM|CASE|WHEN|(?:LEFT\ |INNER\ )?JOIN
        |(?:ORDER|GROUP)\ BY)\ (?:.*(?:[=<>*;_(]|\b[A-Z]{{2}})|(?:[\w."]++,?\ ?){{1,4}}$)
    | .*(?:\{{|\}};?|[=_(\[].*[\w)\]'\"];|\ \\)$ | .*\ (?:&&|\|\||::=)\ .*[^.]$
    """,
    re.VERBOSE,
)
_DATA = re.compile(r"""(?:-\ )?["']?[a-z_][\w.-]*["']?:(?:\ |$)|\[[\w. "-]+\]$|<\w+[^<>]*>|\(\w""")
_SENTENCE = re.compile(r"^\W{0,4}[A-Z\d]|\w[.!?][\"”’)]?(?:\s|$)")
_WHOLE_SENTENCE = re.compile(r"[A-Z][a-z']*+(?:,? [A-Za-z'’-]++){2,}[.:?!]")


def is_sentence(line: str) -> bool:
    """Nothing but words, from a capital to a stop. It is prose even among lines of code."""
    return _WHOLE_SENTENCE.fullmatch(line.strip()[:_LONGEST]) is not None


def looks_like_code(line: str) -> bool:
    line = _QUOTED.sub("x", line.strip()[:_LONGEST])
    ends_like_prose = line.endswith((".", "?", "!")) and line.count(" ") > 3 and line[0] != ">"
    return not ends_like_prose and _CODE.match(line) is not None


def is_mostly_code(paragraph: str) -> bool:
    lines = paragraph.strip().split("\n")
    return lines[0].startswith(">>>") or 2 * sum(map(looks_like_code, lines)) >= len(lines)


def is_plainly_prose(text: str, painted: str) -> bool:
    """Is a file of no known kind made of sentences? `painted` is its reading as plain text."""
    pieces = BLANK_LINES.split(text.replace("\r\n", "\n").replace("\r", "\n"))
    lines = [line.strip() for piece in pieces for line in piece.split("\n")]
    foreign = sum(bool(looks_like_code(line) or _DATA.match(line)) for line in lines)
    paragraphs = [paragraph.strip() for paragraph in painted.split(BREAK) if paragraph]
    in_sentences = sum(len(paragraph) for paragraph in paragraphs if _SENTENCE.search(paragraph))
    return 20 * foreign <= len(lines) and in_sentences >= 0.8 * sum(map(len, paragraphs))
