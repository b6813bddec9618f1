import os
import subprocess
from contextlib import contextmanager

import pytest

from tests.support import FIXED_MODEL, ROOT, WINNOW


@pytest.fixture(scope="module")
def serving(tmp_path_factory):
    """Starts `winnow serve`, in a folder with settings. It must print only its address."""
    pytest.importorskip("aiohttp")
    folder = tmp_path_factory.mktemp("served")
    (folder / "winnow.toml").write_text('accept = ["seperate"]')
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    env = {**os.environ, "PYTHONPATH": str(ROOT)}

    @contextmanager
    def start(port=0):
        options = [f"--port={port}", f"--model={FIXED_MODEL}"]
        command = [*WINNOW, "serve", *options, "--allow-origin=https://friend.example"]
        with subprocess.Popen(command, cwd=folder, env=env, **pipes) as process:
            try:
                yield process.stdout.readline().split()[-1], process
            finally:
                process.terminate()
            assert process.stdout.read() == ""

    return start


@pytest.fixture(scope="module")
def server(serving):
    with serving() as (address, _):
        yield address
