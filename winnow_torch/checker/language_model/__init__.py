"""The masked language model behind `--thorough`. Only `load_reader` imports its libraries."""

from collections.abc import Callable, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from winnow_torch.errors import WinnowError
from winnow_torch.model.judge import SecondJudge

_LIBRARIES = ("ctranslate2", "huggingface_hub", "tokenizers")


class Place(NamedTuple):
    """Some words of a document, as they are and with one fix."""

    written: str
    fixed: str


Reader = Callable[[Sequence[Place]], list[dict[str, float]]]  # gives evidence for each place


def load_reader(second: SecondJudge, folder: Path | None, may_download: bool) -> Reader:
    missing = [name.replace("_", "-") for name in _LIBRARIES if not find_spec(name)]
    if missing:
        raise WinnowError(f"--thorough needs the extra 'thorough': pip install {' '.join(missing)}")
    from winnow_torch.checker.language_model.files import WEIGHTS, verified_folder

    folder = verified_folder(second, folder, may_download)
    from winnow_torch.checker.language_model.reading import MaskedReader

    return MaskedReader(folder, second.checksums[WEIGHTS])
