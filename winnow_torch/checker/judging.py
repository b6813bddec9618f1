"""Putting candidates before a judge."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from winnow_torch.checker.candidate import COUNTED, Candidate
from winnow_torch.model.judge import Judge


def judged(judge: Judge, candidates: Iterable[Candidate]) -> list[Candidate]:
    """With their odds. Those that the judge has no scorer for are left out."""
    groups = defaultdict(list)
    for one in candidates:
        groups[one.scorer].append(one)
    return [
        replace(one, odds=odds + one.evidence.get(COUNTED, 0.0))
        for name, group in sorted(groups.items())
        if name in judge.scorers
        for one, odds in zip(
            group, judge.scorers[name].odds([one.evidence for one in group]).tolist(), strict=True
        )
    ]
