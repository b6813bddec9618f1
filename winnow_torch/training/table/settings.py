"""How the shared table learns. conf/experiment/any_word.yaml documents each key."""

from dataclasses import dataclass

from winnow_torch.errors import require
from winnow_torch.model.joins import parse_joins

LEARNERS = ("winnow", "logistic")


@dataclass(kw_only=True)
class TableSettings:
    learner: str
    joins: list[str]
    bits: int
    pairs_per_word: float
    passes: int
    batch: int
    alphas: list[float]
    first_weight: float
    final_gamma: float
    near_miss: float
    thin_at: float
    mix_every: int

    def __post_init__(self) -> None:
        def check(key: str, holds: bool, rule: str) -> None:
            require(holds, f"any_word.table.{key}", getattr(self, key), rule)

        parse_joins(self.joins)
        check("learner", self.learner in LEARNERS, " or ".join(LEARNERS))
        check("bits", 8 <= self.bits <= 28, "from 8 to 28")
        check("pairs_per_word", 0 < self.pairs_per_word <= 10, "above 0, and at most 10")
        check("alphas", bool(self.alphas) and all(1 < a < 10 for a in self.alphas), "from 1 to 10")
        check("first_weight", 0 < self.first_weight <= 100, "above 0, and at most 100")
        check("final_gamma", 0 < self.final_gamma <= 1, "in (0, 1]")
        check("near_miss", 0 < self.near_miss <= 1, "in (0, 1]")
        check("thin_at", 0 <= self.thin_at <= 1, "from 0 to 1")
        for key in ("passes", "batch", "mix_every"):
            check(key, getattr(self, key) >= 1, "at least 1")
