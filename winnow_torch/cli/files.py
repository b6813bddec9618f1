"""Checking files: from a name to its findings, in this process or on all cores."""

import os
import signal
import sys
from argparse import Namespace
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from winnow_torch.archives import is_archive
from winnow_torch.checker.document import Document
from winnow_torch.checker.filters.languages import foreign_share
from winnow_torch.checker.findings import Finding
from winnow_torch.checker.pipeline import Pipeline, TooManyFindingsError
from winnow_torch.errors import WinnowError
from winnow_torch.markup import Dialect
from winnow_torch.markup.code_lines import is_plainly_prose
from winnow_torch.project.pipelines import pipeline_for, settings_of
from winnow_torch.project.readers import markup_for
from winnow_torch.text.processes import end_with_parent
from winnow_torch.text.reading import Decoded, NotTextError, decode, read_bytes, read_document

if TYPE_CHECKING:
    from winnow_torch.archives.archive import Archive

STDIN = "-"
FOREIGN = "it does not seem to be in the model's language"

_UNKNOWN_KIND = "its kind is unknown, so only what looks like plain text is checked; see --markup"
_MUCH = 0.2  # of a document's text; if more is passed over, the user is told
_NEARLY_ALL = 0.9
_OTHER_LANGUAGE = "it seems to be, or is marked as, another language"
_BATCH_BYTES = 150_000  # of small files that are scored together
_BATCHES_FOR_A_PROCESS = 3  # at the least, or starting it would not pay
_MOST_PROCESSES = 16


class Source(NamedTuple):
    name: str  # as it is shown
    is_named: bool = True  # by the user, and not found in a folder
    is_stdin: bool = False


@dataclass
class Checked:
    source: Source
    error: str = ""
    passed_over: str = ""  # the reason
    data: bytes = b""
    decoded: Decoded = field(default_factory=lambda: Decoded("", "utf-8", b""))
    markup: str = "text"
    archive: "Archive | None" = None  # then `decoded` holds its paragraphs, one a line
    is_writable: bool = True  # its kind is known, or it is plainly prose
    warnings: list[tuple[int, str]] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    contexts: dict[Finding, str] = field(default_factory=dict)


