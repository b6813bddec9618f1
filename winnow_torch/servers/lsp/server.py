"""The server: which message leads to what, and when diagnostics are published.

Checks run one at a time in another thread, so that the server goes on taking in edits. A result
is published only if no edit has come since its check began.
"""

import asyncio
import itertools
import os
import threading
import time
from argparse import Namespace
from collections.abc import Awaitable, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException, JsonRpcInvalidParams
from pygls.lsp.server import LanguageServer
from pygls.protocol import JsonRPCNotification, LanguageServerProtocol, lsp_method
from pygls.uris import to_fs_path

from winnow_torch import __version__
from winnow_torch.errors import WinnowError
from winnow_torch.project import settings_file
from winnow_torch.project.config import config_for
from winnow_torch.project.word_lists import add_word, personal_list
from winnow_torch.servers.lsp.preferences import Preferences
from winnow_torch.servers.lsp.session import ACCEPT, ADD_WORD, FIX_ALL, Session

_PAUSE_SECONDS = 0.4  # without an edit, before a second opinion is asked for
_POLL_SECONDS = 1.0  # between looks at the settings, since not every editor watches files


class _Protocol(LanguageServerProtocol):
    on_change: Callable[[types.DidChangeTextDocumentParams], None]

    def structure_message(self, data: dict[str, Any]) -> Any:
        """A message may leave out `params`, and a request is owed an answer whatever it lacks."""
        if not ("jsonrpc" in data and isinstance(data.get("method"), str)):
            return super().structure_message(data)
        try:
            return super().structure_message({"params": None} | data)
        except JsonRpcException:
            problem = JsonRpcInvalidParams(f"{data['method']} lacks its params, or has wrong ones")
            if "id" in data:
                self._send_response(data["id"], error=problem.to_response_error())
            return JsonRPCNotification("$/ignored", self.VERSION, None)

    @lsp_method(types.TEXT_DOCUMENT_DID_CHANGE)
    def lsp_text_document__did_change(self, params: types.DidChangeTextDocumentParams) -> None:
        """pygls's own handler would first clamp the range, by lines that also end at form feeds."""
        self.on_change(params)


class Server(LanguageServer):
    def __init__(self, options: Namespace) -> None:
        super().__init__("winnow", __version__, protocol_cls=_Protocol)
        assert isinstance(self.protocol, _Protocol)
        self.protocol.on_change = self._change
        self.preferences = Preferences()
        self._second_opinions = ThreadPoolExecutor(1)
        self.options, self.is_shut_down = options, False
        self.sessions: dict[str, Session] = {}
        self._due: dict[str, None] = {}  # documents to check, in order
        self._problems: dict[str, str] = {}  # the last one that was shown, by document
        self._wake, self._idle = asyncio.Event(), asyncio.Event()
        self._worker: asyncio.Task[None] | None = None

    @property
    def folders(self) -> list[Path]:
        """The workspace's, or else the current one."""
        paths = [to_fs_path(folder.uri) for folder in self.workspace.folders.values()]
        return [Path(x) for x in (*paths, self.workspace.root_path) if x] or [Path.cwd()]

    def prefer(self, settings: object) -> None:
        """Take in the editor's own settings."""
        try:
            self.preferences = Preferences.of(settings, self.folders[0])
        except WinnowError as error:
            self.complain(f"in the editor's settings: {error}")
        for uri in self.sessions:
            self.schedule(uri)

    def schedule(self, uri: str) -> None:
        self._due[uri] = None
        self._idle.clear()
        self._wake.set()
        self._worker = self._worker or asyncio.create_task(self._work())

    def reload_settings(self) -> None:
        config_for.cache_clear()
        for uri, session in self.sessions.items():
            if session.settings() != session.checked_with:
                self.schedule(uri)

    async def settled(self, uri: str) -> Session | None:
        """The session, once its findings are those of its text."""
        while self._worker and not self._idle.is_set():
            await self._idle.wait()
        return self.sessions.get(uri)

    def publish(
        self, uri: str, diagnostics: list[types.Diagnostic], version: int | None = None
    ) -> None:
        self.text_document_publish_diagnostics(
            types.PublishDiagnosticsParams(uri, diagnostics, version)
        )

    def complain(self, problem: str) -> None:
        self.window_show_message(
            types.ShowMessageParams(types.MessageType.Error, f"winnow: {problem}")
        )

    async def _work(self) -> None:
        loop = asyncio.get_running_loop()
        while True:
            while self._due:
                del self._due[uri := next(iter(self._due))]
                if session := self.sessions.get(uri):
                    await self._check(session)
            self._wake.clear()
            self._idle.set()
            timer = loop.call_later(_POLL_SECONDS, self._wake.set)
            await self._wake.wait()
            timer.cancel()
            if not self._due:
                self.reload_settings()

    def _change(self, params: types.DidChangeTextDocumentParams) -> None:
        if session := self.sessions.get(params.text_document.uri):
            for change in params.content_changes:
                session.buffer = session.buffer.changed(change)
            session.version = params.text_document.version
            self.schedule(session.uri)

    async def _check(self, session: Session) -> None:
        config_for.cache_clear()
        if session.second_opinion:
            session.second_opinion.cancel()
        problem = await _problem_of(asyncio.to_thread(session.check), session.uri)
        self._report(session, problem)
        if not problem and session.wants_second_opinion():
            session.second_opinion = asyncio.create_task(self._ask_again(session))

    async def _ask_again(self, session: Session) -> None:
        """Once typing pauses, and in a thread of its own, so that the next check need not wait."""

        async def revise() -> None:
            loop, job = asyncio.get_running_loop(), session.thorough_check()
            session.revise(*await loop.run_in_executor(self._second_opinions, job))

        await asyncio.sleep(_PAUSE_SECONDS)
        if session.wants_second_opinion():
            self._report(session, await _problem_of(revise(), session.uri), "second opinion")

    def _report(self, session: Session, problem: str, topic: str = "") -> None:
        uri = session.uri
        if uri in self._due or self.sessions.get(uri) is not session:
            return
        cause = problem.partition(" (")[0]  # without a parser's place, which changes with each key
        is_new = cause not in self._problems.values()
        self._problems[topic or uri] = cause
        if problem and is_new:
            self.complain(problem)
        self.publish(uri, session.diagnostics(), session.version)

    def close(self, uri: str) -> None:
        self.sessions.pop(uri, None)
        self._problems.pop(uri, None)
        self.publish(uri, [])


