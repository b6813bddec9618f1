// Starts `winnow lsp`, and hands it the editor's settings.

const { execFile } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { promisify } = require("node:util");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

const INSTALL = "In a clone of winnow-torch, run: pipx install ./packages/winnow-check";
let client;
let starting = Promise.resolve();

const settings = () => vscode.workspace.getConfiguration("winnow");

// Windows looks for a program in the working folder first. So only a full path is ever started.
function onThePath(name) {
  const endings = process.platform === "win32" && !path.extname(name) ? [".exe", ".com"] : [""];
  const folders = (process.env.PATH ?? "").split(path.delimiter).filter((folder) => path.isAbsolute(folder));
  const files = folders.flatMap((folder) => endings.map((ending) => path.join(folder, name + ending)));
  return files.find(isFile);
}

// A folder in PATH may be unreadable, or no folder at all.
function isFile(file) {
  try {
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}

// The full path of the program, or what is wrong. A workspace's own program needs trust.
function command() {
  const named = (settings().get("path") || "winnow").replace(/^~(?=[/\\])/, os.homedir());
  if (path.basename(named) === named) return { program: onThePath(named), problem: `"${named}" was not found` };
  if (path.isAbsolute(named) && !named.includes("${workspaceFolder}")) return { program: named };
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath;
  if (!folder || !vscode.workspace.isTrusted) return { problem: `"${named}" needs a workspace that you trust` };
  return { program: path.resolve(folder, named.replaceAll("${workspaceFolder}", folder)) };
}

function complain(problem) {
  vscode.window
    .showErrorMessage(`${problem}. ${INSTALL}. Or set winnow.path to it.`, "Open the setting")
    .then((chosen) => chosen && vscode.commands.executeCommand("workbench.action.openSettings", "winnow.path"));
}

async function start() {
  await deactivate();
  const { program, problem } = command();
  if (!program) return complain(problem);
  const options = { cwd: os.homedir() };
  try {
    await promisify(execFile)(program, ["--version"], options);
  } catch (error) {
    return complain(`"${program}" ${error.code === "ENOENT" ? "was not found" : "does not start"}`);
  }
  client = new LanguageClient("winnow", "winnow", { command: program, args: ["lsp"], options }, {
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
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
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
