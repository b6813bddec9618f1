"""The keys of `experiment=checker` and `experiment=any_word`, which conf/ documents."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from winnow_torch.errors import WinnowError, require
from winnow_torch.runs.settings import Settings
from winnow_torch.text.confusion_sets import parse_set
from winnow_torch.text.reading import decode, read_bytes
from winnow_torch.training.table.settings import TableSettings


@dataclass
class CheckerSettings:
    held_out_fraction: float
    false_alarms_per_million: float
    min_effect: float
    slip_rate: float
    slip_rates: dict[str, float]
    style_sets: list[str]
    slip_rates_file: str | None = None
    imbalance: float | None = None

    def __post_init__(self) -> None:
        if self.slip_rates_file:
            self.slip_rates = _read_rates(Path(self.slip_rates_file).expanduser()) | self.slip_rates
        held_out, budget = self.held_out_fraction, self.false_alarms_per_million
        require(0 < held_out < 1, "checker.held_out_fraction", held_out, "between 0 and 1")
        require(0 <= budget <= 1e6, "checker.false_alarms_per_million", budget, "from 0 to 1e6")
        require(self.min_effect >= 0, "checker.min_effect", self.min_effect, "at least 0")
        is_allowed = self.imbalance is None or self.imbalance >= 1
        require(is_allowed, "checker.imbalance", self.imbalance, "null or at least 1")
        for name, rate in {"slip_rate": self.slip_rate, **self.slip_rates}.items():
            require(0 < rate < 1, f"checker's slip rate {name!r}", rate, "between 0 and 1")
        for direction in self.slip_rates:
            require(" -> " in direction, "a key of slip_rates", direction, "WRITTEN -> MEANT")
        for line in self.style_sets:
            parse_set(line)


@dataclass
class AnyWordSettings:
    marked_errors: Any  # a path, a list of them, or None
    clean_text: Any
    held_out_every: int
    clouds: str | None
    shares: dict[str, float]
    table: TableSettings
    false_alarms_per_10000: dict[str, float] = field(default_factory=lambda: {"rivals": 0.5})
    findings_per_10000: float | None = None
    reviews: str | None = None
    edited_text: str | None = None
    held_out_text: float = 0.0
    everyday_errors: list[str] = field(default_factory=list)
    misspellings: list[str] = field(default_factory=list)
    classic_sets: str | None = None
    classic_leeway: float = 0.0
    scowl: str | None = None
    language_model: str | None = None
    trained: str | None = None
    small_words: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if len(paths(self.marked_errors)) != len(paths(self.clean_text)):
            raise WinnowError("any_word.marked_errors and any_word.clean_text go together")
        require(
            0 <= self.held_out_text <= 0.5,
            "any_word.held_out_text",
            self.held_out_text,
            "from 0 to 0.5",
        )
        require(
            self.held_out_every >= 2, "any_word.held_out_every", self.held_out_every, "at least 2"
        )
        budgets, findings = self.false_alarms_per_10000, self.findings_per_10000
        require(
            min(budgets.values(), default=0) > 0,
            "any_word.false_alarms_per_10000",
            budgets,
            "above 0",
        )
        require(
            findings is None or findings > 0, "any_word.findings_per_10000", findings, "above 0"
        )
        for pattern, share in self.shares.items():
            require(0 < share <= 1, f"the share of {pattern}", share, "above 0, and at most 1")


@dataclass(kw_only=True)
class TrainingSettings(Settings):
    checker: CheckerSettings
    any_word: AnyWordSettings | None = None
    inputs: str | None = None  # a folder, which only the config reads


def paths(value: str | list[str] | None) -> list[Path]:
    """Of a key that names any number of files."""
    names = value if isinstance(value, list) else [value] if value else []
    return [Path(str(name)).expanduser() for name in names]


def _read_rates(path: Path) -> dict[str, float]:
    rates: dict[str, float] = {}
    for number, line in enumerate(decode(read_bytes(path), str(path)).text.splitlines(), start=1):
        direction, _, rate = line.partition("#")[0].strip().rpartition(":")
        try:
            rates |= {direction.strip(): float(rate)} if direction or rate else {}
        except ValueError as error:
            raise WinnowError(f"{path}:{number}: expected WRITTEN -> MEANT: RATE") from error
    return rates
