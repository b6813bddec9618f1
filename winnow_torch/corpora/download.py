"""Fetching one file whose checksum is known, by pooch."""

import logging
import time
from pathlib import Path

import pooch
import requests
from urllib3.exceptions import NewConnectionError

from winnow_torch.errors import WinnowError

log = logging.getLogger(__name__)

TIMEOUT_SECONDS = 15.0  # of silence
RETRIES = 5
FIRST_PAUSE_SECONDS = 0.25  # doubled for each retry

_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)


def download(url: str, path: Path, sha256: str) -> None:
    """Write the file whole or not at all, and so that only its owner can change it.

    Pooch's own retries would also wait 15 seconds where there is no network or no such file.
    """
    log.info("Downloading %s to %s", url, path.parent)
    pooch.get_logger().setLevel(logging.WARNING)
    for folder in reversed(path.parents):
        if not folder.exists():
            folder.mkdir(0o755, exist_ok=True)
    downloader = pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS, chunk_size=1 << 16)
    for attempt in range(RETRIES + 1):
        try:
            pooch.retrieve(url, f"sha256:{sha256}", path.name, path.parent, downloader=downloader)
            return path.chmod(0o644)
        except requests.RequestException as error:
            if attempt == RETRIES or not _may_pass(error):
                raise WinnowError(str(error)) from error
            log.warning("%s: %s; retry %d of %d", path.name, error, attempt + 1, RETRIES)
            time.sleep(FIRST_PAUSE_SECONDS * 2**attempt)
        except ValueError as error:
            raise WinnowError("what arrived does not have the expected checksum") from error


def _may_pass(error: requests.RequestException) -> bool:
    """A stall or a busy server may. No route, no such name or no such file is reported at once."""
    if error.response is not None:
        return error.response.status_code in _PASSING_STATUSES
    cause = getattr(error.args[0], "reason", None)
    return not isinstance(cause, NewConnectionError) and not isinstance(error, ValueError)
