"""The processes that torchrun starts, which each learn from a share of the text and then mix."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta

import torch
from torch import Tensor, distributed

from winnow_torch.errors import WinnowError
from winnow_torch.training.table.cloud import SharedCloud

_PATIENCE = timedelta(hours=2)  # the first process may be tokenizing, or training the sets' clouds

_LOST_PEER = re.compile(
    r"(?i)connection (?:closed|reset|refused)|broken pipe|timed out|remote process exited"
)


@dataclass(frozen=True)
class Processes:
    device: torch.device
    rank: int = 0
    size: int = 1

    def share(self, tensors: list[Tensor]) -> None:
        """Give every process the first one's values."""
        for tensor in tensors if self.size > 1 else ():
            with _losses():
                distributed.broadcast(tensor, 0)


def local_processes() -> int:
    """How many this machine has, or 0 if it trains alone."""
    is_shared = int(os.environ.get("WORLD_SIZE", 1)) > 1
    return int(os.environ.get("LOCAL_WORLD_SIZE", 1)) if is_shared else 0


@contextmanager
def joined(device: torch.device) -> Iterator[Processes]:
    """Outside torchrun, there is one."""
    if not local_processes():
        yield Processes(device)
        return
    if device.type == "cuda":
        torch.cuda.set_device(int(os.environ.get("LOCAL_RANK", 0)))
    distributed.init_process_group("nccl" if device.type == "cuda" else "gloo", timeout=_PATIENCE)
    try:
        yield Processes(device, distributed.get_rank(), distributed.get_world_size())
        with _losses():
            distributed.barrier()  # torch 2.6 can hang if a group ends right after an all-reduce
    finally:
        distributed.destroy_process_group()


class Mixer:
    """Averages each slot over the processes, by how much each has learned about it since last time.

    A plain mean would halve whatever only one process has seen, and that is most features.
    """

    def __init__(self, cloud: SharedCloud) -> None:
        self._cloud = cloud
        self._squares = [piece[:, -1].clone() for piece in cloud.pieces()]
        self._counts = [cloud.mistakes.clone(), cloud.seen.clone()]

    def mix(self) -> None:
        cloud = self._cloud
        with _losses():
            for piece, squares in zip(cloud.pieces(), self._squares, strict=True):
                learned = (piece[:, -1] - squares)[:, None]
                sums = torch.cat([piece[:, :-1] * learned, learned], dim=1)
                distributed.all_reduce(sums)
                total = sums[:, -1:]
                piece[:, :-1] = torch.where(total > 0, sums[:, :-1] / total, piece[:, :-1])
                piece[:, -1] = squares.add_(total[:, 0])
            for count, before in zip((cloud.mistakes, cloud.seen), self._counts, strict=True):
                distributed.all_reduce(count.sub_(before))
                before.copy_(count.add_(before))


@contextmanager
def _losses() -> Iterator[None]:
    try:
        yield
    except RuntimeError as error:
        if not _LOST_PEER.search(str(error)):
            raise
        cause = str(error).strip().partition("\n")[0]
        raise WinnowError(
            f"another process of this run has stopped ({cause}); the same command resumes it"
        ) from error
