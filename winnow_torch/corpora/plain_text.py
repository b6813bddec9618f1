"""Corpora of plain text: a file or a folder of files, read as blocks of whole paragraphs."""

import itertools
import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from winnow_torch.corpora.structure import structure_of
from winnow_torch.errors import printable
from winnow_torch.text.reading import NotTextError, stream
from winnow_torch.text.records import kind_of_records, record_texts

log = logging.getLogger(__name__)

_BUNDLE_BYTES = 8 << 20
_LONGEST_LINE = 1 << 22  # characters; a longer one is cut at a space
_BLOCK = 1 << 20  # characters of records at a time
_NOT_TEXT = re.compile(r"[\0\ud800-\udfff]")
_LINE_ENDS = re.compile(r"[\r\n]\s*")
_WRAPPED_LINE_END = re.compile(r"(?<=\S)[^\S\n]*+\n(?=[^\S\n]*+\S)")


def files_under(path: Path) -> list[Path]:
    """The file itself, or a folder's files at any depth, hidden ones apart."""
    if not path.is_dir():
        return [path]
    return sorted(
        file
        for file in path.rglob("*")
        if file.is_file() and not any(part[0] == "." for part in file.relative_to(path).parts)
    )


def bundles(files: Sequence[Path]) -> list[list[Path]]:
    """Runs of files that are large enough to be worth a process and a cache entry of their own."""
    runs: list[list[Path]] = []
    size = _BUNDLE_BYTES
    for file in files:
        if size >= _BUNDLE_BYTES:
            runs.append([])
            size = 0
        runs[-1].append(file)
        size += file.stat().st_size
    return runs


def paragraph_blocks(
    files: Sequence[Path],
    encoding: str | None = None,
    in_folder: bool = False,
    text_key: str = "text",
) -> Iterator[str]:
    """Yield text with one paragraph a line, and a blank line after each file or record."""
    for file in files:
        try:
            if kind_of_records(file):
                yield from _documents(record_texts(file, text_key, encoding))
            else:
                yield from _unwrapped(_prose(file, _whole_lines(stream(file, encoding))))
            yield "\n"
        except NotTextError as error:
            if not in_folder:
                raise
            log.warning("Passing over %s", printable(str(error)))


def _prose(file: Path, blocks: Iterator[str]) -> Iterator[str]:
    first = next(blocks, "")
    if structure := structure_of(first):
        raise NotTextError(f"{file}: not plain text, but seems to be {structure}")
    return itertools.chain([first], blocks)


def _documents(texts: Iterable[str]) -> Iterator[str]:
    block: list[str] = []
    size = 0
    for text in texts:
        unwrapped = "".join(_unwrapped(iter([_NOT_TEXT.sub(" ", text).replace("\r\n", "\n")])))
        block.append(_LINE_ENDS.sub("\n", unwrapped.strip()) + "\n\n")
        size += len(text) + 2
        if size >= _BLOCK:
            yield "".join(block)
            block, size = [], 0
    yield "".join(block)


def _whole_lines(blocks: Iterable[str]) -> Iterator[str]:
    rest = ""
    for block in blocks:
        text = rest + block
        cut = text.rfind("\n") + 1
        if not cut and len(text) > _LONGEST_LINE:
            cut = text.rfind(" ") + 1 or len(text)
        if cut:
            yield text[:cut]
        rest = text[cut:]
    if rest:
        yield rest


def _unwrapped(blocks: Iterator[str]) -> Iterator[str]:
    first = next(blocks, "")
    wrapped = _is_hard_wrapped(first)
    for block in itertools.chain([first], blocks):
        yield _WRAPPED_LINE_END.sub(" ", block) if wrapped else block


def _is_hard_wrapped(text: str) -> bool:
    """Do most lines stop in mid-sentence, because the next word would pass a common margin?"""
    lines = [line.rstrip() for line in text.split("\n")]
    pairs = [
        (line, after.split()[0]) for line, after in itertools.pairwise(lines) if line and after
    ]
    if len(pairs) < 10:  # too few to tell
        return False
    margin = sorted(len(line) for line, _ in pairs)[len(pairs) * 9 // 10]
    full = sum(len(line) + len(word) >= margin and line[-1] not in ".!?" for line, word in pairs)
    has_sentences = len(re.findall(r"\.[ \xa0]", text)) >= len(pairs) / 20
    return has_sentences and 30 <= margin <= 132 and full > len(pairs) / 2
