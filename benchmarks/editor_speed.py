"""`winnow lsp` as an editor sees it: the wait after a keystroke, and memory over many edits."""

import argparse
import json
import random
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

from check_speed import SCRIPTS, first_words


class Client:
    def __init__(self, folder: Path) -> None:
        pipe, self._folder, self._version = subprocess.PIPE, folder, 0
        self.process: Any = subprocess.Popen([SCRIPTS / "winnow", "lsp"], stdin=pipe, stdout=pipe)
        self._send("initialize", {"capabilities": {}, "rootUri": folder.as_uri()}, id=1)
        self._receive()

    def open(self, name: str, text: str) -> tuple[float, Any]:
        """The seconds until its diagnostics came, and those diagnostics."""
        item = {"uri": (self._folder / name).as_uri(), "languageId": "", "version": 0, "text": text}
        return self._timed("textDocument/didOpen", {"textDocument": item})

    def type(self, name: str, line: int, columns: tuple[int, int], text: str) -> tuple[float, Any]:
        self._version += 1
        start, end = ({"line": line, "character": column} for column in columns)
        document = {"uri": (self._folder / name).as_uri(), "version": self._version}
        changes = [{"range": {"start": start, "end": end}, "text": text}]
        return self._timed(
            "textDocument/didChange", {"textDocument": document, "contentChanges": changes}
        )

    def megabytes(self) -> float:
        command = ["ps", "-o", "rss=", "-p", str(self.process.pid)]
        return int(subprocess.check_output(command)) * 1024 / 1e6

    def _timed(self, method: str, params: object) -> tuple[float, Any]:
        start = time.perf_counter()
        self._send(method, params)
        diagnostics = self._receive()["params"]["diagnostics"]
        return time.perf_counter() - start, diagnostics

    def _send(self, method: str, params: object, **more: object) -> None:
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self.process.stdin.flush()

    def _receive(self) -> Any:
        headers = dict(line.split(b":") for line in iter(self.process.stdout.readline, b"\r\n"))
        return json.loads(self.process.stdout.read(int(headers[b"Content-Length"])))


def keystrokes(client: Client, name: str, lines: list[str], count: int) -> tuple[list[float], Any]:
    """Type letters at random places and take every other back. `lines` follows the edits."""
    generator, waits = random.Random(len("".join(lines))), []
    places = [number for number, line in enumerate(lines) if len(line) > 40 and line.isascii()]
    for number in range(count):
        if number % 4 != 1:
            line = generator.choice(places)
            at = end = generator.randrange(5, len(lines[line]))
            key = generator.choice("etaoins ")
        else:
            end, key = at + 1, ""
        lines[line] = lines[line][:at] + key + lines[line][end:]
        wait, diagnostics = client.type(name, line, (at, end), key)
        waits.append(wait)
    return waits, diagnostics


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", type=Path, help="clean text, a paragraph a line")
    text = "\n\n".join(first_words(parser.parse_args().text, 50_000))
    with tempfile.TemporaryDirectory() as folder:
        client = Client(Path(folder))
        for suffix in ("md", "txt", "rst", "tex"):
            source = text.translate(dict.fromkeys(map(ord, "\\$%{}"))) if suffix == "tex" else text
            client.open(f"first.{suffix}", "This loads the model and the reader.")
            whole = statistics.median(client.open(f"{n}.{suffix}", source)[0] for n in range(3))
            lines = source.split("\n")
            waits, diagnostics = keystrokes(client, f"0.{suffix}", lines, 200)
            are_equal = diagnostics == client.open(f"last.{suffix}", "\n".join(lines))[1]
            median, slow = statistics.median(waits), statistics.quantiles(waits, n=20)[-1]
            print(
                f"{suffix}: whole {whole:.3f} s; a keystroke {median / whole:.3f} of that, ", end=""
            )
            print(f"{slow / whole:.3f} at the 95th percentile; equal to a whole check: {are_equal}")
        client.process.kill()

        client, lines = Client(Path(folder)), text.split("\n")
        client.open("a.md", text)
        for edits in range(250, 1001, 250):
            keystrokes(client, "a.md", lines, 250)
            print(f"after {edits:,} edits: {client.megabytes():.0f} MB", flush=True)
        client.process.kill()


if __name__ == "__main__":
    main()
