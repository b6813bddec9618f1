"""The language server, as a real client sees it."""

import asyncio
import gc
import os
from ast import literal_eval
from types import SimpleNamespace

import pytest
import pytest_lsp
from lsprotocol import types

from tests.markup.test_markup import SAMPLES
from tests.support import RIGHT, ROOT, WINNOW, WRONG
from winnow_torch.checker.document import Document
from winnow_torch.cli.lsp import edits
from winnow_torch.cli.lsp.buffer import Buffer
from winnow_torch.cli.lsp.server import make_server
from winnow_torch.cli.main import _parser

CONFIG = pytest_lsp.ClientServerConfig(
    [*WINNOW, "lsp"], server_env={**os.environ, "PYTHONPATH": str(ROOT)}
)


class Editor:
    """One document at a time, of which it keeps its own copy in UTF-16."""

    def __init__(self, client, folder):
        self.client, self.folder, self.version = client, folder, 0

    async def open(self, name, text, language="plaintext"):
        self.uri, self.text = (self.folder / name).as_uri(), text
        item = types.TextDocumentItem(self.uri, language, self.version, text)
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        return await self.diagnostics()

    def type(self, where, text):
        lines = [line.encode("utf-16-le") for line in self.text.splitlines(True)]
        start, end = (
            len(b"".join(lines[: at.line])) + 2 * at.character for at in (where.start, where.end)
        )
        data = b"".join(lines)
        self.text = data[:start].decode("utf-16-le") + text + data[end:].decode("utf-16-le")
        self.version += 1
        self.client.text_document_did_change(
            types.DidChangeTextDocumentParams(
                types.VersionedTextDocumentIdentifier(self.version, self.uri),
                [types.TextDocumentContentChangePartial(where, text)],
            )
        )

    async def diagnostics(self):
        waiting = self.client.wait_for_notification(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        self.published = await asyncio.wait_for(waiting, 60)
        return list(self.published.diagnostics)

    async def choose(self, title, diagnostic):
        document, context = types.TextDocumentIdentifier(self.uri), types.CodeActionContext([])
        actions = await self.client.text_document_code_action_async(
            types.CodeActionParams(document, diagnostic.range, context)
        )
        [action] = [one for one in actions if one.title.startswith(title)]
        if action.command:
            command = action.command  # the client library reads a nested one as its own repr
            command = (
                types.Command(**literal_eval(command)) if isinstance(command, str) else command
            )
            self.client.workspace_execute_command(
                types.ExecuteCommandParams(command.command, command.arguments)
            )
        for edit in () if action.command else reversed(action.edit.changes[self.uri]):
            self.type(edit.range, edit.new_text)
        return await self.diagnostics()


def span(line, start, end):
    return types.Range(types.Position(line, start), types.Position(line, end))


@pytest_lsp.fixture(config=CONFIG)
async def client(lsp_client: pytest_lsp.LanguageClient, tmp_path):
    capabilities = pytest_lsp.client_capabilities("visual-studio-code")
    await lsp_client.initialize_session(
        types.InitializeParams(capabilities, root_uri=tmp_path.as_uri())
    )
    yield
    await lsp_client.shutdown_session()


@pytest.fixture
def editor(client, tmp_path):
    return Editor(client, tmp_path)


@pytest.mark.asyncio
async def test_positions_hold_with_emoji_and_crlf_and_a_hover_gives_reasons(editor):
    [found] = await editor.open("a.md", "One.\r\n\r\n😀😀 Their are three doors.\r\n")
    assert (found.range, found.code) == (span(2, 5, 10), "homophone")
    hover = await editor.client.text_document_hover_async(
        types.HoverParams(types.TextDocumentIdentifier(editor.uri), types.Position(2, 6))
    )
    assert "__ are" in hover.contents.value
    editor.type(span(2, 2, 2), "🎉")
    [found] = await editor.diagnostics()
    assert found.range == span(2, 7, 12)
    assert await editor.choose("Write", found) == []
    assert editor.text == "One.\r\n\r\n😀🎉😀 There are three doors.\r\n"


@pytest.mark.asyncio
async def test_silencing_accepting_and_fixing_all(editor):
    found = await editor.open("a.md", f"Its not true.\n\nIt is far to late.\n\n{WRONG * 2}")
    found = await editor.choose("Silence", found[0])
    found = await editor.choose("Accept", found[0])
    assert (editor.folder / "winnow.toml").read_text() == 'accept = ["far to late"]\n'
    assert len(found) == 2
    assert await editor.choose("Apply all", found[0]) == []
    silenced = "Its not true. <!-- winnow: ignore -->"
    assert editor.text == f"{silenced}\n\nIt is far to late.\n\n{RIGHT * 2}"


@pytest.mark.asyncio
async def test_it_outlives_a_broken_setting_model_and_document(editor):
    assert await editor.open("a.py", f"# {WRONG}")
    for setting, cause in (("= =", "winnow.toml"), ('model = "none"', "No such file")):
        (editor.folder / "winnow.toml").write_text(setting)
        assert await editor.diagnostics() == []
        assert cause in editor.client.messages[-1].message
    (editor.folder / "winnow.toml").write_text("sensitivity = 2")
    assert await editor.diagnostics()
    assert await editor.open("b.ipynb", "{") == []
    assert "not a notebook" in editor.client.messages[-1].message
    assert await editor.open("untitled", WRONG, "markdown")


@pytest.mark.asyncio
async def test_what_is_published_fits_the_version_that_it_names(editor):
    await editor.open("a.txt", WRONG)
    for _ in range(200):
        editor.type(span(0, 0, 0), "\n")
    while editor.published.version != editor.version:
        [found] = await editor.diagnostics()
        assert found.range.start.line == editor.published.version


@pytest.mark.asyncio
async def test_keystrokes_leave_no_objects_behind(tmp_path):
    server, uri = make_server(_parser().parse_args(["lsp"])), (tmp_path / "a.md").as_uri()
    server.protocol.set_writer(SimpleNamespace(write=len))

    def send(method, params, **more):
        message = {"jsonrpc": "2.0", "method": method, "params": params, **more}
        server.protocol.handle_message(server.protocol.structure_message(message))

    async def objects_after(keystrokes):
        for version in keystrokes:
            changes = [{"text": WRONG + " " * (version % 2)}]
            document = {"uri": uri, "version": version}
            send("textDocument/didChange", {"textDocument": document, "contentChanges": changes})
            assert (await server.settled(uri)).diagnostics()
        gc.collect()
        return len(gc.get_objects())

    send("initialize", {"capabilities": {}}, id=1)
    item = {"uri": uri, "languageId": "", "version": 0, "text": WRONG}
    send("textDocument/didOpen", {"textDocument": item})
    warm = await objects_after(range(1, 20))
    assert await objects_after(range(20, 120)) < warm + 100


@pytest.mark.parametrize("markup", SAMPLES)
def test_the_silencing_marker_works_in_every_format(checker, markup):
    text = SAMPLES[markup][0].replace("there", "their").replace("There", "Their")
    first, *others = checker.check(text, markup=markup)
    for at, marker in reversed(edits.silencing(Document(text, markup), Buffer(text), first)):
        text = text[:at] + marker + text[at:]
    assert len(checker.check(text, markup=markup)) <= len(others)
    assert not Document(text, markup).markers.warnings


@pytest.mark.parametrize(
    ("name", "before", "after"),
    [
        ("winnow.toml", "# Ours\naccept = [\n  'b',\n]", "# Ours\naccept = [\"a\", \n  'b',\n]"),
        ("pyproject.toml", "[a]\n[tool.winnow]", '[a]\n[tool.winnow]\naccept = ["a"]\n'),
    ],
)
def test_accepting_a_phrase_keeps_the_rest_of_the_settings(tmp_path, name, before, after):
    assert edits.with_accepted(before, tmp_path / name, "a") == after
