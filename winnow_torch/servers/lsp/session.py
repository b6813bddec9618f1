"""One open document: its text, its settings, and its findings as the protocol has them."""

import asyncio
import re
from argparse import Namespace
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Protocol
from urllib.parse import urlsplit

from lsprotocol import types
from pygls.uris import to_fs_path

from winnow_torch.checker.document import Document
from winnow_torch.checker.findings import SPELLING_KINDS, Finding
from winnow_torch.checker.live import LiveCheck
from winnow_torch.checker.messages import action, message
from winnow_torch.checker.pipeline import Pipeline
from winnow_torch.checker.vetting import vet
from winnow_torch.errors import WinnowError
from winnow_torch.markup.code_lines import is_plainly_prose
from winnow_torch.markup.formats import MARKUPS, markup_by_name
from winnow_torch.project.config import Config
from winnow_torch.project.discovery import is_excluded
from winnow_torch.project.pipelines import pipeline_for, settings_of
from winnow_torch.project.readers import markup_for
from winnow_torch.servers.lsp import edits
from winnow_torch.servers.lsp.buffer import Buffer
from winnow_torch.servers.lsp.preferences import Preferences
from winnow_torch.text.reading import MAX_DOCUMENT_BYTES

ACCEPT = "winnow.accept"  # a command, with a document's URI and a phrase
ADD_WORD = "winnow.addWord"  # with a URI, a word, and "project" or "personal"
FIX_ALL = "source.fixAll.winnow"

_LANGUAGE_IDS = {
    **dict.fromkeys(("gitcommit", "git-commit"), "commit"),
    **dict.fromkeys(("sh", "bash", "shellscript"), "shell"),
    **dict.fromkeys(("quarto", "rmd"), "markdown"),
    "restructuredtext": "rst",
    "tex": "latex",
    **dict.fromkeys(("proto", "proto3"), "protobuf"),
    "javascriptreact": "javascript",
    "typescriptreact": "tsx",
}


def _path_of(uri: str) -> str | None:
    """A notebook's cell and an old version of a file have that file's path under another scheme."""
    parts = urlsplit(uri)
    if parts.scheme == "file":
        return to_fs_path(uri)
    is_of_a_file = parts.path.startswith("/") and parts.scheme != "untitled"
    return to_fs_path(f"file://{parts.path}") if is_of_a_file else None


def _escaped(text: str) -> str:
    """So that no word of a document becomes a link or an image in Markdown."""
    return re.sub(r"[\\`*_\[\]<>&!]", r"\\\g<0>", text)


class Editor(Protocol):
    options: Namespace
    preferences: Preferences

    @property
    def folders(self) -> list[Path]: ...


