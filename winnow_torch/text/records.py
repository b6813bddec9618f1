"""Corpora of records: JSON Lines, Parquet, CSV, TSV and CoNLL-U. All are streamed."""

import csv
import itertools
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from winnow_torch.errors import WinnowError, file_error
from winnow_torch.text import conllu
from winnow_torch.text.reading import COMPRESSED, stream

_KINDS = {
    **dict.fromkeys((".jsonl", ".ndjson", ".json", ".jl", ".jsonlines"), "JSON Lines"),
    **dict.fromkeys((".parquet", ".pq"), "Parquet"),
    ".csv": "CSV",
    ".tsv": "TSV",
    ".tab": "TSV",
    ".conllu": "CoNLL-U",
}
_BARE_QUOTE = re.compile(r'"(?:[^"]|"")*+"(?=.)')  # a cell that goes on after its closing quote
_OPEN_QUOTE = re.compile(r'"(?:[^"]|"")*+')  # one that has none
_HEAD_LINES = 100  # within which the header ends
_TITLE_ROWS = 10  # that may stand above a table's header
_LONGEST_RECORD = 64 << 20  # characters
_MOST_SENTENCES = 5000  # of CoNLL-U, in one record
_PARQUET_ROWS = 256  # read at a time


def kind_of_records(path: Path) -> str | None:
    """By the file's name. Corpora such as C4 call JSON Lines `.json.gz`."""
    return _KINDS.get(plain_suffix(path))


def plain_suffix(path: Path) -> str:
    """In lower case, and without that of any compression."""
    name = Path(path.name.lower())
    return (name.with_suffix("") if name.suffix in COMPRESSED else name).suffix


def record_texts(path: Path, key: str, encoding: str | None = None) -> Iterator[str]:
    """Each record's text. A null one is passed over."""
    values: Iterator[tuple[str, object]]
    kind = kind_of_records(path)
    if kind == "Parquet":
        values = ((f"{path}: row {n}", text) for n, text in enumerate(_column(path, key), start=1))
    elif kind == "CoNLL-U":
        values = (("", text) for text in _conllu_documents(path, encoding))
    else:
        values = (_json_values if kind == "JSON Lines" else _cells)(path, key, encoding)
    for place, text in values:
        if isinstance(text, str):
            yield text
        elif text is not None:
            raise WinnowError(f"{place}: {key!r} must hold a string, not {type(text).__name__}")