async def _problem_of(work: Awaitable[None], uri: str) -> str:
    try:
        await work
    except Exception as error:  # even a fault of ours must not end the server
        return str(error) if isinstance(error, WinnowError) else f"{uri}: {error!r}"
    return ""


def serve(options: Namespace) -> int:
    server = make_server(options)
    if options.clientProcessId and os.name == "posix":  # elsewhere, the closed pipe ends it
        threading.Thread(target=_end_with, args=[options.clientProcessId], daemon=True).start()
    server.start_io()
    return 0 if server.is_shut_down else 1


def _end_with(process: int) -> None:
    """Only one that can be seen: an editor outside a container has other numbers."""
    for turn in itertools.count():
        try:
            os.kill(process, 0)
        except ProcessLookupError:
            return os._exit(1) if turn else None
        except (PermissionError, OverflowError):
            return None
        time.sleep(_POLL_SECONDS)


def make_server(options: Namespace) -> Server:
    server = Server(options)
    kinds = [types.CodeActionKind.QuickFix, FIX_ALL]
    server.feature(types.TEXT_DOCUMENT_DID_OPEN)(_open)
    server.feature(types.INITIALIZE)(_initialize)
    server.feature(types.WORKSPACE_DID_CHANGE_CONFIGURATION)(_configure)
    server.feature(types.TEXT_DOCUMENT_DID_CLOSE)(_close)
    server.feature(types.TEXT_DOCUMENT_HOVER)(_hover)
    server.feature(types.TEXT_DOCUMENT_CODE_ACTION, types.CodeActionOptions(kinds))(_actions)
    server.feature(types.SHUTDOWN)(_shut_down)
    server.command(ACCEPT)(_accept)
    server.command(ADD_WORD)(_add_word)
    for name in (
        types.TEXT_DOCUMENT_DID_SAVE,
        types.WORKSPACE_DID_CHANGE_WATCHED_FILES,
        types.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS,
    ):
        server.feature(name)(lambda *_: server.reload_settings())
    return server


def _initialize(ls: Server, params: types.InitializeParams) -> None:
    ls.prefer(params.initialization_options)


def _configure(ls: Server, params: types.DidChangeConfigurationParams) -> None:
    if isinstance(params.settings, dict) and "winnow" in params.settings:
        ls.prefer(params.settings)
    ls.reload_settings()


def _open(ls: Server, params: types.DidOpenTextDocumentParams) -> None:
    item, encoding = params.text_document, ls.workspace.position_encoding
    ls.sessions[item.uri] = Session(item, getattr(encoding, "value", encoding) or "utf-16", ls)
    ls.schedule(item.uri)


def _close(ls: Server, params: types.DidCloseTextDocumentParams) -> None:
    ls.close(params.text_document.uri)


def _shut_down(ls: Server, _: None) -> None:
    ls.is_shut_down = True


async def _hover(ls: Server, params: types.HoverParams) -> types.Hover | None:
    session = await ls.settled(params.text_document.uri)
    hover = (of_text := ls.client_capabilities.text_document) and of_text.hover
    formats = (hover and hover.content_format) or []
    in_markdown = list(formats[:1]) == [types.MarkupKind.Markdown]  # the first is preferred
    return session.hover(params.position, in_markdown) if session else None


async def _actions(ls: Server, params: types.CodeActionParams) -> list[types.CodeAction]:
    session, wanted = await ls.settled(params.text_document.uri), params.context.only
    return (
        session.actions(params.range, [getattr(kind, "value", kind) for kind in wanted or ()])
        if session
        else []
    )


def _accept(ls: Server, uri: str, phrase: str) -> None:
    with _changing_settings(ls, uri) as session:
        settings_file.accept(session.config(), session.folder(), phrase)


def _add_word(ls: Server, uri: str, word: str, place: str) -> None:
    with _changing_settings(ls, uri) as session:
        if place == "personal":
            add_word(personal_list(), word)
        else:
            settings_file.add_to_project(session.config(), session.folder(), word)


@contextmanager
def _changing_settings(ls: Server, uri: str) -> Iterator[Session]:
    if uri not in ls.sessions:
        raise JsonRpcInvalidParams(f"{uri} is not open")
    try:
        yield ls.sessions[uri]
    except (WinnowError, UnicodeError) as error:
        ls.complain(str(error))
    ls.reload_settings()