class Session:
    def __init__(self, item: types.TextDocumentItem, encoding: str, editor: Editor) -> None:
        self.uri, self.version, self.buffer = item.uri, item.version, Buffer(item.text, encoding)
        self.path = _path_of(item.uri) or str(editor.folders[0] / "untitled")
        self._editor = editor
        self._live: LiveCheck | None = None
        language = _LANGUAGE_IDS.get(item.language_id, item.language_id)
        is_told = language in MARKUPS and language != "text" and not markup_by_name(self.path)
        is_cell = item.uri.startswith("vscode-notebook-cell:")
        self._chosen = language if is_told or (is_cell and language in MARKUPS) else None
        self._is_unread = is_cell and not self._chosen
        self._markup: str | None = None
        self._is_known = False
        self.checked_with: tuple[Config, Pipeline] | str | None = None  # as `settings` gave them
        self.second_opinion: asyncio.Task[None] | None = None

    def folder(self) -> Path:
        """The innermost of the workspace's that holds it, or else its own."""
        folders = [path for path in self._editor.folders if Path(self.path).is_relative_to(path)]
        return max(folders, key=lambda path: len(path.parts), default=Path(self.path).parent)

    def config(self) -> Config:
        """The project's settings win over the editor's."""
        return self._editor.preferences.config.under(settings_of(self.path, self._editor.options))

    def settings(self) -> tuple[Config, Pipeline] | str | None:
        """What applies now; None for a file that is not checked; or what is wrong."""
        try:
            if self._is_unread or is_excluded(
                self.path, self.folder(), self._editor.options.config
            ):
                return None
            return (config := self.config()), pipeline_for(replace(config, thorough=False))
        except WinnowError as error:
            return str(error)

    def check(self) -> None:
        """Bring the findings up to the text, by Winnow alone. After an error there are none."""
        earlier, settings = self.checked_with, self.settings()
        live, self._live, self.checked_with, text = self._live, None, settings, self.buffer.text
        if isinstance(settings, str):
            raise WinnowError(settings)
        if settings and settings != earlier:
            live = None
            self._markup, self._is_known = markup_for(self.path, text, settings[0], self._chosen)
        if not (settings and self._markup):
            return
        try:
            if len(text) > MAX_DOCUMENT_BYTES:
                raise WinnowError(f"larger than the limit of {MAX_DOCUMENT_BYTES >> 20} MiB")
            if not live:
                live = LiveCheck(settings[1], text, self._markup)
            elif live.document.text is not text:
                live.update(text)
        except WinnowError as error:
            raise WinnowError(f"{Path(self.path).name}: {error}") from error
        self._live = live

    def wants_second_opinion(self) -> bool:
        settings = self.checked_with
        return bool(self._live and isinstance(settings, tuple) and settings[0].thorough)

    def thorough_check(self) -> Callable[[], tuple[Document, list[Finding]]]:
        """Work for another thread, on the text as it is now."""
        assert self._live and isinstance(self.checked_with, tuple)
        config, document, found = self.checked_with[0], self._live.document, self._live.candidates
        return lambda: (document, pipeline_for(config).conclude(document, found))

    def revise(self, document: Document, findings: list[Finding]) -> None:
        if self._live and self._live.document is document:
            self._live.findings = findings

    def diagnostics(self) -> list[types.Diagnostic]:
        if not self._live:
            return []
        document = self._live.document
        warnings = [
            types.Diagnostic(
                self.buffer.range(*self.buffer.line_around(document.line_starts[line - 1])),
                text,
                types.DiagnosticSeverity.Warning,
                code="marker",
                source="winnow",
            )
            for line, text in document.markers.warnings
        ]
        return [*map(self._diagnostic, self._live.findings), *warnings]

    def hover(self, position: types.Position, in_markdown: bool) -> types.Hover | None:
        kind = types.MarkupKind.Markdown if in_markdown else types.MarkupKind.PlainText
        shown: Callable[[str], str] = _escaped if in_markdown else str
        for finding in self._at(types.Range(position, position)):
            reasons = "\n".join(f"- {shown(wording)}" for wording, _ in finding.reasons)
            content = types.MarkupContent(kind, f"{shown(message(finding))}\n\n{reasons}")
            return types.Hover(content, self.buffer.range(finding.start, finding.end))
        return None

    def actions(self, where: types.Range, kinds: list[str]) -> list[types.CodeAction]:
        """`kinds` are those that the editor asks for. With none, it wants what applies `where`."""
        if not self._live:
            return []
        fixes_all = any(f"{FIX_ALL}.".startswith(f"{kind}.") for kind in kinds)
        document, quick = self._live.document, types.CodeActionKind.QuickFix
        actions, here = (
            list[types.CodeAction](),
            self._at(where)[:20] if not kinds or quick in kinds else [],
        )
        for finding in here:
            actions += self._quick_fixes(document, finding)
        if not (here or fixes_all):
            return []
        is_prose = self._is_known or is_plainly_prose(document.text, document.prose)
        if safe := self._vetted(
            [finding for finding in self._live.findings if finding.safe and is_prose]
        ):
            edit = self._edit(
                [(finding.start, finding.end, finding.suggestion) for finding in safe]
            )
            actions.append(
                types.CodeAction(
                    "Apply all safe fixes", quick if kinds and not fixes_all else FIX_ALL, edit=edit
                )
            )
        return actions

    def _quick_fixes(self, document: Document, finding: Finding) -> Iterator[types.CodeAction]:
        quick, about = types.CodeActionKind.QuickFix, [self._diagnostic(finding)]
        for suggestion in (finding.suggestion, *finding.alternatives):
            fix = replace(finding, suggestion=suggestion)
            if suggestion != finding.written and self._vetted([fix]):
                edit = self._edit([(fix.start, fix.end, suggestion)])
                is_preferred = finding.safe and suggestion == finding.suggestion
                yield types.CodeAction(
                    action(fix, suggestion), quick, about, is_preferred, edit=edit
                )
        marker = edits.silencing(document, self.buffer, finding)
        edit = self._edit([(at, at, text) for at, text in marker])
        yield types.CodeAction("Silence this finding", quick, about, edit=edit)

        phrase = edits.phrase_around(document, finding)
        commands = [(f'Accept "{phrase}" in the settings', ACCEPT, [self.uri, phrase])]
        if finding.kind in SPELLING_KINDS:
            for place, name in (("project", "the project's words"), ("personal", "my words")):
                commands.append((f'Add "{phrase}" to {name}', ADD_WORD, [self.uri, phrase, place]))
        for title, command, arguments in commands:
            yield types.CodeAction(
                title, quick, about, command=types.Command(title, command, arguments=arguments)
            )

    def _at(self, where: types.Range) -> list[Finding]:
        start, end = self.buffer.offset(where.start), self.buffer.offset(where.end)
        findings = self._live.findings if self._live else []
        return [finding for finding in findings if finding.start <= end and start <= finding.end]

    def _vetted(self, findings: list[Finding]) -> list[Finding]:
        return vet(self.buffer.text, self._markup or "text", findings).fixes

    def _diagnostic(self, finding: Finding) -> types.Diagnostic:
        return types.Diagnostic(
            self.buffer.range(finding.start, finding.end),
            message(finding),
            self._editor.preferences.severity_of(finding),
            code=finding.kind,
            source="winnow",
            data={
                "suggestion": finding.suggestion,
                "safe": finding.safe,
                "alternatives": finding.alternatives,
            },
        )

    def _edit(self, changes: list[tuple[int, int, str]]) -> types.WorkspaceEdit:
        edited = [
            types.TextEdit(self.buffer.range(start, end), text) for start, end, text in changes
        ]
        return types.WorkspaceEdit({self.uri: edited})