def json_lines(
    path: Path, encoding: str | None, option: str = "encoding="
) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each object, with the number of its line."""
    for number, line in enumerate(lines_of(path, encoding, option), start=1):
        if not line.strip():
            continue
        expected = f"{path}:{number}: expected one JSON object a line"
        try:
            record = json.loads(line)
        except (ValueError, RecursionError) as error:
            raise WinnowError(f"{expected} ({getattr(error, 'msg', error)})") from error
        if not isinstance(record, dict):
            raise WinnowError(f"{expected}, not {type(record).__name__}")
        yield number, record


def lines_of(path: Path, encoding: str | None, option: str) -> Iterator[str]:
    pieces: list[str] = []  # of the line that is not yet whole
    done = 0
    for block in stream(path, encoding, option):
        first, *others = block.split("\n")
        pieces.append(first)
        if others:
            yield from ["".join(pieces), *others[:-1]]
            pieces, done = others[-1:], done + len(others)
        elif sum(map(len, pieces)) > _LONGEST_RECORD:
            raise WinnowError(f"{path}:{done + 1}: longer than {_LONGEST_RECORD:,} characters")
    yield "".join(pieces)


def _json_values(path: Path, key: str, encoding: str | None) -> Iterator[tuple[str, object]]:
    for number, record in json_lines(path, encoding):
        if key not in record:
            raise _missing(f"{path}:{number}", key, list(record))
        yield f"{path}:{number}", record[key]


def _cells(path: Path, key: str, encoding: str | None) -> Iterator[tuple[str, object]]:
    csv.field_size_limit(_LONGEST_RECORD)
    lines = (f"{line}\n" for line in lines_of(path, encoding, "encoding="))
    head = list(itertools.islice(lines, _HEAD_LINES))
    first, separator, names = _header(path, head, key)
    column = names.index(key) if key in names else [x.lower() for x in names].index(key.lower())
    rest: Iterator[str] = itertools.chain(head[first:], lines)
    if separator == "\t":
        rest = _quoted_if_bare(rest, len(names))
    rows = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        for row in filter(lambda row: any(map(str.strip, row)), rows):
            place = f"{path}:{first + rows.line_num}"
            count = f"{len(row)} cells, but the header has {len(names)}"
            if any(map(str.strip, row[len(names) :])):
                raise WinnowError(f"{place}: {count}; quote the text")
            if column >= len(row):
                raise WinnowError(f"{place}: {count}, so {key!r} is missing")
            yield place, row[column]
    except csv.Error as error:
        place = f"{path}:{first + rows.line_num}"
        raise WinnowError(f"{place}: its quotes do not match ({error})") from error


def _header(path: Path, head: list[str], key: str) -> tuple[int, str, list[str]]:
    """The first row that has the key: its last line, the separator that gives it, and its names."""
    separators = "\t,;|" if kind_of_records(path) == "TSV" else ",;\t|"
    first_rows = []
    for start, separator in itertools.product(range(_TITLE_ROWS), separators):
        reader = csv.reader(head[start:], delimiter=separator, skipinitialspace=True)
        names = [cell.strip() for cell in next(reader, [])]
        if key.lower() in map(str.lower, names):
            return start + reader.line_num, separator, names
        first_rows += [names] if not start else []
    raise _missing(str(path), key, max(first_rows, key=len))


def _quoted_if_bare(lines: Iterator[str], width: int) -> Iterator[str]:
    """A file of tabs may be quoted, as spreadsheets write it, or have bare quotes in its text.

    A line with all its cells is a row, unless it starts a quoted cell that goes on in lines that
    are no rows themselves. `csv` has no mode for both: with quoting, one bare quote silently merges
    all rows up to the next, and without it a spreadsheet's cell of two lines falls apart.
    """
    is_in_cell = False
    for line, following in itertools.pairwise(itertools.chain(lines, [""])):
        cells = line.removesuffix("\n").split("\t")
        is_next_a_row = width > 1 and following.count("\t") == width - 1
        leaves_open = any(_OPEN_QUOTE.fullmatch(cell) for cell in cells)
        is_bare = any(map(_BARE_QUOTE.match, cells))
        is_bare |= (
            leaves_open
            and line.count('"') % 2 == 1
            and (is_next_a_row or not _OPEN_QUOTE.fullmatch(cells[-1]))
        )
        if not is_in_cell and len(cells) == width and is_bare:
            yield "\t".join('"{}"'.format(cell.replace('"', '""')) for cell in cells) + "\n"
        else:
            is_in_cell ^= (is_in_cell or leaves_open) and line.count('"') % 2 == 1
            yield line


def _conllu_documents(path: Path, encoding: str | None) -> Iterator[str]:
    """The words as they were written, a sentence a line. Lemmas and tags are never read."""
    lines: list[str] = []
    document = 0
    for sentence in conllu.sentences(path, lines_of(path, encoding, "encoding=")):
        if sentence.document != document or len(lines) > _MOST_SENTENCES:
            yield "\n".join(lines)
            lines, document = [], sentence.document
        lines.append(sentence.text)
    yield "\n".join(lines)


def _column(path: Path, key: str) -> Iterator[object]:
    try:
        from pyarrow import ArrowException, parquet
    except ImportError as error:
        raise WinnowError(f"{path}: reading Parquet needs pyarrow: pip install pyarrow") from error
    try:
        with parquet.ParquetFile(path, buffer_size=1 << 20, pre_buffer=False) as file:
            if key not in file.schema_arrow.names:
                raise _missing(str(path), key, file.schema_arrow.names)
            for batch in file.iter_batches(_PARQUET_ROWS, columns=[key], use_threads=False):
                yield from batch.column(0).to_pylist()
    except (ArrowException, OSError, UnicodeError) as error:
        raise file_error(path, error) from error


def _missing(place: str, key: str, present: list[str]) -> WinnowError:
    others = ", ".join(present[:8]) or "none"
    return WinnowError(f"{place}: no {key!r}; name the text with text_key= (it has {others})")
