"""Asking git for its settings."""

import os
import subprocess
from pathlib import Path


def git_settings(folder: str | Path, pattern: str) -> dict[str, str]:
    """Those whose names match. There are none if git is not installed."""
    if not (git := _installed_git()):
        return {}
    command = [git, "-C", str(folder), "config", "--get-regexp", pattern]
    try:
        result = subprocess.run(
            command, capture_output=True, stdin=subprocess.DEVNULL, timeout=10, check=False
        )
    except (OSError, subprocess.SubprocessError):
        return {}
    return dict(line.partition(" ")[::2] for line in os.fsdecode(result.stdout).splitlines())


def _installed_git() -> str | None:
    """By its full path. Windows would look in the current folder first, which may be a clone."""
    name = "git.exe" if os.name == "nt" else "git"
    paths = (os.path.join(folder, name) for folder in os.get_exec_path() if os.path.isabs(folder))
    return next((path for path in paths if os.path.isfile(path) and os.access(path, os.X_OK)), None)
