"""`winnow check`: from paths to findings, and what is done with them."""

import os
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from winnow_torch.checker.findings import Finding
from winnow_torch.checker.vetting import vet
from winnow_torch.cli import fixes, output, reports
from winnow_torch.cli.baseline import Baseline, relative
from winnow_torch.cli.files import FOREIGN, STDIN, Checked, Source, check_all, read
from winnow_torch.errors import WinnowError

_FILES_FOR_A_BAR = 50


class CheckCommand:
    def __init__(self, options: Namespace) -> None:
        self._options = options
        self._errors: dict[str, None] = {}
        self._checked = self._unfixed = self._held_back = 0
        self._quit = False
        self._bar: Any = None

    def run(self) -> int:
        options = self._options
        sources = list(self._sources())
        if options.files:
            for checked in self._usable(read(source, options) for source in sources):
                print(output.harmless(output.shown_path(checked.source.name)))
        elif options.write_baseline:
            baseline = Baseline.to_rewrite(options.write_baseline)
            baseline.save(self._results(sources))
            self._say(f"{baseline.path} now holds {_count(len(baseline), 'finding')}")
        else:
            self._report(sources)
        if not (self._checked or self._errors):
            self._say("nothing was checked: " + _why_nothing(options.paths))
        if self._held_back:
            what = _count(self._held_back, "fix", "fixes")
            self._say(f"held back {what} as unsafe; see --interactive and --unsafe-fixes")
        return 2 if self._errors else 1 if self._unfixed else 0

    def _report(self, sources: Sequence[Source]) -> None:
        options, gathered = self._options, []
        baseline = Baseline.load(options.baseline) if options.baseline else None
        for checked in self._results(sources):
            if baseline is not None:
                checked.findings = baseline.new_among(checked)
            self._unfixed += len(checked.findings)
            if options.format in ("sarif", "gitlab") and checked.findings:
                gathered.append(checked)
            try:
                with self._without_bar() if checked.findings else nullcontext():
                    self._handle(checked)
            except WinnowError as error:
                self._fail(error)
            if self._quit:
                break
        if options.format == "sarif":
            print(reports.sarif(gathered, list(self._errors)))
        elif options.format == "gitlab":
            print(reports.gitlab(gathered))

    def _sources(self) -> Iterator[Source]:
        options, seen = self._options, set()
        for path in options.paths:
            source = (
                Source(options.stdin_filename or path, is_stdin=True)
                if path == STDIN
                else Source(path)
            )
            is_folder = not source.is_stdin and os.path.isdir(path)
            if is_folder or options.force_exclude:
                from winnow_torch.cli import discovery  # only these need it

            if (
                options.force_exclude
                and source.name != STDIN
                and discovery.is_excluded(source.name, Path.cwd(), options.config)
            ):
                self._pass_over(
                    read(source, options) if source.is_stdin else Checked(source),
                    "exclude names it",
                )
                continue
            found = (
                discovery.files_in(Path(path), options.comments, options.config, self._fail)
                if is_folder
                else ()
            )
            for one in (
                [Source(str(file), is_named=False) for file in found] if is_folder else [source]
            ):
                if (real := (one.is_stdin, os.path.realpath(one.name))) not in seen:
                    seen.add(real)
                    yield one

    def _results(self, sources: Sequence[Source]) -> Iterator[Checked]:
        results: Iterable[Checked] = check_all(sources, self._options)
        if (
            len(sources) >= _FILES_FOR_A_BAR
            and sys.stderr.isatty()
            and not self._options.interactive
        ):
            from tqdm import tqdm

            tqdm.monitor_interval = 0  # no thread may run while the workers are forked
            results = self._bar = tqdm(results, total=len(sources), unit=" files", leave=False)
        return self._usable(results)

    def _usable(self, results: Iterable[Checked]) -> Iterator[Checked]:
        for checked in results:
            for line, warning in checked.warnings:
                self._say(f"{checked.source.name}:{line}: warning: {warning}")
            if checked.error:
                self._fail(checked.error)
            elif checked.passed_over:
                self._pass_over(checked, checked.passed_over)
            else:
                self._checked += 1
                yield checked

    def _pass_over(self, checked: Checked, reason: str) -> None:
        if checked.source.is_named or reason == FOREIGN:
            self._say(f"{checked.source.name}: passed over, since {reason}")
        if checked.source.is_stdin and self._options.write:
            sys.stdout.buffer.write(checked.data)  # an editor puts our output in place of its text

    def _handle(self, checked: Checked) -> None:
        options, findings, name = self._options, checked.findings, checked.source.name
        if options.interactive:
            chosen = [one for one in findings if self._accepts(checked, one)]
        else:
            is_shown = not (options.diff or (options.write and checked.source.is_stdin))
            for finding in findings if is_shown else ():
                self._print(checked, finding)
            if not (options.write or options.diff):
                return
            chosen = [one for one in findings if one.safe or options.unsafe_fixes]
            self._held_back += len(findings) - len(chosen)

        edits = fixes.byte_edits(name, checked.data, checked.decoded, self._vetted(checked, chosen))
        if options.diff and edits:
            shown = relative(os.path.realpath(name), Path.cwd())
            output.print_patch(fixes.patch(shown, checked.data, edits), checked.decoded)
        elif checked.source.is_stdin and options.write:
            sys.stdout.buffer.write(fixes.edited(checked.data, edits))
        elif edits:
            fixes.rewrite(Path(name), checked.data, fixes.edited(checked.data, edits))
        self._unfixed -= 0 if options.diff else len(edits)

    def _vetted(self, checked: Checked, chosen: list[Finding]) -> list[Finding]:
        name = checked.source.name
        if chosen and not checked.is_writable:
            self._say(f"{name}: not fixed, since it is not plainly prose; --markup names its kind")
            return []
        kept, refused = vet(checked.decoded.text, checked.markup, chosen)
        for finding, reason in refused:
            self._say(f"{name}:{finding.line}:{finding.column}: not fixed, since {reason}")
        return kept

    def _print(self, checked: Checked, finding: Finding) -> None:
        options, name = self._options, checked.source.name
        if options.format == "json":
            print(output.as_json(name, finding, options.explain))
        elif options.format == "github":
            print(reports.github(checked, finding))
        elif options.format == "text":
            text = checked.decoded.text if sys.stdout.isatty() or options.interactive else None
            print(output.as_text(name, finding, text, options.explain))

    def _accepts(self, checked: Checked, finding: Finding) -> bool:
        if self._quit:
            return False
        self._print(checked, finding)
        answer = ""
        while answer not in ("y", "n", "q"):
            try:
                answer = input("Fix it? [y]es, [n]o, [q]uit: ").strip().lower()[:1]
            except EOFError:
                answer = "q"
        self._quit = answer == "q"
        return answer == "y"

    def _fail(self, error: WinnowError | str) -> None:
        if str(error) not in self._errors:  # a bad model or config would fail for every file
            self._errors[str(error)] = None
            self._say(str(error))

    def _say(self, text: str) -> None:
        with self._without_bar():
            print(f"winnow: {output.harmless(text)}", file=sys.stderr)

    def _without_bar(self) -> AbstractContextManager[object]:
        return nullcontext() if self._bar is None else self._bar.external_write_mode()


def _why_nothing(paths: Sequence[str]) -> str:
    if any(map(os.path.isdir, paths)):
        return "no document was found that is not ignored or excluded; source files need --comments"
    return "every file was passed over"


def _count(number: int, noun: str, plural: str = "") -> str:
    return f"{number} {noun if number == 1 else plural or noun + 's'}"
