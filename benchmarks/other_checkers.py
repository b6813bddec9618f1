"""Other spell checkers, each as a function from texts to the edits that it suggests first."""

import json
import re
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from check_speed import SCRIPTS

from winnow_torch.checker.rewording import Edit

Checker = Callable[[Sequence[str]], list[list[Edit]]]
Parser = Callable[[str, Sequence[str]], Iterator[tuple[int, Edit]]]  # gives each one's text, too


def _codespell(output: str, texts: Sequence[str]) -> Iterator[tuple[int, Edit]]:
    """It gives no columns, and names a word once for each time that its line has it."""
    for number, line, old, new in set(
        re.findall(r"(\d+)\.txt:(\d+): (\S+) ==> ([^,|\n]+)", output)
    ):
        start, content = _line(texts[int(number)], int(line))
        for match in re.finditer(rf"\b{re.escape(old)}\b", content):
            yield int(number), (start + match.start(), start + match.end(), new.strip())


def _typos(output: str, texts: Sequence[str]) -> Iterator[tuple[int, Edit]]:
    for record in map(json.loads, output.splitlines()):
        if record["type"] == "typo" and "line_num" in record:
            number = int(Path(record["path"]).stem)
            start, content = _line(texts[number], record["line_num"])
            start += len(content.encode()[: record["byte_offset"]].decode())
            yield number, (start, start + len(record["typo"]), record["corrections"][0])


def _harper(output: str, texts: Sequence[str]) -> Iterator[tuple[int, Edit]]:
    for file in json.loads(output):
        for lint in file["lints"]:
            start, end = lint["span"]["char_start"], lint["span"]["char_end"]
            how, _, new = "".join(lint["suggestions"][:1]).partition("“")
            start = end if how.startswith("Insert") else start
            yield int(Path(file["file"]).stem), (start, end, new.removesuffix("”"))


def _line(text: str, number: int) -> tuple[int, str]:
    lines = text.split("\n")
    return sum(len(line) + 1 for line in lines[: number - 1]), lines[number - 1]


def _checker(parse: Parser, program: str, *arguments: str) -> Checker:
    def check(texts: Sequence[str]) -> list[list[Edit]]:
        with tempfile.TemporaryDirectory() as folder:
            names = [f"{number}.txt" for number in range(len(texts))]
            for name, text in zip(names, texts, strict=True):
                Path(folder, name).write_text(text, "utf-8")
            command = [str(SCRIPTS / program), *arguments, *names]
            output = subprocess.run(command, cwd=folder, capture_output=True, check=False).stdout
        edits = defaultdict(list)
        for number, edit in parse(output.decode(), texts):
            edits[number].append(edit)
        return [edits[number] for number in range(len(texts))]

    return check


def _without_addresses(text: str) -> str:
    """As an editor would hand it over."""
    return _ADDRESS.sub(lambda match: " " * len(match[0]), text.replace("’", "'"))


def _speller(*command: str) -> Checker:
    """One that speaks Ispell's protocol. It reads no context, so each word is asked about once."""

    def check(texts: Sequence[str]) -> list[list[Edit]]:
        matches = [list(_WORD.finditer(_without_addresses(text))) for text in texts]
        words = sorted({match[0] for found in matches for match in found})
        lines = "".join(f"^{word}\n" for word in words)
        output = subprocess.run(command, input=lines.encode(), capture_output=True, check=True)
        answers = re.findall(r"^[&#] (\S+) [\d ]+(?:: ([^,\n]+))?", output.stdout.decode(), re.M)
        fixes = {word: first or word for word, first in answers}
        return [[(*x.span(), fixes[x[0]]) for x in found if x[0] in fixes] for found in matches]

    return check


_ADDRESS = re.compile(r"(?<!\S)\S*(?:://|@|www\.)\S*")
_WORD = re.compile(r"[^\W\d_]+(?:'[^\W\d_]+)*")
# Aspell and Hunspell get both dialects, as winnow does.
OTHERS = {
    "Aspell": _speller("aspell", "-a", "--lang=en", "--encoding=utf-8"),
    "Hunspell": _speller("hunspell", "-a", "-d", "en_US,en_GB", "-i", "utf-8"),
    "Harper": _checker(_harper, "harper", "lint", "--format=json"),
    "typos": _checker(_typos, "typos", "--format=json"),
    "codespell": _checker(_codespell, "codespell"),
}
