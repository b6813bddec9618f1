"""Findings for CI services: SARIF 2.1.0, GitHub's annotations and GitLab's Code Quality."""

import hashlib
import json
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from winnow_torch import __version__
from winnow_torch.checker.detectors import KINDS
from winnow_torch.checker.document import LINE_END
from winnow_torch.checker.findings import Finding
from winnow_torch.checker.messages import message
from winnow_torch.checker.vetting import vet
from winnow_torch.cli.baseline import Key, key_of, relative
from winnow_torch.cli.files import Checked
from winnow_torch.cli.output import harmless_json
from winnow_torch.errors import harmless


def github(checked: Checked, finding: Finding) -> str:
    """GitHub's last column is inclusive, and it takes columns only within one line."""
    end_line, end_column = _end(finding)
    fields = {"title": f"winnow ({finding.kind})", "file": _path(checked, "GITHUB_WORKSPACE")}
    fields |= {"line": str(finding.line), "endLine": str(end_line)}
    if end_line == finding.line:
        fields |= {"col": str(finding.column), "endColumn": str(end_column - 1)}
    listed = ",".join(
        f"{name}={_escaped(value).replace(':', '%3A').replace(',', '%2C')}"
        for name, value in fields.items()
    )
    return f"::warning {listed}::{_escaped(message(finding))}"


def gitlab(results: Sequence[Checked]) -> str:
    issues = [
        {
            "description": message(finding),
            "check_name": f"winnow/{finding.kind}",
            "fingerprint": fingerprint,
            "severity": "minor" if finding.safe else "info",
            "location": {
                "path": _path(checked, "CI_PROJECT_DIR"),
                "lines": {"begin": finding.line, "end": _end(finding)[0]},
            },
        }
        for checked in results
        for finding, fingerprint in _fingerprints(checked, _root("CI_PROJECT_DIR"))
    ]
    return harmless_json(json.dumps(issues, indent=2))


def sarif(results: Sequence[Checked], errors: Sequence[str]) -> str:
    rules, root = [_sarif_rule(*item) for item in KINDS.items()], _repository()
    notes = [{"level": "error", "message": _sarif_message(error)} for error in errors]
    run = {
        "tool": {"driver": {"name": "winnow", "version": __version__, "rules": rules}},
        "invocations": [{"executionSuccessful": not errors, "toolExecutionNotifications": notes}],
        "originalUriBaseIds": {"%SRCROOT%": {"uri": root.as_uri().rstrip("/") + "/"}},
        "columnKind": "unicodeCodePoints",
        "newlineSequences": ["\r\n", "\n", "\r"],
        "results": [result for checked in results for result in _sarif_results(checked, root)],
    }
    schema = (
        "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
    )
    return harmless_json(
        json.dumps({"$schema": schema, "version": "2.1.0", "runs": [run]}, indent=2)
    )


def _sarif_rule(kind: str, description: str) -> dict[str, Any]:
    advice = (
        "Apply the suggestion. If the text is right, add its phrase to 'accept' in winnow.toml, "
        f"or put 'winnow: ignore' in a comment on its line. --disable {kind} turns this rule off."
    )
    return {
        "id": kind,
        "name": kind.title().replace("-", ""),
        "shortDescription": {"text": description},
        "fullDescription": {"text": f"{description}, as judged from the words around it."},
        "help": {"text": advice},
    }


def _sarif_results(checked: Checked, root: Path) -> Iterator[dict[str, Any]]:
    path = relative(checked.source.name, root)
    artifact = {"uri": quote(os.fsencode(path)), "uriBaseId": "%SRCROOT%"}
    if path.startswith("../") or os.path.isabs(path):  # the standard rules out ".." under a base
        artifact = {"uri": Path(os.path.abspath(checked.source.name)).as_uri()}
    is_editable = checked.is_writable and not checked.archive
    candidates = [finding for finding in checked.findings if is_editable and not finding.guess]
    fixable = set(vet(checked.decoded.text, checked.markup, candidates).fixes)
    for finding, fingerprint in _fingerprints(checked, root):
        end_line, end_column = _end(finding)
        region = {"startLine": finding.line, "startColumn": finding.column}
        region |= {"endLine": end_line, "endColumn": end_column}
        result: dict[str, Any] = {
            "ruleId": finding.kind,
            "ruleIndex": list(KINDS).index(finding.kind),
            "level": "warning",
            "message": _sarif_message(message(finding)),
            "locations": [{"physicalLocation": {"artifactLocation": artifact, "region": region}}],
            "partialFingerprints": dict.fromkeys(
                ("winnowContext/v1", "primaryLocationLineHash"), fingerprint
            ),
            "properties": {"confidence": round(finding.confidence, 4), "safe": finding.safe},
        }
        if finding in fixable:
            replacement = {"deletedRegion": region, "insertedContent": {"text": finding.suggestion}}
            change = {"artifactLocation": artifact, "replacements": [replacement]}
            result["fixes"] = [{"description": result["message"], "artifactChanges": [change]}]
        yield result


def _sarif_message(text: str) -> dict[str, str]:
    """In SARIF, braces mark arguments and brackets mark links."""
    return {"text": text.translate(str.maketrans({"{": "{{", "}": "}}", "[": "\\[", "]": "\\]"}))}


def _fingerprints(checked: Checked, root: Path) -> Iterator[tuple[Finding, str]]:
    """They stay the same when lines move, and differ for findings that are alike."""
    seen = Counter[Key]()
    for finding in checked.findings:
        key = key_of(checked, finding, root)
        seen[key] += 1
        yield finding, hashlib.sha256(json.dumps([*key, seen[key]]).encode()).hexdigest()[:32]


def _end(finding: Finding) -> tuple[int, int]:
    """The line and column just after it."""
    *earlier, last = LINE_END.split(finding.written)
    return finding.line + len(earlier), (1 if earlier else finding.column) + len(last)


def _path(checked: Checked, variable: str) -> str:
    return relative(checked.source.name, _root(variable))


def _repository() -> Path:
    """Its top, from which code scanning reads paths. Outside one, the current folder."""
    here = Path.cwd()
    tops = (folder for folder in (here, *here.parents) if os.path.exists(folder / ".git"))
    return next(tops, _root("GITHUB_WORKSPACE"))


def _root(variable: str) -> Path:
    """The checkout, by the service's own variable, if the command runs inside it."""
    root = Path(os.path.realpath(os.environ.get(variable) or "."))
    return root if Path.cwd().is_relative_to(root) else Path.cwd()


def _escaped(text: str) -> str:
    return harmless(text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A"))
