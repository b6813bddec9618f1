"""What the any-word model is told about English, as opposed to what it learns from text."""

from functools import cache
from pathlib import Path


@cache
def word_list(name: str) -> list[list[str]]:
    """The words of each line of one of this folder's lists."""
    lines = Path(__file__).with_name(f"{name}.txt").read_text("utf-8").splitlines()
    return [line.split() for line in lines if line and not line.startswith("#")]
