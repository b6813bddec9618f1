// Starts `winnow lsp`, and hands it the editor's settings.

const { execFile } = require("node:child_process");
const os = require("node:os");
const { promisify } = require("node:util");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

const INSTALL = "In a clone of winnow-torch, run: pip install --no-deps . -r requirements-small.txt";
let client;
let starting = Promise.resolve();

const settings = () => vscode.workspace.getConfiguration("winnow");

function command() {
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? "";
  const path = settings().get("path") || "winnow";
  return path.replace(/^~(?=[/\\])/, os.homedir()).replace("${workspaceFolder}", folder);
}

async function start() {
  await deactivate();
  const program = command();
  try {
    await promisify(execFile)(program, ["--version"]);
  } catch (error) {
    const cause = error.code === "ENOENT" ? "was not found" : "does not start";
    vscode.window
      .showErrorMessage(`"${program}" ${cause}. ${INSTALL}. Or set winnow.path to it.`, "Open the setting")
      .then((chosen) => chosen && vscode.commands.executeCommand("workbench.action.openSettings", "winnow.path"));
    return;
  }
  client = new LanguageClient("winnow", "winnow", { command: program, args: ["lsp"] }, {
    documentSelector: settings().get("languages").map((language) => ({ language })),
    initializationOptions: () => JSON.parse(JSON.stringify(settings())),
    synchronize: { configurationSection: "winnow" },
  });
  await client.start();
}

function restart() {
  starting = starting.then(start, start);
  return starting;
}

function activate(context) {
  context.subscriptions.push(
    vscode.commands.registerCommand("winnow.restart", restart),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (["winnow.path", "winnow.languages"].some((key) => change.affectsConfiguration(key))) restart();
    }),
  );
  return restart();
}

async function deactivate() {
  const old = client;
  client = undefined;
  if (old?.isRunning()) await old.stop();
}

module.exports = { activate, deactivate };