def check_all(sources: Sequence[Source], options: Namespace) -> Iterator[Checked]:
    """In the order of `sources`, however many processes there are."""
    batches = [list(sources)] if options.adapt else list(_batches(sources))
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    wanted = min(cores or 1, _MOST_PROCESSES, len(batches) // _BATCHES_FOR_A_PROCESS)
    processes = min(options.jobs or wanted, len(batches))
    if (
        processes < 2
        or options.interactive
        or any(_needs_this_process(x, options) for x in sources)
    ):
        for batch in batches:
            yield from _check(batch, options)
        return

    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    with suppress(WinnowError):  # forked processes then share the model's memory
        pipeline_for(settings_of(sources[0].name, options))
    pool = ProcessPoolExecutor(processes, initializer=_start_worker)
    try:
        for results in pool.map(partial(_check, options=options), batches):
            yield from results
    except BrokenProcessPool as error:
        raise WinnowError(
            "a checking process was killed, perhaps for memory; try --jobs 1"
        ) from error
    finally:
        pool.shutdown(cancel_futures=True)


def read(source: Source, options: Namespace) -> Checked:
    """All but the findings."""
    name, checked = source.name, Checked(source)
    try:
        if is_archive(name) and not options.markup:
            return _read_archive(source)
        data = read_document(sys.stdin.buffer, name) if source.is_stdin else read_bytes(Path(name))
        checked.data, checked.decoded = data, decode(data, name, options.encoding)
        config = settings_of(name, options)
    except WinnowError as error:
        is_stray = isinstance(error, NotTextError) and not source.is_named
        checked.passed_over, checked.error = (str(error), "") if is_stray else ("", str(error))
        return checked
    markup, checked.is_writable = markup_for(name, checked.decoded.text, config, options.markup)
    checked.markup = markup or ""
    if not markup:
        checked.passed_over = "it is code or data of a kind that has no reader; see --markup"
    return checked


def findings_in(text: str, checked: Checked, options: Namespace) -> Checked:
    """The same file, if it had this text."""
    document = Document(text, checked.markup)
    [found] = pipeline_for(settings_of(checked.source.name, options)).check(
        [document], options.adapt
    )
    contexts = {finding: document.context(finding.start, finding.end) for finding in found}
    return replace(checked, findings=found, contexts=contexts)


def _read_archive(source: Source) -> Checked:
    from winnow_torch.archives.archive import Archive, read_archive

    data = read_archive(sys.stdin.buffer if source.is_stdin else Path(source.name), source.name)
    archive = Archive(source.name, data)
    shares = archive.shares_left_alone()
    reasons = ", and ".join(
        f"{share:.0%} is {why}" for why, share in shares.items() if share >= 0.01
    )
    if shares and not any(map(str.isalpha, archive.text)):
        return Checked(source, passed_over=f"none of its text is prose: {reasons}", data=data)
    markup = Dialect("text")
    markup.heading_lines = frozenset(archive.heading_lines)
    decoded = Decoded(archive.text, "utf-8", b"")
    checked = Checked(source, data=data, decoded=decoded, markup=markup, archive=archive)
    if sum(shares.values()) >= _MUCH:
        checked.warnings.append((1, f"some of its text was not checked: {reasons}"))
    return checked


def _check(sources: Sequence[Source], options: Namespace) -> list[Checked]:
    results = [read(source, options) for source in sources]
    groups: defaultdict[Pipeline, list[tuple[Checked, Document]]] = defaultdict(list)
    for checked in results:
        if not (checked.error or checked.passed_over):
            try:
                pipeline = pipeline_for(settings_of(checked.source.name, options))
                document = _document(checked)
                groups[pipeline].append((checked, document))
            except WinnowError as error:
                checked.error = str(error)
    for pipeline, pairs in groups.items():
        for (checked, document), found in _with_findings(pipeline, pairs, options.adapt):
            share = foreign_share(document, pipeline.model)
            if share > _NEARLY_ALL and not (found or checked.passed_over):
                checked.passed_over = FOREIGN
            elif share >= _MUCH and not checked.passed_over:
                checked.warnings.append(
                    (1, f"{share:.0%} of its text was not checked: {_OTHER_LANGUAGE}")
                )
            checked.findings = found
            checked.contexts = {
                finding: document.context(finding.start, finding.end) for finding in found
            }
            if not (found or checked.source.is_stdin):  # then they need not travel
                checked.data, checked.decoded = b"", Decoded("", "utf-8", b"")
                checked.archive = None
    return results


def _with_findings(
    pipeline: Pipeline, pairs: list[tuple[Checked, Document]], adapt: bool
) -> Iterator[tuple[tuple[Checked, Document], list[Finding]]]:
    """A document that is past the limit gets its error, and does not stop the others."""
    while pairs:
        try:
            return zip(pairs, pipeline.check([x for _, x in pairs], adapt), strict=True)
        except TooManyFindingsError as error:
            checked, _ = pairs.pop(error.document)
            checked.error = f"{checked.source.name}: {error}"
    return iter(())


def _document(checked: Checked) -> Document:
    try:
        document = Document(checked.decoded.text, checked.markup)
    except WinnowError as error:
        raise WinnowError(f"{checked.source.name}: {error}") from error
    checked.warnings += document.markers.warnings
    checked.is_writable = checked.is_writable or is_plainly_prose(document.text, document.prose)
    if not checked.is_writable and not checked.source.is_stdin:
        checked.warnings = [(1, _UNKNOWN_KIND), *checked.warnings]
    if document.markers.is_file_ignored:
        checked.passed_over = "it holds the marker 'winnow: ignore-file'"
    return document


def _batches(sources: Sequence[Source]) -> Iterator[list[Source]]:
    batch: list[Source] = []
    size = 0
    for source in sources:
        batch.append(source)
        with suppress(OSError):
            size += os.path.getsize(source.name)
        if size >= _BATCH_BYTES:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _needs_this_process(source: Source, options: Namespace) -> bool:
    """A language model is loaded once, and uses all cores by itself."""
    with suppress(WinnowError):
        return source.is_stdin or bool(settings_of(source.name, options).thorough)
    return False


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the first process stops the others
    end_with_parent()
