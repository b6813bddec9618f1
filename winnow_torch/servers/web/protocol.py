"""LanguageTool's protocol: from parameters to an answer. Offsets count UTF-16 units."""

import json
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from winnow_torch import __version__
from winnow_torch.checker.detectors import KINDS
from winnow_torch.checker.document import Document
from winnow_torch.checker.findings import Finding
from winnow_torch.checker.vetting import vet
from winnow_torch.cli.config import Config
from winnow_torch.cli.output import message
from winnow_torch.cli.pipelines import pipeline_for
from winnow_torch.errors import WinnowError, require
from winnow_torch.text.tokens import BREAK, HIDDEN, OPAQUE

LANGUAGES = {
    "en": "English",
    "en-US": "English (US)",
    "en-GB": "English (GB)",
    "en-AU": "English (Australian)",
    "en-CA": "English (Canadian)",
    "en-NZ": "English (New Zealand)",
    "en-ZA": "English (South African)",
}
# LanguageTool's own names, which clients know how to colour: a category, its name, an issue type.
_TYPOS, _GRAMMAR = ("TYPOS", "Possible Typo", "misspelling"), ("GRAMMAR", "Grammar", "grammar")
_CATEGORIES = {
    **dict.fromkeys(("non-word", "slip", "space"), _TYPOS),
    "homophone": ("CONFUSED_WORDS", "Commonly Confused Words", "misspelling"),
    "style": ("STYLE", "Style", "style"),
}
_CONTEXT = 40  # characters on either side
_SENTENCE_END = re.compile(r"[.!?]\s+|\n\s*\n")


def languages() -> list[dict[str, str]]:
    return [{"name": name, "code": "en", "longCode": code} for code, name in LANGUAGES.items()]


def check(parameters: Mapping[str, str], config: Config) -> dict[str, Any]:
    language = _language(parameters, config)
    text, shown = _texts(parameters)
    document = Document(shown, parameters.get("markup", "text"))
    [findings] = pipeline_for(
        replace(config, switches=(*config.switches, _switches(parameters)))
    ).check([document])
    findings = [one for one in findings if text[one.start : one.end] == one.written]
    safe = set(vet(shown, document.markup, [one for one in findings if one.safe]).fixes)
    matches, done, offset = [], 0, 0
    for one in findings:
        offset, done = offset + _units(text[done : one.start]), one.start
        matches.append(_match(text, one, offset, one in safe))
    named = {"name": LANGUAGES.get(language, language), "code": language}
    return {
        "software": {"name": "winnow", "version": __version__, "buildDate": "", "apiVersion": 1}
        | {"premium": False, "status": ""},
        "warnings": {"incompleteResults": False},
        "language": named | {"detectedLanguage": named},
        "matches": matches,
    }


def _language(parameters: Mapping[str, str], config: Config) -> str:
    """A model of the user's own may be of any language."""
    if "language" not in parameters:
        raise WinnowError("the parameter 'language' is missing; give en-US or auto")
    language = parameters["language"].replace("_", "-")
    if language == "auto":
        preferred = _listed(parameters, "preferredVariants")
        return next((code for code in preferred if code in LANGUAGES), "en-US")
    is_english = language.lower().partition("-")[0] == "en"
    require(
        is_english or bool(config.model), "language", language[:20], "auto, or English as in en-US"
    )
    return language


def _texts(parameters: Mapping[str, str]) -> tuple[str, str]:
    """The text that offsets count in, and one as long in which its markup is painted over."""
    if ("text" in parameters) == ("data" in parameters):
        raise WinnowError("give one of the parameters 'text' and 'data', and not both")
    try:
        data = (
            json.loads(parameters["data"]) if "data" in parameters else {"text": parameters["text"]}
        )
    except (ValueError, RecursionError) as error:
        raise WinnowError(
            f"'data' is not valid JSON ({getattr(error, 'msg', 'too deep')})"
        ) from error
    parts = data.get("annotation", [data]) if isinstance(data, dict) else None
    if not (isinstance(parts, list) and all(map(_is_part, parts))):
        raise WinnowError(
            "'data' needs a 'text', or an 'annotation' whose parts each have a 'text' or a 'markup'"
        )
    texts = [part.get("text", part.get("markup")) for part in parts]
    return "".join(texts), "".join(map(_painted, parts))


def _is_part(part: Any) -> bool:
    if not isinstance(part, dict) or ("text" in part) == ("markup" in part):
        return False
    return isinstance(part.get("text", part.get("markup")), str) and isinstance(
        part.get("interpretAs") or "", str
    )


def _painted(part: dict[str, str]) -> str:
    if "text" in part:
        return part["text"]
    size, meaning = len(part["markup"]), part.get("interpretAs") or ""
    if meaning.isspace():
        return (BREAK if meaning.count("\n") > 1 else " ") * size
    is_a_word = len(meaning) > size or any(map(str.isalnum, meaning))
    return OPAQUE * size if is_a_word else meaning.ljust(size, HIDDEN)


def _switches(parameters: Mapping[str, str]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The kinds to enable and to disable. Rules of other checkers mean nothing here."""

    def named(state: str) -> set[str]:
        names = {*_listed(parameters, f"{state}Rules"), *_listed(parameters, f"{state}Categories")}
        return {x for x in KINDS if names & {_rule(x), _CATEGORIES.get(x, _GRAMMAR)[0]}}

    enabled, disabled = named("enabled"), named("disabled")
    if parameters.get("enabledOnly", "").lower() in ("true", "yes"):
        if not (parameters.get("enabledRules") or parameters.get("enabledCategories")):
            raise WinnowError("enabledOnly needs enabledRules or enabledCategories")
        disabled |= KINDS.keys() - enabled
    return tuple(sorted(enabled - disabled)), tuple(sorted(disabled))


def _listed(parameters: Mapping[str, str], name: str) -> list[str]:
    return [item.strip() for item in parameters.get(name, "").split(",")]


def _rule(kind: str) -> str:
    return f"WINNOW_{kind.upper().replace('-', '_')}"


def _match(text: str, finding: Finding, offset: int, is_safe: bool) -> dict[str, Any]:
    start, end, length = finding.start, finding.end, _units(finding.written)
    before, after = text[max(start - 10 * _CONTEXT, 0) : start], text[end : end + 10 * _CONTEXT]
    rest = _SENTENCE_END.search(after)
    sentence = (
        _SENTENCE_END.split(before)[-1] + finding.written + after[: rest.end() if rest else None]
    )
    context = before[-_CONTEXT:] + finding.written + after[:_CONTEXT]
    category, name, issue = _CATEGORIES.get(finding.kind, _GRAMMAR)
    return {
        "message": message(finding),
        "shortMessage": KINDS[finding.kind],
        "replacements": [{"value": finding.suggestion}],
        "offset": offset,
        "length": length,
        "context": {
            "text": re.sub("[\r\n]", " ", context),
            "offset": _units(before[-_CONTEXT:]),
            "length": length,
        },
        "sentence": sentence.strip(),
        "type": {"typeName": "UnknownWord" if finding.kind == "non-word" else "Other"},
        "rule": {
            "id": _rule(finding.kind),
            "description": KINDS[finding.kind],
            "issueType": issue,
            "category": {"id": category, "name": name},
        },
        "ignoreForIncompleteSentence": False,
        "contextForSureMatch": 0,
        "winnow": {
            "safe": is_safe,
            "confidence": round(finding.confidence, 4),
            "reasons": finding.reasons,
        },
    }


def _units(text: str) -> int:
    return len(text.encode("utf-16-le", "surrogatepass")) // 2
