"""Source files: finding their comments and docstrings. Nothing else in them is ever prose."""

import re
import time
from collections.abc import Iterator

from winnow_torch.errors import WinnowError
from winnow_torch.markup import comments, python_source
from winnow_torch.markup.canvas import Canvas
from winnow_torch.markup.formats import LANGUAGES
from winnow_torch.text.tokens import BREAK

MAX_SOURCE_CHARACTERS = 4 << 20
_LONGEST_LINE = 5000  # characters; a longer one is generated code, on which lexers are slow
_SECONDS = (3.0, 4e-5)  # that a lexer may take: at the least, and for each character

_HEREDOC = re.compile(r"""(?<!<)<<[-~]?\ ?\\?(["'`]?)([A-Za-z_]\w*+)\1""")
_HAS_HEREDOCS = ("shell", "ruby")
_DOLLAR_QUOTED = re.compile(r"(\$[a-z]{0,20}\$)(?:(?!\$[a-z]{0,20}\$).)*?\1", re.DOTALL)
_ELIXIR_DOC = re.compile(
    r"^[ \t]*+@(?:module|type|short)?doc (?:~[sS])?"
    r'(?:"""[^\S\n]*+\n((?:(?![ \t]*+""").*+\n)*)[ \t]*+"""|"([^"\\\n]++)")',
    re.MULTILINE,
)
_CGO = re.compile(r'\s*+import "C"')

Span = tuple[int, int]


def prose(text: str, language: str) -> str:
    if len(text) > MAX_SOURCE_CHARACTERS:
        raise WinnowError(
            f"a source file larger than the limit of {MAX_SOURCE_CHARACTERS >> 20} MiB"
        )
    found = python_source.comments_and_docstrings(text) if language == "python" else None
    spans, docstrings = found or (_lexed(text, language), [])
    blocks = [
        block
        for block in comments.blocks(text, spans)
        if not (language == "go" and _CGO.match(text, block[-1].end, block[-1].end + 40))
    ]
    blocks += [comments.docstring(text, *span) for span in docstrings]
    if language == "elixir":
        blocks += [
            comments.docstring(text, *match.span(match.lastindex or 0))
            for match in _ELIXIR_DOC.finditer(text)
        ]
    canvas = Canvas(text, fill=BREAK)
    comments.paint(blocks, language, canvas)
    return str(canvas)


def _lexed(text: str, language: str) -> list[Span]:
    """Pygments' comments. A token counts only if its text is at its offset."""
    from pygments.lexers import get_lexer_by_name
    from pygments.token import Comment, Error, String

    markers = tuple(LANGUAGES[language].markers.split())
    shown = "\n".join(_simplified(text, language)) + "\n"
    deadline = time.process_time() + _SECONDS[0] + _SECONDS[1] * len(text)
    code = (Comment.Preproc, Comment.PreprocFile, Comment.Hashbang)
    spans: list[Span] = []
    is_open, doubt_until = False, 0  # within a comment that comes as several tokens; after an error
    tokens = get_lexer_by_name(LANGUAGES[language].lexer).get_tokens_unprocessed(shown)
    for number, (start, kind, value) in enumerate(tokens):
        if number % 16 == 0 and time.process_time() > deadline:
            raise WinnowError(f"the lexer for {language} passed its time limit on this file")
        is_comment = kind in Comment or (kind in String.Doc and language == "rust")
        if kind in Error:
            doubt_until = max(
                doubt_until, start + 1 if start < doubt_until else shown.find("\n", start)
            )
        if kind in code or (kind is Comment and language in ("c", "cpp")):  # there, it is `#if 0`
            is_comment = False
        if not (is_comment and text.startswith(value.removesuffix("\n"), start)):
            is_open = False
        elif is_open and spans[-1][1] == start:
            spans[-1] = (spans[-1][0], start + len(value))
            is_open = text.startswith("/*", spans[-1][0]) or not value.endswith("\n")
        elif value.lstrip().startswith(markers) and start >= doubt_until:
            first = start + len(value) - len(value.lstrip())
            if not first or text[first - 1].isspace() or text[first - 1] in ";,(){}":
                spans.append((first, start + len(value)))
                is_open = not value.endswith("*/" if text.startswith("/*", first) else "\n")
    return [(start, min(end, len(text))) for start, end in spans]


def _simplified(text: str, language: str) -> Iterator[str]:
    """The lines, with blanks for those that a lexer would misread."""
    if language == "sql":
        text = _DOLLAR_QUOTED.sub(lambda match: re.sub(".", " ", match[0]), text)
    lines = text.split("\n")
    last_seen = {line.strip(): number for number, line in enumerate(lines)}
    awaited: list[str] = []
    for number, line in enumerate(lines):
        if awaited:
            del awaited[: line.strip() == awaited[0]]
            yield " " * len(line)
        elif len(line) > _LONGEST_LINE and line.count(" ") < len(line) / 8:
            yield " " * len(line)
        else:
            for match in _HEREDOC.finditer(line) if language in _HAS_HEREDOCS else ():
                if last_seen.get(match[2], 0) > number:
                    awaited.append(match[2])
                    line = line.replace(match[0], "x" * len(match[0]), 1)
            yield line
