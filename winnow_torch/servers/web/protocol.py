"""LanguageTool's protocol: from parameters to an answer. Offsets count UTF-16 units."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from winnow_torch import __version__
from winnow_torch.checker.detectors import KINDS
from winnow_torch.checker.document import Document
from winnow_torch.checker.findings import SPELLING_KINDS, Finding
from winnow_torch.checker.messages import message
from winnow_torch.checker.vetting import vet
from winnow_torch.errors import WinnowError, require
from winnow_torch.project.config import Config
from winnow_torch.project.pipelines import pipeline_for
from winnow_torch.servers.web.annotations import Annotated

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
    **dict.fromkeys(("non-word", "unknown", "dialect", "slip", "space"), _TYPOS),
    "homophone": ("CONFUSED_WORDS", "Commonly Confused Words", "misspelling"),
    "style": ("STYLE", "Style", "style"),
}
_DIALECTS = {"en-us": "american", "en-gb": "british", "en-ca": "canadian", "en-au": "australian"}
_THEIR_SPELLER = "MORFOLOGIK_RULE_EN"  # with a country after it
_CONTEXT = 40  # characters on either side
_SENTENCE_END = re.compile(r"[.!?]\s+|\n\s*\n")


def languages() -> list[dict[str, str]]:
    return [{"name": name, "code": "en", "longCode": code} for code, name in LANGUAGES.items()]


def check(parameters: Mapping[str, str], config: Config) -> dict[str, Any]:
    language = _language(parameters, config)
    annotated = Annotated(parameters)
    # Every finding here is about one sentence, and clients ask for those apart.
    is_wanted = parameters.get("mode", "").lower() != "textlevelonly"
    matches = _matches(annotated, parameters, config) if is_wanted else []
    named = {"name": LANGUAGES.get(language, language), "code": language}
    return {
        "software": {"name": "winnow", "version": __version__, "buildDate": "", "apiVersion": 1}
        | {"premium": False, "status": ""},
        "warnings": {"incompleteResults": False},
        "language": named | {"detectedLanguage": named},
        "matches": matches,
    }


def _matches(
    annotated: Annotated, parameters: Mapping[str, str], config: Config
) -> list[dict[str, Any]]:
    # Clients use this in place of their own spell checker, so it reports unknown words too.
    switches = ((("unknown",), ()), *config.switches, _switches(parameters))
    config = replace(config, switches=switches, dialect=_dialect(parameters) or config.dialect)
    document = Document(annotated.shown, parameters.get("markup", "text"))
    [findings] = pipeline_for(config).check([document])
    safe = set(
        vet(document.text, document.markup, [finding for finding in findings if finding.safe]).fixes
    )
    matches, done, offset = [], 0, 0
    for finding in findings:
        if span := annotated.span_of(finding.start, finding.end):
            offset, done = offset + _units(annotated.text[done : span[0]]), span[0]
            placed = replace(finding, start=span[0], end=span[1])
            matches.append(_match(annotated.text, placed, offset, finding in safe))
    return matches


def _dialect(parameters: Mapping[str, str]) -> str | None:
    """With `auto`, a client may name the English that it prefers."""
    codes = [parameters["language"]]
    if codes == ["auto"]:
        codes = [code for code in _listed(parameters, "preferredVariants") if code in LANGUAGES]
    return _DIALECTS.get(codes[0].lower().replace("_", "-")) if codes else None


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


def _switches(parameters: Mapping[str, str]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The kinds to enable and to disable. Rules of other checkers mean nothing here."""

    def named(state: str) -> set[str]:
        names = {*_listed(parameters, f"{state}Rules"), *_listed(parameters, f"{state}Categories")}
        is_speller = any(name.startswith(_THEIR_SPELLER) for name in names)
        names |= set(map(_rule, SPELLING_KINDS)) if is_speller else set()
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
    """Clients offer "add to dictionary" only for an id that ends as a speller's does."""
    if kind == "unknown":
        return "WINNOW_UNKNOWN_SPELLER_RULE"
    return f"WINNOW_{kind.upper().replace('-', '_')}"


def _match(text: str, finding: Finding, offset: int, is_safe: bool) -> dict[str, Any]:
    start, end, length = finding.start, finding.end, _units(finding.written)
    before, after = text[max(start - 10 * _CONTEXT, 0) : start], text[end : end + 10 * _CONTEXT]
    rest = _SENTENCE_END.search(after)
    sentence = (
        _SENTENCE_END.split(before)[-1] + finding.written + after[: rest.end() if rest else None]
    )
    context = before[-_CONTEXT:] + finding.written + after[:_CONTEXT]
    suggestions = (finding.suggestion, *finding.alternatives)
    category, name, issue = _CATEGORIES.get(finding.kind, _GRAMMAR)
    return {
        "message": message(finding),
        "shortMessage": KINDS[finding.kind],
        "replacements": [
            {"value": suggestion} for suggestion in suggestions if suggestion != finding.written
        ],
        "offset": offset,
        "length": length,
        "context": {
            "text": re.sub("[\r\n]", " ", context),
            "offset": _units(before[-_CONTEXT:]),
            "length": length,
        },
        "sentence": sentence.strip(),
        "type": {"typeName": "UnknownWord" if finding.kind in SPELLING_KINDS else "Other"},
        "rule": {
            "id": _rule(finding.kind),
            "description": KINDS[finding.kind],
            "issueType": issue,
            "category": {"id": category, "name": name},
        },
        "ignoreForIncompleteSentence": False,
        "contextForSureMatch": 0,
        "winnow": {
            "kind": finding.kind,
            "safe": is_safe,
            "confidence": round(finding.confidence, 4),
            "reasons": finding.reasons,
        },
    }


def _units(text: str) -> int:
    return len(text.encode("utf-16-le", "surrogatepass")) // 2
