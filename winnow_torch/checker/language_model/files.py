"""Finding or fetching the language model's files, and making sure that they are the right ones."""

import logging
import os
import sys
from collections.abc import Collection
from pathlib import Path

from winnow_torch.errors import WinnowError
from winnow_torch.model.judge import SecondJudge
from winnow_torch.storage import file_digest

WEIGHTS = "model.safetensors"
FILES = ("config.json", "tokenizer.json", WEIGHTS)  # nothing that could run code
# Models of format 3 name no revision. This is the one whose checksums the bundled one had.
_REVISIONS = {"distilbert/distilroberta-base": "fb53ab8802853c8e4fbdbcd0529f21fc6f459b2b"}


def verified_folder(second: SecondJudge, folder: Path | None, may_download: bool) -> Path:
    """A damaged file in the hub's cache is fetched again, since deleting its link would not do."""
    name = second.language_model
    remedy = f"the judge was fitted to {name}, and works with no other model or version"
    if folder is None:
        folder = cached(name, second.revision)
        if not (wrong := _wrong_files(second, folder) if folder else list(FILES)):
            assert folder
            return folder
        if not may_download:
            state = "is damaged" if folder else "is not here"
            raise WinnowError(
                f"the settings ask for `thorough`, and {name} ({second.megabytes} MB) {state}: "
                "run `winnow check --thorough` once to download it, or pass --no-thorough"
            )
        folder = downloaded(name, second.revision, second.megabytes, wrong if folder else ())
        remedy = "the hub does not give the right file, so use --language-model FOLDER"
    for file in _wrong_files(second, folder):
        if not os.path.isfile(folder / file):
            raise WinnowError(f"{folder} has no {file}: {remedy}")
        raise WinnowError(f"{folder / file} is damaged, or another model's: {remedy}")
    return folder


def _wrong_files(second: SecondJudge, folder: Path) -> list[str]:
    return [
        file
        for file in FILES
        if not os.path.isfile(folder / file)
        or file_digest(folder / file) != second.checksums.get(file)
    ]


def cached(name: str, revision: str | None = None) -> Path | None:
    """The model's folder in the hub's cache, whose name is its revision."""
    from huggingface_hub import try_to_load_from_cache

    revision = revision or _REVISIONS.get(name)
    paths = [try_to_load_from_cache(name, file, revision=revision) for file in FILES]
    return Path(str(paths[-1])).parent if all(isinstance(path, str) for path in paths) else None


def downloaded(
    name: str,
    revision: str | None = None,
    megabytes: int | None = None,
    damaged: Collection[str] = (),
) -> Path:
    from huggingface_hub import hf_hub_download

    size = f" ({megabytes} MB)" if megabytes else ""
    why = "again, since its copy here is damaged" if damaged else "once"
    print(f"winnow: downloading {name}{size} from Hugging Face, {why}", file=sys.stderr)
    logging.getLogger("huggingface_hub").setLevel(logging.ERROR)  # it warns of each retry
    try:
        revision = revision or _REVISIONS.get(name)
        paths = [
            hf_hub_download(name, file, revision=revision, force_download=file in damaged)
            for file in FILES
        ]
    except Exception as error:  # the client's own, its HTTP library's, and the disk's
        cause = str(error).strip().partition("\n")[0][:160] or type(error).__name__
        raise WinnowError(
            f"cannot download {name} ({cause}): try again with a network, "
            "or copy it to a folder and use --language-model FOLDER"
        ) from error
    return Path(str(paths[-1])).parent
