"""Finding NLTK's packages, downloading them, and getting a copy that NLTK agrees to read."""

import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from winnow_torch.errors import CorpusUnavailableError, WinnowError
from winnow_torch.storage import file_digest

NLTK_URL = "https://raw.githubusercontent.com/nltk/nltk_data/gh-pages/packages"
CHECKSUMS = {
    "brown": "9b275f9b3b95d7bd66ccfb7cd259f445a13bbe5d1f4107aba09fd3e8364bafa6",
    "cmudict": "d07cca47fd72ad32ea9d8ad1219f85301eeaf4568f8b6b73747506a71fb5afd6",
    "conll2000": "01e65164f268366e7caa0db92332a1955d081908c87016e2c7640c3c5279b7cd",
    "treebank": "9da92d76c3666cfb6cddeaed0f7e86b344cce0f0928a286d439e555f19c37399",
}


def installed(package: str) -> Path | None:
    """The package's folder or archive, where NLTK would look for it."""
    for folders in (_own_folders, _nltk_folders):
        for folder in folders():
            for path in (folder / "corpora" / f"{package}.zip", folder / "corpora" / package):
                if path.exists():
                    return path
    return None


def obtain(package: str, url: str = NLTK_URL) -> Path:
    """The installed package, downloaded first if need be.

    NLTK's own downloader has no time limit, and leaves half an archive behind when it is killed.
    """
    if path := installed(package):
        return path
    from winnow_torch.corpora.download import download  # whose libraries are slow to import

    path = _own_folders()[0] / "corpora" / f"{package}.zip"
    try:
        download(f"{url}/corpora/{path.name}", path, CHECKSUMS[package])
    except (OSError, WinnowError) as error:
        other_text = ", or use train_corpus=python_docs test_corpus=torch_docs"
        raise CorpusUnavailableError(
            f"NLTK's {package} is not installed and its download failed ({error}). "
            f"Set NLTK_DATA to a folder that holds corpora/{package}.zip"
            + other_text
            * (package != "cmudict")
        ) from error
    return path


@contextmanager
def trusted(path: Path) -> Iterator[Path]:
    """NLTK refuses what another user could have changed. A copy with our checksum is unchanged."""
    if _is_private(path) or path.suffix != ".zip" or path.stem not in CHECKSUMS:
        yield path
        return
    with TemporaryDirectory() as folder:
        copy = Path(shutil.copyfile(path, Path(folder, path.name)))
        copy.chmod(0o600)
        yield copy.resolve() if file_digest(copy) == CHECKSUMS[path.stem] else path


def _is_private(path: Path) -> bool:
    if os.name != "posix":
        return True
    return all(
        status.st_uid in (0, os.geteuid()) and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
        for status in (path.stat(), path.parent.stat(), path.parent.parent.stat())
    )


def _own_folders() -> list[Path]:
    named = [name for name in os.environ.get("NLTK_DATA", "").split(os.pathsep) if name]
    return [*(Path(name).expanduser() for name in named), Path.home() / "nltk_data"]


def _nltk_folders() -> list[Path]:
    import nltk

    return [Path(folder) for folder in nltk.data.path]
