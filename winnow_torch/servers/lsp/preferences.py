"""The settings that the editor itself holds."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from lsprotocol.types import DiagnosticSeverity

from winnow_torch.checker.findings import Finding
from winnow_torch.errors import require
from winnow_torch.project.config import Config, parsed

_SEVERITIES = {severity.name.lower(): severity for severity in DiagnosticSeverity}
_AS_IN_A_FILE = ("sensitivity", "enable", "disable", "accept", "thorough", "dialect")


@dataclass(frozen=True)
class Preferences:
    config: Config = field(default_factory=Config)
    severity: str = "auto"

    @classmethod
    def of(cls, settings: object, folder: Path) -> "Preferences":
        """They may stand under the key "winnow". Keys for the editor alone are passed over."""
        section = settings.get("winnow", settings) if isinstance(settings, dict) else None
        table = section if isinstance(section, dict) else {}
        severity, names = table.get("severity") or "auto", ("auto", *_SEVERITIES)
        require(severity in names, "severity", severity, f"one of {', '.join(names)}")
        own = {key: table[key] for key in _AS_IN_A_FILE if table.get(key) not in (None, "")}
        config = parsed(own, folder)
        return cls(replace(config, may_download=config.thorough or None), severity)

    def severity_of(self, finding: Finding) -> DiagnosticSeverity:
        return _SEVERITIES.get(
            self.severity, _SEVERITIES["warning" if finding.safe else "information"]
        )
