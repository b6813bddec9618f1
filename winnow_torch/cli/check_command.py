"""`winnow check`: from paths to findings, and what is done with them."""

import os
import sys
from argparse import Namespace
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from winnow_torch.checker.engine import Engine
from winnow_torch.checker.findings import Finding
from winnow_torch.checker.scan import Scan
from winnow_torch.cli import fixes, output
from winnow_torch.cli.config import Config, config_for
from winnow_torch.errors import WinnowError, printable
from winnow_torch.markup import MARKUP_OF_SUFFIX
from winnow_torch.model.file import BUNDLED_MODEL, load_model
from winnow_torch.text.reading import Decoded, NotTextError, decode, read_bytes, read_document

STDIN = "-"

_load_model = cache(load_model)


@dataclass(frozen=True)
class _File:
    name: str
    data: bytes
    decoded: Decoded
    scan: Scan
    engine: Engine


def engine_for(config: Config, options: Namespace) -> Engine:
    """The command line's options win over the config's."""
    model = _load_model(options.model or config.model or BUNDLED_MODEL)
    sensitivity = config.sensitivity if options.sensitivity is None else options.sensitivity
    switches = [(config.enable, config.disable), (options.enable, options.disable)]
    return Engine(model, sensitivity, switches)


class CheckCommand:
    def __init__(self, options: Namespace) -> None:
        self._options = options
        self._engine_for = cache(lambda config: engine_for(config, options))
        self._errors: set[str] = set()
        self._unfixed = 0
        self._quit = False

    def run(self) -> int:
        groups: defaultdict[Engine, list[_File]] = defaultdict(list)
        for file in self._files():
            if self._options.adapt:
                groups[file.engine].append(file)
            else:
                self._handle(file, file.engine.findings([file.scan])[0])
        for engine, files in groups.items():
            all_findings = engine.findings([file.scan for file in files], adapt=True)
            for file, findings in zip(files, all_findings, strict=True):
                self._handle(file, findings)
        return 2 if self._errors else 1 if self._unfixed else 0

    def _files(self) -> Iterator[_File]:
        seen = set()
        for name, is_named in self._names():
            if (real := os.path.realpath(name)) not in seen and not self._quit:
                seen.add(real)
                with self._reporting(pass_over=not is_named):
                    yield self._read(name)

    def _names(self) -> Iterator[tuple[str, bool]]:
        for name in self._options.paths:
            if name != STDIN and os.path.isdir(name):
                from winnow_torch.cli.discovery import documents_in  # slow to import

                yield from ((str(path), False) for path in documents_in(Path(name), self._report))
            else:
                yield name, True

    def _read(self, name: str) -> _File:
        engine = self._engine_for(config_for(Path(os.path.abspath(name)).parent))
        data = read_document(sys.stdin.buffer, name) if name == STDIN else read_bytes(Path(name))
        decoded = decode(data, name, self._options.encoding)
        markup = self._options.markup or MARKUP_OF_SUFFIX.get(Path(name).suffix.lower(), "text")
        try:
            return _File(name, data, decoded, engine.scan(decoded.text, markup), engine)
        except WinnowError as error:
            raise WinnowError(f"{name}: {error}") from error

    def _handle(self, file: _File, findings: Sequence[Finding]) -> None:
        options = self._options
        self._unfixed += len(findings)
        with self._reporting():
            if options.interactive:
                self._write(file, [one for one in findings if self._accepts(file, one)])
            elif options.write and file.name == STDIN:
                sys.stdout.buffer.write(fixes.edited(file.data, _edits(file, findings)))
                self._unfixed -= len(findings)
            elif options.diff and findings:
                name = os.path.relpath(os.path.realpath(file.name)).replace(os.sep, "/")
                _print_patch(fixes.patch(name, file.data, _edits(file, findings)), file.decoded)
            else:
                for finding in findings:
                    self._print(file, finding)
                self._write(file, findings if options.write else [])

    def _print(self, file: _File, finding: Finding) -> None:
        options = self._options
        if options.format == "json":
            print(output.as_json(file.name, finding, options.explain))
        else:
            text = file.decoded.text if sys.stdout.isatty() or options.interactive else None
            print(output.as_text(file.name, finding, text, options.explain))

    def _accepts(self, file: _File, finding: Finding) -> bool:
        if self._quit:
            return False
        self._print(file, finding)
        answer = ""
        while answer not in ("y", "n", "q"):
            try:
                answer = input("Fix it? [y]es, [n]o, [q]uit: ").strip().lower()[:1]
            except EOFError:
                answer = "q"
        self._quit = answer == "q"
        return answer == "y"

    def _write(self, file: _File, findings: Sequence[Finding]) -> None:
        if findings:
            fixes.rewrite(
                Path(file.name), file.data, fixes.edited(file.data, _edits(file, findings))
            )
            self._unfixed -= len(findings)

    @contextmanager
    def _reporting(self, pass_over: bool = False) -> Iterator[None]:
        try:
            yield
        except WinnowError as error:
            if not (pass_over and isinstance(error, NotTextError)):
                self._report(error)

    def _report(self, error: WinnowError) -> None:
        if str(error) not in self._errors:  # a bad model or config would fail for every file
            self._errors.add(str(error))
            print(f"winnow: {printable(str(error))}", file=sys.stderr)


def _edits(file: _File, findings: Sequence[Finding]) -> list[fixes.Edit]:
    return fixes.byte_edits(file.name, file.data, file.decoded, findings)


def _print_patch(patch: bytes, decoded: Decoded) -> None:
    """Exact bytes for a pipe or a file; for a terminal, text that it will not act on."""
    if sys.stdout.isatty():
        is_wide = decoded.encoding.startswith(("utf-16", "utf-32"))
        text = patch.replace(b"\0", b"").decode(
            "latin-1" if is_wide else decoded.encoding, "replace"
        )
        print(
            "\n".join(printable(line.rstrip("\r").expandtabs()) for line in text.split("\n")),
            end="",
        )
    else:
        sys.stdout.buffer.write(patch)
