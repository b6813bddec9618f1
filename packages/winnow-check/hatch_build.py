"""The source lies two folders up in a clone, and beside this file in an sdist."""

import re
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface

HERE = Path(__file__).resolve().parent
ROOT = HERE if (HERE / "winnow_torch").is_dir() else HERE.parents[1]
CREDITS = "docs/sources.md"


class Version(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        source = (ROOT / "winnow_torch" / "__init__.py").read_text("utf-8")
        [metadata["version"]] = re.findall(r'^__version__ = "(.+)"', source, re.MULTILINE)


class Source(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        build_data["force_include"][str(ROOT / "winnow_torch")] = "winnow_torch"
        if self.target_name == "sdist":
            build_data["force_include"][str(ROOT / CREDITS)] = CREDITS
        else:
            build_data["extra_metadata"][str(ROOT / CREDITS)] = Path(CREDITS).name
