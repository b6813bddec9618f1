"""One hashed table of weights, learned by Adagrad's steps on a logistic loss.

The `winnow` learner applies those steps multiplicatively, to balanced weights, and the `logistic`
one adds them. Neither has the paper's θ or β.

Shapes: B pairs in a batch, J joins, S slots, M members of the cloud.
"""

import math
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import embedding_bag

from winnow_torch.learn.sparse import group_sums
from winnow_torch.model.any_word import SHARING_BITS
from winnow_torch.training.table.settings import TableSettings

_GAMMA_HALF_LIFE = 1_000_000  # pairs
FIRST_SQUARES = 0.3  # keeps a slot's first updates, which are single examples', in proportion
_FROZEN = 1e30  # as a sum of squares, makes every later step nothing
_PIECE = 1 << 22  # slots worked on at a time


class Pairs(NamedTuple):
    """Words of clean text, each with one rival."""

    slots: Tensor  # (B, 2, J) of the true word, then of its rival
    offsets: Tensor  # (B,) the true word's lead before any feature: its count, and the sampling
    chances: Tensor  # (B,) random in [0, 1)


class SharedCloud(nn.Module):
    """Each slot has a weight for a candidate and one against it, whose product stays fixed.

    Only their difference is stored. The last column sums the squares of a slot's updates.
    """

    table: Tensor  # (S, M + 1)
    mistakes: Tensor  # (M,)
    seen: Tensor  # ()
    log_alphas: Tensor  # (M,)

    def __init__(self, settings: TableSettings, device: torch.device, fused: bool = False) -> None:
        super().__init__()
        self.fused = fused
        self.settings, members = settings, len(settings.alphas)
        table = np.zeros((1 << settings.bits, members + 1), np.float32)  # NumPy asks for huge pages
        self.register_buffer("table", torch.from_numpy(table).to(device))
        self.register_buffer("mistakes", torch.zeros(members, dtype=torch.long, device=device))
        self.register_buffer("seen", torch.zeros((), dtype=torch.long, device=device))
        log_alphas = torch.tensor([math.log(alpha) for alpha in settings.alphas], device=device)
        self.register_buffer("log_alphas", log_alphas, persistent=False)

    def forward(self, pairs: Pairs) -> Tensor:
        """(B, M): each member's log-odds of the true word against its rival."""
        sums = embedding_bag(pairs.slots.flatten(0, 1), self.table, mode="sum")[:, :-1]
        return sums[0::2] - sums[1::2] + pairs.offsets[:, None]

    def gamma(self) -> Tensor:
        final = self.settings.final_gamma
        return 1 - (1 - final) * self.seen / (_GAMMA_HALF_LIFE + self.seen)

    def votes(self) -> Tensor:
        """(M,): γ^mistakes, scaled to sum to 1."""
        return ((self.mistakes - self.mistakes.min()) * self.gamma().log()).softmax(dim=0)

    def pieces(self) -> tuple[Tensor, ...]:
        return tuple(self.table.split(_PIECE))

    def winners(self, piece: Tensor) -> tuple[Tensor, Tensor]:
        """Of each group of slots that share a byte: the one that matters most, and its weight.

        The weight is the members', collapsed by their votes. Squares stand in for a slot's use.
        """
        weights = (piece[:, :-1] @ self.votes()).view(-1, 1 << SHARING_BITS)
        squares = piece[:, -1].reshape_as(weights)
        effects = torch.where(squares < _FROZEN, weights.abs() * squares.sqrt(), -1)
        places = effects.argmax(dim=1, keepdim=True)
        return places[:, 0], weights.gather(1, places)[:, 0]

    def thin(self) -> None:
        """Empty and freeze the slots that the file has no room for. The rest make up for them."""
        empty = self.table.new_tensor([*(0 for _ in self.settings.alphas), _FROZEN])
        group = torch.arange(1 << SHARING_BITS, device=self.table.device)
        for piece in self.pieces():
            wins = self.winners(piece)[0][:, None] == group
            piece.copy_(torch.where(wins.view(-1, 1), piece, empty))

    def step(self, pairs: Pairs, pace: float) -> None:
        """Promote the true word's slots and demote the rival's, where a member was wrong or nearly.

        A member that gave the rival the chance p multiplies by α^p. Most pairs are so clear that
        they teach nothing: under `near_miss`, only a sample is learned from, and counts for more.
        A slot's exponent shrinks with the root of its updates so far, and with `pace`.
        """
        self.seen += len(pairs.slots)
        if self.fused:
            self._fused_step(pairs, pace)
            return
        leads = self(pairs)
        self.mistakes += (leads <= 0).sum(dim=0)
        doubts = torch.sigmoid(-leads)  # (B, M)
        shares = (doubts.amax(dim=1) / self.settings.near_miss).clamp_(max=1)
        rows = (pairs.chances < shares).nonzero()[:, 0]

        doubts = doubts.index_select(0, rows) / shares.index_select(0, rows)[:, None]
        square = doubts.mean(dim=1, keepdim=True).square_()
        updates = torch.cat([doubts, square, -doubts, square], dim=1).view(-1, self.table.shape[1])
        updates = torch.cat([updates, updates.new_zeros(1, updates.shape[1])])
        slots = pairs.slots.index_select(0, rows)
        owners = torch.arange(2 * len(rows), dtype=slots.dtype, device=slots.device).view(-1, 2, 1)
        owners = torch.where(slots[:, :1] == slots[:, 1:], 2 * len(rows), owners)  # they cancel
        touched, sums = group_sums(slots.view(-1), owners.view(-1), updates)

        state = self.table.index_select(0, touched).T.contiguous()  # (M + 1, touched)
        sums = sums.T.contiguous()
        state[-1] += sums[-1]
        steps = sums[:-1] * (state[-1] + FIRST_SQUARES).rsqrt_()
        state[:-1] = self.updated(state[:-1], steps.mul_(pace * self.log_alphas[:, None]))
        self.table.index_copy_(0, touched, state.T.contiguous())

    def updated(self, weights: Tensor, log_factors: Tensor) -> Tensor:
        if self.settings.learner == "logistic":
            return weights.add_(log_factors, alpha=2 * self.settings.first_weight)
        product = self.settings.first_weight**2
        in_favour = (weights.square().mul_(0.25).add_(product)).sqrt_().add_(weights, alpha=0.5)
        in_favour *= log_factors.clamp_(-1, 1).exp_()
        return in_favour.sub_(product / in_favour)

    def _fused_step(self, pairs: Pairs, pace: float) -> None:
        """The same as a `step` for each pair in turn."""
        from winnow_torch.training.table.fused import learn_pairs

        settings = self.settings
        tensors = (self.table, self.mistakes, *pairs, pace * self.log_alphas)
        numbers = np.array([settings.near_miss, settings.first_weight, FIRST_SQUARES], np.float32)
        learn_pairs(*(tensor.numpy() for tensor in tensors), *numbers, settings.learner == "winnow")
