"""Fixes as changes to a file's bytes: a patch, or a safe rewrite."""

import os
import re
import shutil
import stat
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from winnow_torch.checker.findings import Change
from winnow_torch.errors import WinnowError, file_error
from winnow_torch.storage import replacing
from winnow_torch.text.reading import Decoded

ByteEdit = tuple[int, int, bytes]  # replace data[start:end]
_CONTEXT = 3  # lines


def byte_edits(
    name: str, data: bytes, decoded: Decoded, changes: Sequence[Change]
) -> list[ByteEdit]:
    edits, characters, end = [], 0, len(decoded.mark)
    text, encoding = decoded.text, decoded.encoding
    for change in changes:
        try:
            start = end + len(text[characters : change.start].encode(encoding))
            old, new = text[change.start : change.end].encode(encoding), change.new.encode(encoding)
        except UnicodeError as error:
            raise WinnowError(f"{name}: {encoding} cannot hold the correction") from error
        characters, end = change.end, start + len(old)
        if data[start:end] != old:
            raise WinnowError(f"{name}: cannot be edited safely in {decoded.encoding}")
        edits.append((start, end, new))
    return edits


def edited(data: bytes, edits: Sequence[ByteEdit], start: int = 0, end: int | None = None) -> bytes:
    pieces = []
    for first, last, new in edits:
        pieces += [data[start:first], new]
        start = last
    return b"".join([*pieces, data[start:end]])


def rewrite(path: Path, old: bytes, new: bytes) -> None:
    """Replace a file's content in one step, if it still is `old`. A link keeps pointing at it."""
    target = Path(os.path.realpath(path))
    try:
        status = target.stat()
    except OSError as error:
        raise file_error(path, error) from error
    if not stat.S_ISREG(status.st_mode):
        raise WinnowError(f"{path}: not a regular file; nothing was written")
    if not (status.st_mode & 0o222 and os.access(target, os.W_OK)):
        raise WinnowError(f"{path}: the file is read-only; nothing was written")
    if status.st_nlink > 1:
        raise WinnowError(f"{path}: its other hard links would keep the old text; use --diff")
    with replacing(target, mode=0o600) as draft:
        draft.write(new)
        draft.flush()
        with suppress(AttributeError, PermissionError):
            os.chown(draft.name, -1, status.st_gid)
            os.chown(draft.name, status.st_uid, -1)
        shutil.copystat(target, draft.name)
        os.utime(draft.name)
        os.fsync(draft.fileno())  # the slow part comes first, so that the check is at the last
        if target.read_bytes() != old:
            raise WinnowError(f"{path}: the file changed since it was read; nothing was written")


def patch(name: str, data: bytes, edits: Sequence[ByteEdit]) -> bytes:
    """A unified diff in the file's own bytes, for `git apply` or `patch -p1`.

    It is built from the edits, since difflib takes quadratic time on repetitive text.
    """
    starts = [0, *(match.end() for match in re.finditer(rb"\n(?!\Z)", data)), len(data)]
    hunks: list[list[tuple[int, int, list[ByteEdit]]]] = []  # of runs of changed lines
    for edit in edits:
        first, stop = bisect_right(starts, edit[0]) - 1, bisect_right(starts, edit[1] - 1)
        gap = first - hunks[-1][-1][1] if hunks else 2 * _CONTEXT + 1
        if gap > 2 * _CONTEXT:
            hunks.append([])
        if gap > 0:
            hunks[-1].append((first, stop, []))
        first, _, run = hunks[-1][-1]
        hunks[-1][-1] = (first, stop, run)
        run.append(edit)

    output = [b"--- %b\n+++ %b\n" % (_quoted(f"a/{name}"), _quoted(f"b/{name}"))]
    shift = 0
    for hunk in hunks:
        top = done = max(hunk[0][0] - _CONTEXT, 0)
        bottom = min(hunk[-1][1] + _CONTEXT, len(starts) - 1)
        lines: list[bytes] = []
        for first, stop, run in hunk:
            lines += _marked(b" ", data[starts[done] : starts[first]])
            lines += _marked(b"-", data[starts[first] : starts[stop]])
            lines += _marked(b"+", edited(data, run, starts[first], starts[stop]))
            done = stop
        lines += _marked(b" ", data[starts[done] : starts[bottom]])
        old, new = bottom - top, sum(not line.startswith(b"-") for line in lines)
        output += [b"@@ -%d,%d +%d,%d @@\n" % (top + 1, old, top + 1 + shift, new), *lines]
        shift += new - old
    return b"".join(output)


def _marked(mark: bytes, data: bytes) -> Iterator[bytes]:
    *lines, rest = data.split(b"\n")
    yield from (mark + line + b"\n" for line in lines)
    if rest:
        yield mark + rest + b"\n\\ No newline at end of file\n"


def _quoted(name: str) -> bytes:
    raw = os.fsencode(name)
    escaped = re.sub(rb'[\0-\x1f"\\\x7f]', lambda match: b"\\%03o" % match[0][0], raw)
    return b'"%b"' % escaped if escaped != raw else raw + b"\t" * (b" " in raw)
