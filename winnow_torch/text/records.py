"""Corpora of records, as JSON Lines or Parquet. Both are streamed."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from winnow_torch.errors import WinnowError, file_error
from winnow_torch.text.reading import stream

_LONGEST_RECORD = 64 << 20  # characters
_PARQUET_ROWS = 256  # read at a time


def kind_of_records(path: Path) -> str | None:
    """`.jsonl` or `.parquet`, by the file's name. Corpora such as C4 call JSON Lines `.json.gz`."""
    name = path.name.lower().removesuffix(".gz").removesuffix(".xz")
    if name.endswith((".jsonl", ".ndjson", ".json")):
        return ".jsonl"
    return ".parquet" if path.suffix.lower() in (".parquet", ".pq") else None


def record_texts(path: Path, key: str, encoding: str | None = None) -> Iterator[str]:
    """Each record's text. A null one is passed over."""
    values: Iterator[tuple[str, object]]
    if kind_of_records(path) == ".parquet":
        values = ((f"{path}: row {n}", text) for n, text in enumerate(_column(path, key), start=1))
    else:
        values = _json_values(path, key, encoding)
    for place, text in values:
        if isinstance(text, str):
            yield text
        elif text is not None:
            raise WinnowError(f"{place}: {key!r} must hold a string, not {type(text).__name__}")


def json_lines(
    path: Path, encoding: str | None, option: str = "encoding="
) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each object, with the number of its line."""
    for number, line in enumerate(_lines(path, encoding, option), start=1):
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


def _lines(path: Path, encoding: str | None, option: str) -> Iterator[str]:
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
