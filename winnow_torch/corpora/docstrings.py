"""English that needs no download: the docstrings and comments of installed Python code."""

import ast
import importlib.util
import io
import re
import sysconfig
import tokenize
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

from tqdm import tqdm

from winnow_torch.errors import CorpusUnavailableError

_NOT_THE_LIBRARY = {"site-packages", "dist-packages", "test", "tests", "idle_test"}
_COMMENT = re.compile(r"^[ \t]*#+:?(.*)|^.*", re.MULTILINE)
_PROSE_WORD = re.compile(r"""[("']?[A-Za-z][a-z'-]*[)"',.:;?!]*""")


def standard_library_files() -> list[Path]:
    root = Path(sysconfig.get_path("stdlib"))
    tops = [top for top in root.iterdir() if top.name not in _NOT_THE_LIBRARY]
    files = [file for top in tops for file in (top.rglob("*.py") if top.is_dir() else [top])]
    return sorted(
        file
        for file in files
        if file.suffix == ".py" and _NOT_THE_LIBRARY.isdisjoint(file.relative_to(root).parts)
    )


def torch_files() -> list[Path]:
    spec = importlib.util.find_spec("torch")
    if spec is None or spec.origin is None:
        raise CorpusUnavailableError("torch_docs: torch is not installed")
    return sorted(Path(spec.origin).parent.rglob("*.py"))


def documentation(files: Iterable[Path]) -> Iterator[str]:
    """Yield each file's prose, a paragraph a line. Repeats are dropped: they would span a split."""
    seen: set[str] = set()
    for file in tqdm(files, "Reading", unit="file", leave=False, disable=None):
        new = [text for text in dict.fromkeys(_paragraphs(file)) if text not in seen]
        seen.update(new)
        yield "".join(f"{paragraph}\n" for paragraph in new) + "\n"


def _paragraphs(file: Path) -> Iterator[str]:
    try:
        data = file.read_bytes()
        source = data.decode(tokenize.detect_encoding(io.BytesIO(data).readline)[0])
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source)
    except (OSError, SyntaxError, ValueError):
        return
    # Any long string: torch attaches many of its docstrings by a call.
    strings = [
        node.value
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
        if (node.end_lineno != node.lineno and "\n" in node.value) or node.value.endswith(".")
    ]
    for text in [*strings, "\n".join(_COMMENT.findall(source))]:
        for paragraph in re.split(r"\n\s*\n", text):
            words = paragraph.split()
            prose = sum(bool(_PROSE_WORD.fullmatch(word)) for word in words)
            line = " ".join(words)
            if prose >= max(4, 0.6 * len(words)) and ">>>" not in words and line.isprintable():
                yield line
