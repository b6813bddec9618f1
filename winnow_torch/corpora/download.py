"""Fetching one file whose checksum is known, with pip's patience."""

import hashlib
import logging
import ssl
import time
import urllib.request
from http.client import HTTPException, IncompleteRead
from pathlib import Path
from urllib.error import HTTPError, URLError

from tqdm import tqdm

from winnow_torch.errors import WinnowError
from winnow_torch.storage import replacing

log = logging.getLogger(__name__)

TIMEOUT_SECONDS = 15.0  # of silence
RETRIES = 5
FIRST_PAUSE_SECONDS = 0.25  # doubled for each retry

_BLOCK_BYTES = 1 << 16
_MOST_BYTES = 1 << 28
_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)
_BROKEN_OFF = (TimeoutError, ConnectionResetError, ConnectionAbortedError, HTTPException)


def download(url: str, path: Path, sha256: str) -> None:
    """Write the file whole or not at all, and so that only its owner can change it."""
    log.info("Downloading %s to %s", url, path.parent)
    for attempt in range(RETRIES + 1):
        try:
            data = _fetch(url, path.name)
            break
        except (OSError, ValueError, HTTPException) as error:
            cause = error.reason if type(error) is URLError else error
            if attempt == RETRIES or not _may_pass(cause):
                raise WinnowError(str(cause)) from error
            log.warning("%s: %s; retry %d of %d", path.name, cause, attempt + 1, RETRIES)
            time.sleep(FIRST_PAUSE_SECONDS * 2**attempt)
    if hashlib.sha256(data).hexdigest() != sha256:
        raise WinnowError("what arrived does not have the expected checksum")
    for folder in reversed(path.parents):
        if not folder.exists():
            folder.mkdir(0o755, exist_ok=True)
    with replacing(path, mode=0o644) as file:
        file.write(data)


def _fetch(url: str, name: str) -> bytearray:
    data = bytearray()
    with urllib.request.urlopen(url, timeout=TIMEOUT_SECONDS) as response:
        size = int(response.headers.get("Content-Length") or 0)
        with tqdm(None, name, size or None, False, unit="B", unit_scale=True, disable=None) as bar:
            while len(data) < _MOST_BYTES and (block := response.read1(_BLOCK_BYTES)):
                data += block
                bar.update(len(block))
    if len(data) < min(size, _MOST_BYTES):
        raise IncompleteRead(bytes(data), size - len(data))
    return data


def _may_pass(cause: object) -> bool:
    """A stall or a busy server may. No route, no such name or no such file is reported at once."""
    if isinstance(cause, HTTPError):
        return cause.code in _PASSING_STATUSES
    return isinstance(cause, (*_BROKEN_OFF, ssl.SSLEOFError))
