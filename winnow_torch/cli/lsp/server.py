"""The server: which message leads to what, and when diagnostics are published.

Checks run one at a time in another thread, so that the server goes on taking in edits. A result
is published only if no edit has come since its check began.
"""

import asyncio
import os
from argparse import Namespace
from pathlib import Path

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from winnow_torch import __version__
from winnow_torch.cli import fixes
from winnow_torch.cli.config import CONFIG_NAMES, config_for
from winnow_torch.cli.lsp.edits import with_accepted
from winnow_torch.cli.lsp.session import ACCEPT, FIX_ALL, Session
from winnow_torch.errors import WinnowError
from winnow_torch.storage import replacing
from winnow_torch.text.reading import decode, read_bytes

_POLL_SECONDS = 1.0  # between looks at the settings, since not every editor watches files


class Server(LanguageServer):
    def __init__(self, options: Namespace) -> None:
        super().__init__("winnow", __version__)
        self.options, self.is_shut_down = options, False
        self.sessions: dict[str, Session] = {}
        self._due: dict[str, None] = {}  # documents to check, in order
        self._problems: dict[str, str] = {}  # the last one that was shown, by document
        self._wake, self._idle = asyncio.Event(), asyncio.Event()
        self._worker: asyncio.Task[None] | None = None

    @property
    def root(self) -> str:
        return self.workspace.root_path or os.getcwd()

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
            self._forget_handled()
            self._wake.clear()
            self._idle.set()
            timer = loop.call_later(_POLL_SECONDS, self._wake.set)
            await self._wake.wait()
            timer.cancel()
            if not self._due:
                self.reload_settings()

    def _forget_handled(self) -> None:
        """pygls keeps a finished future for each notification, which is 2 kB a keystroke."""
        futures = getattr(self.protocol, "_request_futures", {})
        for key in [key for key, future in futures.items() if future.done()]:
            del futures[key]

    async def _check(self, session: Session) -> None:
        uri, problem = session.uri, ""
        config_for.cache_clear()
        try:
            await asyncio.to_thread(session.check)
        except Exception as error:  # even a fault of ours must not end the server
            problem = str(error) if isinstance(error, WinnowError) else f"{uri}: {error!r}"
        if uri in self._due or self.sessions.get(uri) is not session:
            return
        is_new = problem.partition(" (")[0] not in self._problems.values()
        self._problems[uri] = problem.partition(" (")[0]  # a parser's place changes with each key
        if problem and is_new:
            self.complain(problem)
        self.publish(uri, session.diagnostics(), session.version)

    def close(self, uri: str) -> None:
        self.sessions.pop(uri, None)
        self._problems.pop(uri, None)
        self.publish(uri, [])


def serve(options: Namespace) -> int:
    server = make_server(options)
    server.start_io()
    return 0 if server.is_shut_down else 1


def make_server(options: Namespace) -> Server:
    server = Server(options)
    kinds = [types.CodeActionKind.QuickFix, FIX_ALL]
    server.feature(types.TEXT_DOCUMENT_DID_OPEN)(_open)
    server.feature(types.TEXT_DOCUMENT_DID_CHANGE)(_change)
    server.feature(types.TEXT_DOCUMENT_DID_CLOSE)(_close)
    server.feature(types.TEXT_DOCUMENT_HOVER)(_hover)
    server.feature(types.TEXT_DOCUMENT_CODE_ACTION, types.CodeActionOptions(kinds))(_actions)
    server.feature(types.SHUTDOWN)(_shut_down)
    server.command(ACCEPT)(_accept)
    for name in (
        types.TEXT_DOCUMENT_DID_SAVE,
        types.WORKSPACE_DID_CHANGE_WATCHED_FILES,
        types.WORKSPACE_DID_CHANGE_CONFIGURATION,
    ):
        server.feature(name)(lambda *_: server.reload_settings())
    return server


def _open(ls: Server, params: types.DidOpenTextDocumentParams) -> None:
    item, encoding = params.text_document, ls.workspace.position_encoding
    ls.sessions[item.uri] = Session(
        item, getattr(encoding, "value", encoding) or "utf-16", ls.root, ls.options
    )
    ls.schedule(item.uri)


def _change(ls: Server, params: types.DidChangeTextDocumentParams) -> None:
    if session := ls.sessions.get(params.text_document.uri):
        for change in params.content_changes:
            session.buffer = session.buffer.changed(change)
        session.version = params.text_document.version
        ls.schedule(session.uri)


def _close(ls: Server, params: types.DidCloseTextDocumentParams) -> None:
    ls.close(params.text_document.uri)


def _shut_down(ls: Server, _: None) -> None:
    ls.is_shut_down = True


async def _hover(ls: Server, params: types.HoverParams) -> types.Hover | None:
    session = await ls.settled(params.text_document.uri)
    return session.hover(params.position) if session else None


async def _actions(ls: Server, params: types.CodeActionParams) -> list[types.CodeAction]:
    session, wanted = await ls.settled(params.text_document.uri), params.context.only
    return (
        session.actions(params.range, [getattr(one, "value", one) for one in wanted or ()])
        if session
        else []
    )


def _accept(ls: Server, uri: str, phrase: str) -> None:
    """If there are no settings, they go in the workspace, or beside a file that is outside it."""
    try:
        if uri not in ls.sessions:
            raise WinnowError(f"{uri} is not open")
        document = Path(ls.sessions[uri].path)
        folder = Path(ls.root) if document.is_relative_to(ls.root) else document.parent
        path = ls.sessions[uri].config().path or folder / CONFIG_NAMES[0]
        if path.exists():
            old = decode(data := read_bytes(path), str(path))
            fixes.rewrite(
                path, data, old.mark + with_accepted(old.text, path, phrase).encode(old.encoding)
            )
        else:
            with replacing(path) as file:
                file.write(with_accepted("", path, phrase).encode())
    except (WinnowError, UnicodeError) as error:
        ls.complain(str(error))
    ls.reload_settings()
