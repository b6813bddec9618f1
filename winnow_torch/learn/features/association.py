"""The chi-square test of a feature against the identity of the target word."""

import math

import torch
from torch import Tensor


def p_values(counts: Tensor, totals: Tensor, lanes: Tensor) -> Tensor:
    """From (words, features) cases with each feature, (words, lanes) of all, and features' lanes.

    Sums go word by word, so that neither a lane's spare words nor other lanes change a bit.
    """
    freedom = ((totals > 0).sum(dim=0) - 1).clamp(min=1).int().index_select(0, lanes)
    cases = totals.sum(dim=0).float().clamp(min=1).index_select(0, lanes)
    with_feature = counts.sum(dim=0, dtype=counts.dtype).float()
    share = with_feature / cases
    deviation = torch.zeros_like(share)
    for seen, total in zip(counts, totals.float(), strict=True):
        total = total.index_select(0, lanes)
        deviation += (seen - share * total).square_() / total.clamp(min=1)
    variance = share * (cases - with_feature) / cases  # 0 only where the deviation is
    return _chi_square_tail(deviation / variance.clamp(min=1e-30), freedom, len(totals) - 1)


def _chi_square_tail(statistic: Tensor, freedom: Tensor, most_freedom: int) -> Tensor:
    """Q(freedom / 2, statistic / 2), by the recurrence Q(a + 1, x) = Q(a, x) + x^a e^-x / a!."""
    x, is_odd = statistic / 2, (freedom & 1).bool()
    tail = x.sqrt().erfc_() * is_odd
    log_x = x.clamp(min=1e-30).log_()
    for twice_a in range(most_freedom - 1):
        a = twice_a / 2
        is_a_term = (is_odd if twice_a % 2 else ~is_odd) & (freedom > twice_a)
        tail += (a * log_x - x - math.lgamma(a + 1)).exp_() * is_a_term
    return tail.clamp_(max=1)
