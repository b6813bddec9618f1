"""Finding or fetching the language model's files, and making sure that they are the right ones."""

import logging
import sys
from collections.abc import Mapping
from pathlib import Path

from winnow_torch.errors import WinnowError
from winnow_torch.storage import file_digest

FILES = ("config.json", "tokenizer.json", "model.safetensors")  # nothing that could run code


def verified_folder(
    name: str, folder: Path | None, checksums: Mapping[str, str], megabytes: int
) -> Path:
    remedy = f"the judge was fitted to {name}, and works with no other model or version"
    if folder is None:
        folder = fetched(name, megabytes)
        remedy = f"delete {folder.parents[1]} to fetch it again, or use --language-model FOLDER"
    for file, checksum in checksums.items():
        if not (folder / file).is_file():
            raise WinnowError(f"{folder} has no {file}: {remedy}")
        if file_digest(folder / file) != checksum:
            raise WinnowError(f"{folder / file} is damaged, or another model's: {remedy}")
    return folder


def fetched(name: str, megabytes: int | None = None) -> Path:
    """The model's folder in the hub's cache. The network is used only if a file is not there."""
    from huggingface_hub import hf_hub_download, try_to_load_from_cache

    paths = [try_to_load_from_cache(name, file) for file in FILES]
    if not all(isinstance(path, str) for path in paths):
        size = f" ({megabytes} MB)" if megabytes else ""
        print(f"winnow: downloading {name}{size} from Hugging Face, once", file=sys.stderr)
        logging.getLogger("huggingface_hub").setLevel(logging.ERROR)  # it warns of each retry
        try:
            paths = [hf_hub_download(name, file) for file in FILES]
        except Exception as error:  # the client's own, its HTTP library's, and the disk's
            cause = str(error).strip().partition("\n")[0][:160] or type(error).__name__
            raise WinnowError(
                f"cannot download {name} ({cause}): try again with a network, "
                "or copy it to a folder and use --language-model FOLDER"
            ) from error
    return Path(str(paths[-1])).parent
