"""Which program the VS Code extension starts. The editor and its client are stand-ins."""

import json
import os
import shutil

import pytest

from tests.support import POSIX_ONLY, ROOT, run

pytestmark = [POSIX_ONLY, pytest.mark.skipif(not shutil.which("node"), reason="needs Node.js")]

HARNESS = """
const [extension, folder, path, isTrusted] = JSON.parse(process.argv[1]);
const nothing = () => ({});
const workspace = {
  isTrusted,
  workspaceFolders: [{ uri: { fsPath: folder } }],
  getConfiguration: () => ({ get: (key) => ({ path, languages: [] })[key] }),
  onDidGrantWorkspaceTrust: nothing,
  onDidChangeConfiguration: nothing,
};
const window = { showErrorMessage: async (message) => console.log(message) };
class LanguageClient {
  constructor(_, __, { command, options }) { console.log(command, options.cwd); }
  start() {}
}
const standIns = {
  vscode: { workspace, window, commands: { registerCommand: nothing } },
  "vscode-languageclient/node": { LanguageClient },
};
const modules = require("module");
const load = modules._load;
modules._load = (name, ...rest) => standIns[name] ?? load(name, ...rest);
require(extension).activate({ subscriptions: [] });
"""


@pytest.fixture
def started(tmp_path):
    for name in ("repo", "bin", "home"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "winnow").write_text("#!/bin/sh\n")
        (tmp_path / name / "winnow").chmod(0o755)

    def start(path, is_trusted):
        given = [
            str(ROOT / "editors/vscode/extension.js"),
            str(tmp_path / "repo"),
            path,
            is_trusted,
        ]
        env = {  # one entry of PATH is a file, in which nothing can be looked for
            "PATH": os.pathsep.join(
                [".", "", str(tmp_path / "home" / "winnow"), str(tmp_path / "bin")]
            ),
            "HOME": f"{tmp_path}/home",
        }
        command = [shutil.which("node"), "-e", HARNESS, json.dumps(given)]
        return run(command, cwd=tmp_path / "repo", env=env).stdout

    return start


def test_a_bare_name_is_never_looked_for_in_the_workspace(started, tmp_path):
    assert started("winnow", True) == f"{tmp_path}/bin/winnow {tmp_path}/home\n"


@pytest.mark.parametrize("path", ["${workspaceFolder}/winnow", "./winnow"])
def test_the_workspaces_own_program_needs_trust(started, tmp_path, path):
    assert "needs a workspace that you trust" in started(path, False)
    assert started(path, True).startswith(f"{tmp_path}/repo/winnow ")
