"""The language server, as a real client sees it."""

import asyncio
import gc
import json
import os
import random
import re
from ast import literal_eval
from types import SimpleNamespace

import pytest
import pytest_lsp
from lsprotocol import types

from tests.markup.test_markup import SAMPLES
from tests.support import RIGHT, ROOT, WINNOW, WRONG
from winnow_torch.checker.document import Document
from winnow_torch.cli.arguments import parsed
from winnow_torch.project.settings_file import with_accepted
from winnow_torch.servers.lsp import edits
from winnow_torch.servers.lsp.buffer import Buffer
from winnow_torch.servers.lsp.server import _hover, make_server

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


@pytest.fixture(autouse=True)
def own_word_list(tmp_path):
    CONFIG.server_env["XDG_CONFIG_HOME"] = str(tmp_path / "home")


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
    assert '"there" usually comes before "are"' in hover.contents.value
    editor.type(span(2, 2, 2), "🎉")
    [found] = await editor.diagnostics()
    assert found.range == span(2, 7, 12)
    assert await editor.choose('Write "There', found) == []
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
async def test_alternatives_are_quick_fixes_and_words_go_to_either_list(editor):
    found = await editor.open("a.md", "We recieve the reqest. We saw a brd.")
    other = found[2].data["alternatives"][0]
    found = await editor.choose(f'Write "{other}"', found[2])
    assert f"a {other}." in editor.text
    found = await editor.choose('Add "recieve" to the project', found[0])
    assert (editor.folder / "winnow-words.txt").read_text() == "recieve\n"
    left = await editor.choose('Add "reqest" to my', found[0])
    assert (editor.folder / "home" / "winnow" / "words.txt").read_text() == "reqest\n"
    assert len(left) == len(found) - 1


@pytest.mark.asyncio
async def test_it_outlives_a_broken_setting_model_and_document(editor):
    assert await editor.open("a.py", f"# {WRONG}")
    broken = {"= =": "winnow.toml", 'model = "none"': "No such file", 'extend = "."': "a directory"}
    for setting, cause in broken.items():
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
        ("winnow.toml", "# Ours\naccept = [\n  'b',\n]", "# Ours\naccept = [\n  'b',\n  \"a\",\n]"),
        ("pyproject.toml", "[a]\n[tool.winnow]", '[a]\n[tool.winnow]\naccept = ["a"]\n'),
    ],
)
def test_accepting_a_phrase_keeps_the_rest_of_the_settings(tmp_path, name, before, after):
    assert with_accepted(before, tmp_path / name, "a") == after


class InProcess:
    """A server without its pipes."""

    def __init__(self, *arguments, **initialize):
        self.server, self.version = make_server(parsed(["lsp", *arguments])), 0
        self.server.protocol.set_writer(SimpleNamespace(write=len))
        self.send("initialize", {"capabilities": {}, **initialize}, id=1)

    def send(self, method, params, **more):
        message = {"jsonrpc": "2.0", "method": method, "params": params, **more}
        self.server.protocol.handle_message(self.server.protocol.structure_message(message))

    async def open(self, uri, text, language=""):
        item = {"uri": uri, "languageId": language, "version": 0, "text": text}
        self.send("textDocument/didOpen", {"textDocument": item})
        return await self.server.settled(uri)

    def change(self, uri, change):
        self.version += 1
        document = {"uri": uri, "version": self.version}
        self.send("textDocument/didChange", {"textDocument": document, "contentChanges": [change]})


@pytest.mark.asyncio
async def test_keystrokes_leave_no_objects_behind(tmp_path):
    client, uri = InProcess(), (tmp_path / "a.md").as_uri()

    async def objects_after(keystrokes):
        for number in range(keystrokes):
            client.change(uri, {"text": WRONG + " " * (number % 2)})
            assert (await client.server.settled(uri)).diagnostics()
        gc.collect()
        return len(gc.get_objects())

    await client.open(uri, WRONG)
    warm = await objects_after(20)
    assert await objects_after(100) < warm + 100


