"""A baseline: the findings that a project has already, so that only new ones fail."""

import json
import os
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from winnow_torch.checker.findings import Finding
from winnow_torch.cli.files import Checked
from winnow_torch.errors import WinnowError
from winnow_torch.storage import replacing
from winnow_torch.text.reading import decode, read_bytes
from winnow_torch.text.tokens import fold

FORMAT_VERSION = 1
_FIELDS = ("path", "written", "suggestion", "context")

Key = tuple[str, ...]  # the _FIELDS. No line number is among them.


def key_of(checked: Checked, finding: Finding, root: Path) -> Key:
    words = (" ".join(fold(text).split()) for text in (finding.written, finding.suggestion))
    return relative(checked.source.name, root), *words, checked.contexts[finding]


def relative(name: str, root: Path) -> str:
    folder, base = os.path.split(os.path.abspath(name))
    path = os.path.join(os.path.realpath(folder), base)
    try:
        return Path(os.path.relpath(path, os.path.realpath(root))).as_posix()
    except ValueError:  # on another drive
        return Path(path).as_posix()


class Baseline:
    """Paths are from the file's own folder. Each entry excuses one finding."""

    def __init__(self, path: Path, keys: Iterable[Key] = ()) -> None:
        self.path, self._counts = path, Counter(keys)

    @classmethod
    def load(cls, path: Path) -> "Baseline":
        text = decode(read_bytes(path), str(path)).text
        try:
            content = json.loads(text)
            if content["baseline_format"] > FORMAT_VERSION:
                raise WinnowError(f"{path}: a baseline of a newer release; upgrade winnow-torch")
            return cls(
                path, (tuple(entry[name] for name in _FIELDS) for entry in content["findings"])
            )
        except json.JSONDecodeError as error:
            is_conflict = re.search("^(?:<{7}|>{7}) ", text, re.MULTILINE)
            what = "a merge conflict" if is_conflict else f"invalid JSON ({error.msg})"
            cause = f"{what} at line {error.lineno}"
        except KeyError as error:
            cause = f"the key {error} is missing"
        except (ValueError, TypeError, RecursionError):
            cause = "it must be an object with a number 'baseline_format' and a list 'findings'"
        raise WinnowError(f"{path}: not a baseline: {cause}; make one with --write-baseline")

    @classmethod
    def to_rewrite(cls, path: Path) -> "Baseline":
        """Loading it first keeps a slip of the arguments from overwriting some other file."""
        return cls.load(path) if path.is_file() and path.stat().st_size else cls(path)

    def __len__(self) -> int:
        return self._counts.total()

    def new_among(self, checked: Checked) -> list[Finding]:
        keys = [key_of(checked, finding, self.path.parent) for finding in checked.findings]
        seen, new = Counter[Key](), []
        for key, finding in zip(keys, checked.findings, strict=True):
            seen[key] += 1
            if seen[key] > self._counts[key]:
                new.append(finding)
        return new

    def save(self, results: Iterable[Checked]) -> None:
        """Entries for files that were not checked this time stay, if those files still exist."""
        root, keys, paths = self.path.parent, list[Key](), set[str]()
        for checked in results:
            paths.add(relative(checked.source.name, root))
            keys += [key_of(checked, finding, root) for finding in checked.findings]
        others = (key for key in self._counts.elements() if key[0] not in paths)
        keys += [key for key in others if os.path.exists(root / key[0])]
        self._counts = Counter(keys)
        lines = ",\n".join(json.dumps(dict(zip(_FIELDS, key, strict=True))) for key in sorted(keys))
        with replacing(self.path) as file:
            file.write(
                f'{{"baseline_format": {FORMAT_VERSION}, "findings": [\n{lines}\n]}}\n'.encode()
            )
