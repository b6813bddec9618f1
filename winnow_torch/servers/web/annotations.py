"""A request's text. In `data`, a client says which parts are markup, and what each stands for."""

import json
from bisect import bisect_right
from collections.abc import Mapping
from itertools import accumulate
from typing import Any

from winnow_torch.errors import WinnowError


class Annotated:
    def __init__(self, parameters: Mapping[str, str]) -> None:
        parts = _parts(parameters)
        originals = [part["text" if "text" in part else "markup"] for part in parts]
        meanings = [part.get("text", part.get("interpretAs")) or "" for part in parts]
        self.text = "".join(originals)  # in which the answer's offsets count
        self.shown = "".join(meanings)  # which is checked
        self._is_text = ["text" in part for part in parts]
        self._starts = [0, *accumulate(map(len, originals))]
        self._shown_starts = [0, *accumulate(map(len, meanings))]

    def span_of(self, start: int, end: int) -> tuple[int, int] | None:
        """Where a span of what is shown lies in the text, unless there is markup in it."""
        first, last = (bisect_right(self._shown_starts, at) - 1 for at in (start, end - 1))
        if not all(self._is_text[first : last + 1]):
            return None
        shift = self._starts[first] - self._shown_starts[first]
        return start + shift, end + shift


def _parts(parameters: Mapping[str, str]) -> list[dict[str, Any]]:
    if ("text" in parameters) == ("data" in parameters):
        raise WinnowError("give one of the parameters 'text' and 'data', and not both")
    if "text" in parameters:
        return [{"text": parameters["text"]}]
    try:
        data = json.loads(parameters["data"])
    except (ValueError, RecursionError) as error:
        cause = getattr(error, "msg", "too deep")
        raise WinnowError(f"'data' is not valid JSON ({cause})") from error
    parts = data.get("annotation", [data]) if isinstance(data, dict) else None
    if not (isinstance(parts, list) and all(map(_is_part, parts))):
        raise WinnowError(
            "'data' needs a 'text', or an 'annotation' whose parts each have a 'text' or a 'markup'"
        )
    return parts


def _is_part(part: Any) -> bool:
    if not isinstance(part, dict) or ("text" in part) == ("markup" in part):
        return False
    content, meaning = part.get("text", part.get("markup")), part.get("interpretAs") or ""
    return isinstance(content, str) and isinstance(meaning, str)