@pytest.mark.asyncio
@pytest.mark.parametrize(("encoding", "unit"), [("utf-8", 1), ("utf-16", 2), ("utf-32", 4)])
async def test_after_random_edits_the_servers_text_is_the_editors(tmp_path, encoding, unit):
    client = InProcess(capabilities={"general": {"positionEncodings": [encoding]}})
    uri, text, generator = (
        (tmp_path / "a.txt").as_uri(),
        "Title\n\f\nIt's not to late.\n",
        random.Random(0),
    )
    pieces = [*"ab é😀\f\v\x1c\x85\u2028\u2029\n\r", "\r\n", " Go on."]

    def position(offset):
        *above, line = re.split(r"\r\n|\r|\n", text[:offset])
        return {
            "line": len(above),
            "character": len(line.encode(encoding + "-le" * (unit > 1))) // unit,
        }

    session = await client.open(uri, text)
    for _ in range(500):
        places = [at for at in range(len(text) + 1) if text[max(at - 1, 0) : at + 1] != "\r\n"]
        first = generator.randrange(len(places))
        start, end = places[first], generator.choice(places[first : first + 4])
        new = "".join(generator.choices(pieces, k=generator.randrange(3)))
        client.change(uri, {"range": {"start": position(start), "end": position(end)}, "text": new})
        text = text[:start] + new + text[end:]
        assert session.buffer.text == text


@pytest.mark.asyncio
async def test_workspace_folders_cells_and_old_versions_have_their_folders_settings(tmp_path):
    one, two = (tmp_path / name for name in ("one", "two"))
    for folder in (one, two / "docs"):
        folder.mkdir(parents=True)
    folders = [{"uri": folder.as_uri(), "name": folder.name} for folder in (one, two)]
    client, uri = (
        InProcess("--clientProcessId=1", workspaceFolders=folders),
        (two / "docs" / "a").as_uri(),
    )
    assert (await client.open(f"{uri}.md", WRONG)).diagnostics()
    command = {"command": "winnow.accept", "arguments": [f"{uri}.md", "their are"]}
    client.send("workspace/executeCommand", command, id=2)
    assert list(tmp_path.rglob("winnow.toml")) == [two / "winnow.toml"]
    path = uri.removeprefix("file://")
    for other in (f"git:{path}.md?%7B%7D", f"vscode-notebook-cell:{path}.ipynb#W0"):
        session = await client.open(other, f"{WRONG}Open the the file.", "markdown")
        assert [found.code for found in session.diagnostics()] == ["doubled"]


@pytest.mark.asyncio
async def test_the_editors_settings_apply_unless_the_project_has_its_own(tmp_path):
    client, uri = (
        InProcess(initializationOptions={"disable": ["homophone"]}),
        (tmp_path / "a.md").as_uri(),
    )
    assert not (await client.open(uri, WRONG)).diagnostics()
    (tmp_path / "winnow.toml").write_text('enable = ["homophone"]')
    settings = {"winnow": {"severity": "hint", "disable": ["homophone"], "path": "winnow"}}
    client.send("workspace/didChangeConfiguration", {"settings": settings})
    [found] = (await client.server.settled(uri)).diagnostics()
    assert found.severity == types.DiagnosticSeverity.Hint


@pytest.mark.asyncio
async def test_the_second_opinion_follows_winnows_own_findings(tmp_path, language_model_folder):
    client = InProcess("--thorough", f"--language-model={language_model_folder}")
    session = await client.open((tmp_path / "a.md").as_uri(), WRONG)
    assert "language model" not in session.hover(types.Position(0, 1), True).contents.value
    await session.second_opinion
    assert "language model" in session.hover(types.Position(0, 1), True).contents.value


@pytest.mark.asyncio
async def test_a_message_without_params_gets_the_right_answer():
    client, sent = InProcess(), []
    writer = SimpleNamespace(write=lambda data: sent.append(json.loads(data)))
    client.server.protocol.set_writer(writer, include_headers=False)
    for message in (
        {"method": "$/unknown"},
        {"method": "unknown", "id": 2},
        {"method": "textDocument/hover", "id": 3},
        {"method": "shutdown", "id": 4},
    ):
        protocol = client.server.protocol
        protocol.handle_message(protocol.structure_message({"jsonrpc": "2.0"} | message))
    answers = {x["id"]: x.get("error", {}).get("code") for x in sent if "id" in x}
    assert answers == {2: -32601, 3: -32602, 4: None}


@pytest.mark.asyncio
@pytest.mark.parametrize("kinds", [["plaintext"], ["markdown", "plaintext"], []])
async def test_a_hover_is_in_the_format_that_the_client_prefers(tmp_path, kinds):
    client = InProcess(capabilities={"textDocument": {"hover": {"contentFormat": kinds}}})
    await client.open(uri := (tmp_path / "a.md").as_uri(), WRONG)
    place = types.HoverParams(types.TextDocumentIdentifier(uri), types.Position(0, 1))
    content = (await _hover(client.server, place)).contents
    assert content.kind.value == (kinds or ["plaintext"])[0]
