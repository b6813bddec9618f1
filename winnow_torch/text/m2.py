"""M2, the format of the shared tasks on correcting grammar: tokens, and edits between them."""

import itertools
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from winnow_torch.errors import WinnowError

_EDIT = re.compile(r"A (-?\d{1,9}) (-?\d{1,9})\|\|\|(.*?)\|\|\|(.*?)\|\|\|.*\|\|\|(.*)")
_CLINGS = re.compile(r"[,.;:!?%)\]”]+|['’](?:s|re|ve|ll|d|m)|n['’]t", re.IGNORECASE)
_OPENS = ("(", "[", "“", "$")
_NO_CORRECTION = ("noop", "UNK", "Um")


class Annotation(NamedTuple):
    start: int
    end: int
    correct: str
    kind: str


def sentences(path: Path, lines: Iterable[str]) -> Iterator[tuple[str, list[Annotation]]]:
    """Spaced as a writer would, with the edits of each one's first annotator, in characters."""
    tokens: list[str] | None = None
    edits: dict[str, list[Annotation]] = {}  # by annotator, in tokens
    for number, line in enumerate(itertools.chain(map(str.rstrip, lines), ["S"]), start=1):
        if line.split()[:1] == ["S"]:
            if tokens:
                yield _as_written(tokens, next(iter(edits.values()), []))
            tokens, edits = line.split()[1:], {}
        elif tokens is not None and (match := _EDIT.fullmatch(line)):
            correct = match[4].partition("||")[0].replace("-NONE-", "")
            edit, own = (
                Annotation(int(match[1]), int(match[2]), correct, match[3]),
                edits.setdefault(match[5], []),
            )
            if edit.kind not in _NO_CORRECTION:
                if not 0 <= edit.start <= edit.end <= len(tokens):
                    raise WinnowError(f"{path}:{number}: the edit lies outside its sentence")
                own.append(edit)
        elif line:
            raise WinnowError(f"{path}:{number}: expected M2's 'S tokens' or 'A start end|||…'")


def _as_written(tokens: list[str], edits: list[Annotation]) -> tuple[str, list[Annotation]]:
    text = _joined(tokens)
    changed = (
        (_joined([*tokens[: x.start], *x.correct.split(), *tokens[x.end :]]), x.kind) for x in edits
    )
    return text, [Annotation(*_difference(text, new), kind) for new, kind in changed if new != text]


def _joined(tokens: list[str]) -> str:
    text, is_open, clings_next = "", False, True
    for token in tokens:
        closes = token == '"' and is_open
        is_open ^= token == '"'
        text += token if clings_next or closes or _CLINGS.fullmatch(token) else f" {token}"
        clings_next = token in _OPENS or (token == '"' and is_open)
    return text


def _difference(old: str, new: str) -> tuple[int, int, str]:
    """In whole words, of which both sides have at least one, unless the text has no other."""
    ours, theirs = (re.findall(r"[\w'’-]+|.", text) for text in (old, new))
    most = max(min(len(ours), len(theirs)) - 1, 0)
    head = next((n for n in range(most) if ours[n] != theirs[n]), most)
    tail = next((n for n in range(most - head) if ours[~n] != theirs[~n]), most - head)
    start, end = len("".join(ours[:head])), len("".join(ours[: len(ours) - tail]))
    return start, end, "".join(theirs[head : len(theirs) - tail])
