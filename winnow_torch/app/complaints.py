"""A wrong setting or file, as one line that says what to write instead."""

import difflib
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, is_dataclass
from typing import get_args, get_origin

from hydra.errors import HydraException, OverrideParseException
from omegaconf.errors import ConfigKeyError, OmegaConfBaseException

from winnow_torch.app.configs import training_schema
from winnow_torch.errors import CorpusUnavailableError, WinnowError, printable
from winnow_torch.runs.settings import Settings

# What Hydra's parser stumbles over, and how to write it.
_QUOTING = {
    r"\w'\w": "A set with an apostrophe needs quotes of its own, or a file:"
    r''' "confusion_sets=[\"its, it's\"]"''',
    r"(templates|joins)=.*\w\[": "Each template needs quotes of its own:"
    """ 'recipe.templates=["word[-10:10]", "word[-1] word[1]"]'""",
    r"confusion_sets=\[.*[^\0-\x7f]": "A set with letters outside ASCII needs quotes of its own, or"
    """ a file: 'confusion_sets=["ou, où", "a, à"]'""",
    r"=.*[^\0-\x7f]": "A value with letters outside ASCII needs quotes of its own:"
    """ 'train_corpus="café.txt"'""",
}


@contextmanager
def stopping_on_bad_input() -> Iterator[None]:
    """Exit 2 for a wrong setting or file, and 3 for a corpus that cannot be had."""
    try:
        yield
    except (WinnowError, HydraException, OmegaConfBaseException, OSError) as error:
        print(f"error: {printable(_one_line(error))}", file=sys.stderr)
        sys.exit(3 if isinstance(error, CorpusUnavailableError) else 2)


def _one_line(error: Exception) -> str:
    if isinstance(error, ConfigKeyError) and (hint := _about_key(str(error.full_key))):
        return hint
    if isinstance(error, OmegaConfBaseException):
        return f"{error.full_key}: {str(error).splitlines()[0]}"
    if not isinstance(error, HydraException):
        return str(error)
    cause = re.sub(r"\s+", " ", str(error).split("Config search path")[0]).strip()
    if isinstance(error, OverrideParseException):
        hints = (hint for pattern, hint in _QUOTING.items() if re.search(pattern, error.override))
        return next((f"{error.override} cannot be read. {hint}" for hint in hints), cause)
    unknown = re.match(r"Could not override '([^']+)'\. To append", cause)
    return (unknown and _about_key(unknown[1])) or cause


def _about_key(key: str) -> str:
    """Nothing if the key is a right one, which only this experiment or a stored config lacks."""
    usual, keys = list(_keys(Settings)), list(_keys(training_schema()))
    if key in keys or key.startswith("hydra"):
        return ""
    group, _, last = key.rpartition(".")
    for known in ([x for x in keys if group and x.startswith(f"{group}.")], usual, keys):
        names = {name: name.rpartition(".")[2] for name in known}
        spelt_alike = difflib.get_close_matches(last, names.values(), 1, 0.75)
        near = [name for name, own in names.items() if own == last]
        near = near or [name for name, own in names.items() if last in own.split("_")]
        if near := near or [name for name, own in names.items() if own in spelt_alike]:
            return f"there is no setting {key}. Did you mean {' or '.join(near[:3])}?"
    return f"there is no setting {key}. `--cfg job` lists them all"


def _keys(schema: type, prefix: str = "") -> Iterator[str]:
    for field in fields(schema):
        yield prefix + field.name
        kinds = get_args(field.type) if get_origin(field.type) else [field.type]
        for inner in kinds:
            if isinstance(inner, type) and is_dataclass(inner):
                yield from _keys(inner, f"{prefix}{field.name}.")
