import os
import subprocess

import pytest

from tests.support import ROOT, WINNOW


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """The address of `winnow serve`, in a folder with settings. It must print nothing more."""
    pytest.importorskip("aiohttp")
    folder = tmp_path_factory.mktemp("served")
    (folder / "winnow.toml").write_text('accept = ["seperate"]')
    command = [*WINNOW, "serve", "--port=0", "--allow-origin=https://friend.example"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    env = {**os.environ, "PYTHONPATH": str(ROOT)}
    with subprocess.Popen(command, cwd=folder, env=env, **pipes) as process:
        yield process.stdout.readline().split()[-1]
        process.terminate()
        assert process.stdout.read() == ""
