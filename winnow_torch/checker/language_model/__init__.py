"""The masked language model behind `--thorough`. Only `load_reader` imports its libraries."""

from collections.abc import Callable, Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from winnow_torch.errors import WinnowError


class Place(NamedTuple):
    """Some words of a document, as they are and with one fix."""

    written: str
    fixed: str


Reader = Callable[[Sequence[Place]], list[dict[str, float]]]  # gives evidence for each place


def load_reader(
    name: str, folder: Path | None, checksums: Mapping[str, str], megabytes: int
) -> Reader:
    if missing := [one for one in ("torch", "transformers") if not find_spec(one)]:
        raise WinnowError(f"--thorough needs the extra 'thorough': pip install {' '.join(missing)}")
    from winnow_torch.checker.language_model.files import verified_folder

    folder = verified_folder(name, folder, checksums, megabytes)
    from winnow_torch.checker.language_model.reading import MaskedReader

    return MaskedReader(folder)
