"""`winnow check`: from paths to findings, and what is done with them."""

import os
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import Any, TextIO

from winnow_torch.archives import lock_of
from winnow_torch.checker.findings import Change, Finding, changes_of, is_applied
from winnow_torch.checker.fixing import fixed_to_the_end
from winnow_torch.checker.messages import action
from winnow_torch.checker.vetting import vet
from winnow_torch.cli import output, reports
from winnow_torch.cli.asking import Asker
from winnow_torch.cli.baseline import Baseline, relative
from winnow_torch.cli.files import FOREIGN, STDIN, Checked, Source, check_all, findings_in, read
from winnow_torch.errors import WinnowError, harmless
from winnow_torch.project import rewriting
from winnow_torch.project.pipelines import settings_of
from winnow_torch.project.word_lists import add_word, personal_list, project_list
from winnow_torch.storage import regular_file

_FILES_FOR_A_BAR = 50


class CheckCommand:
    def __init__(self, options: Namespace) -> None:
        self._options = options
        self._errors: dict[str, None] = {}
        self._checked = self._unfixed = self._held_back = 0
        self._asker = Asker()
        self._baselines: dict[Path, Baseline] = {}
        self._bar: Any = None

    def run(self) -> int:
        options = self._options
        sources = list(self._sources())
        if options.files:
            for checked in self._usable(read(source, options) for source in sources):
                print(harmless(output.shown_path(checked.source.name)))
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
            if options.unsafe_fixes:
                self._say(f"held back {what} as mere guesses; see --interactive")
            else:
                self._say(f"held back {what} as unsafe; see --interactive and --unsafe-fixes")
        with self._if_still_read(sys.stdout):
            sys.stdout.flush()
        return 2 if self._errors else 1 if self._unfixed else 0

    def _report(self, sources: Sequence[Source]) -> None:
        options, gathered = self._options, []
        if options.baseline:
            self._baselines[options.baseline] = Baseline.load(options.baseline)
        for checked in self._results(sources):
            checked.findings = self._new_among(checked)
            self._unfixed += len(checked.findings)
            if options.format in ("sarif", "gitlab") and checked.findings:
                gathered.append(checked)
            try:
                with self._without_bar() if checked.findings else nullcontext():
                    self._handle(checked)
            except WinnowError as error:
                self._fail(error)
            if self._asker.has_quit:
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
                from winnow_torch.project import discovery  # only these need it

            if (
                options.force_exclude
                and source.name != STDIN
                and discovery.is_excluded(source.name, Path.cwd(), options.config)
            ):
                checked = read(source, options) if source.is_stdin else Checked(source)
                self._pass_over(checked, "exclude names it")
                continue
            found = [source]
            if is_folder:
                files = discovery.files_in(Path(path), options.comments, options.config, self._fail)
                found = [Source(str(file), is_named=False) for file in files]
            for item in found:
                if (real := (item.is_stdin, os.path.realpath(item.name))) not in seen:
                    seen.add(real)
                    yield item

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

    def _new_among(self, checked: Checked) -> list[Finding]:
        """Those that the baseline does not hold."""
        path = self._options.baseline or settings_of(checked.source.name, self._options).baseline
        if path and path not in self._baselines:
            self._baselines[path] = Baseline.load(regular_file(path))
        return self._baselines[path].new_among(checked) if path else checked.findings

    def _handle(self, checked: Checked) -> None:
        options = self._options
        if options.interactive:
            self._write(checked, self._asked_for(checked))
            return
        is_shown = not (options.diff or (options.write and checked.source.is_stdin))
        for finding in checked.findings if is_shown else ():
            with self._if_still_read(sys.stdout):
                self._print(checked, finding)
        if options.write or options.diff:
            self._fix(checked)

    def _fix(self, checked: Checked) -> None:
        options = self._options
        chosen = [
            finding for finding in checked.findings if is_applied(finding, options.unsafe_fixes)
        ]
        kept = self._vetted(checked, chosen)

        def check_again(text: str) -> list[Finding]:
            return self._new_among(findings_in(text, checked, options))

        def can_write(change: Change) -> bool:
            return not self._refusal_of(checked, change)

        changes, later, left = fixed_to_the_end(
            checked.decoded.text, checked.markup, kept, check_again, options.unsafe_fixes, can_write
        )
        self._write(checked, changes)
        for finding in later if options.write else ():
            place = f"{checked.source.name}:{finding.line}"
            self._say(f"{place}: then also: {action(finding, finding.suggestion)}")
        # What a later round has fixed is no longer held back.
        fixed = {(finding.line, finding.written) for finding in later}
        unfixed = [
            finding for finding in checked.findings if (finding.line, finding.written) not in fixed
        ]
        self._held_back += sum(not is_applied(finding, options.unsafe_fixes) for finding in unfixed)
        if options.write:
            self._unfixed += max(len(set(unfixed) - set(kept)), len(left)) - len(checked.findings)

    def _asked_for(self, checked: Checked) -> list[Change]:
        chosen = []
        add_word = partial(self._add_word, checked.source.name)
        for finding in checked.findings:
            if fix := self._asker.choice(finding, partial(self._print, checked, finding), add_word):
                chosen.append(fix)
        kept = self._vetted(checked, chosen)
        added = sum(finding.written.lower() in self._asker.words for finding in checked.findings)
        self._unfixed -= len(kept) + added
        return changes_of(kept)

    def _add_word(self, name: str, word: str) -> None:
        """To the project's list if it has one, and otherwise to the personal one."""
        path = project_list(settings_of(name, self._options)) or personal_list()
        add_word(path, word)
        self._say(f"added {word} to {path}")

    def _write(self, checked: Checked, changes: list[Change]) -> None:
        """Or print them, as the options say."""
        options, name, data = self._options, checked.source.name, checked.data
        if options.diff:
            if changes:
                data = checked.decoded.text.encode() if checked.archive else data
                edits = rewriting.byte_edits(name, data, checked.decoded, changes)
                shown = relative(os.path.realpath(name), Path.cwd())
                output.print_patch(rewriting.patch(shown, data, edits), checked.decoded)
            return
        if not changes:
            new = data
        elif checked.archive:
            new = checked.archive.with_changes(changes, options.track_changes)
        elif options.track_changes:
            raise WinnowError(f"{name}: only a .docx can track changes; nothing was written")
        else:
            new = rewriting.edited(data, rewriting.byte_edits(name, data, checked.decoded, changes))
        if checked.source.is_stdin:
            sys.stdout.buffer.write(new)
        elif changes:
            rewriting.rewrite(Path(name), data, new)

    def _vetted(self, checked: Checked, chosen: list[Finding]) -> list[Finding]:
        name = checked.source.name
        if chosen and (reason := self._refusal_of_all(checked)):
            self._say(f"{name}: not fixed, since {reason}")
            return []
        vetted, refused = vet(checked.decoded.text, checked.markup, chosen)
        kept = []
        for finding, change in zip(vetted, changes_of(vetted), strict=True):
            if reason := self._refusal_of(checked, change):
                refused.append((finding, reason))
            else:
                kept.append(finding)
        for finding, reason in refused:
            self._say(f"{name}:{finding.line}:{finding.column}: not fixed, since {reason}")
        return kept

    def _refusal_of_all(self, checked: Checked) -> str:
        if not checked.is_writable:
            return "it is not plainly prose; --markup names its kind"
        if not checked.archive:
            return ""
        is_in_place = not (checked.source.is_stdin or self._options.diff)
        if is_in_place and (lock := lock_of(Path(checked.source.name))):
            return f"it is open in another program; close it, or delete {lock.name}"
        return checked.archive.refusal

    def _refusal_of(self, checked: Checked, change: Change) -> str:
        archive = checked.archive
        return archive.refusal_of(change, self._options.track_changes) if archive else ""

    def _print(self, checked: Checked, finding: Finding) -> None:
        options, name, archive = self._options, checked.source.name, checked.archive
        place = archive.place_of(finding.line) if archive else None
        if options.format == "json":
            print(output.as_json(name, finding, options.explain, place))
        elif options.format == "github":
            print(reports.github(checked, finding))
        elif options.format == "text":
            is_whole = bool(options.interactive or archive)  # an archive has no lines to look up
            text = checked.decoded.text if is_whole or sys.stdout.isatty() else None
            print(output.as_text(name, finding, text, options.explain, place, is_whole))

    def _fail(self, error: WinnowError | str) -> None:
        if str(error) not in self._errors:  # a bad model or config would fail for every file
            self._errors[str(error)] = None
            self._say(str(error))

    def _say(self, text: str) -> None:
        with self._without_bar(), self._if_still_read(sys.stderr):
            print(f"winnow: {harmless(text)}", file=sys.stderr)

    @contextmanager
    def _if_still_read(self, stream: TextIO) -> Iterator[None]:
        """`--write` goes on to the end, also when `head` has stopped reading what it prints."""
        try:
            yield
        except BrokenPipeError:
            if not self._options.write:
                raise
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())

    def _without_bar(self) -> AbstractContextManager[object]:
        return nullcontext() if self._bar is None else self._bar.external_write_mode()


def _why_nothing(paths: Sequence[str]) -> str:
    if any(map(os.path.isdir, paths)):
        return "no document was found that is not ignored or excluded; source files need --comments"
    return "every file was passed over"


def _count(number: int, noun: str, plural: str = "") -> str:
    return f"{number} {noun if number == 1 else plural or noun + 's'}"
