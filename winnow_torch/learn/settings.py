"""How Winnow learns. The defaults are the paper's rule."""

import math
from dataclasses import dataclass, field, fields
from typing import Any

from winnow_torch.errors import require

BETAS = (0.5, 0.6, 0.7, 0.8, 0.9)


@dataclass
class Rule:
    """What the clouds need for one step."""

    theta: float = 1.0
    alpha: float = 1.5
    betas: list[float] = field(default_factory=lambda: list(BETAS))
    final_gamma: float = 0.99
    margin: float = 0.0  # promote up to theta + margin, and demote down to theta - margin
    damping: float = 0.5  # a feature's n log-factors in a step are summed, and divided by n^damping

    def __post_init__(self) -> None:
        betas = list(self.betas)
        require(0 < self.theta < math.inf, "theta", self.theta, "above 0")
        require(1 < self.alpha <= 100, "alpha", self.alpha, "above 1, and at most 100")
        in_range = all(isinstance(beta, int | float) and 0 < beta < 1 for beta in betas)
        require(bool(betas) and in_range, "betas", betas, "numbers between 0 and 1")
        require(0 < self.final_gamma <= 1, "final_gamma", self.final_gamma, "in (0, 1]")
        require(0 <= self.margin < self.theta, "margin", self.margin, "from 0 to below theta")
        require(0 <= self.damping <= 1, "damping", self.damping, "from 0 to 1")

    def for_clouds(self) -> dict[str, Any]:
        """The rule's own settings, as arguments of `Clouds`."""
        return {setting.name: getattr(self, setting.name) for setting in fields(Rule)}


@dataclass
class WinnowSettings(Rule):
    """The rule, and how its steps are arranged."""

    passes: int = 1
    steps_per_pass: int | None = None  # None is one example a lane in each step
    first_weight: float = 1.0  # in units of 1/d
    averaging: float = 0.0  # the last share of training, over which weights are averaged
    resting: float | None = None  # an example skips a pass for each such distance past the margin
    taper: float = 0.0  # past 5,000 examples, margin and steps shrink as this power of them
    link_all: bool = False  # every feature starts in every node, instead of joining when met
    drop_below: float = 0.0  # of the node's highest weight
    merge_blocks: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        steps = self.steps_per_pass
        require(self.passes >= 1, "passes", self.passes, "at least 1")
        require(steps is None or steps >= 1, "steps_per_pass", steps, "null or at least 1")
        require(0 < self.first_weight <= 1000, "first_weight", self.first_weight, "in (0, 1000]")
        require(0 <= self.averaging <= 1, "averaging", self.averaging, "from 0 to 1")
        require(bool(steps) or not self.averaging, "averaging", self.averaging, "0 when online")
        require(
            self.resting is None or self.resting > 0, "resting", self.resting, "null or above 0"
        )
        require(0 <= self.taper <= 1, "taper", self.taper, "from 0 to 1")
        require(0 <= self.drop_below < 1, "drop_below", self.drop_below, "from 0 to below 1")
