"""The progress bar of one training."""

from collections.abc import Sequence

from tqdm import tqdm

from winnow_torch.learn.winnow import Observer, Winnow

_FORMAT = "{l_bar}{bar}| {remaining}"


class Progress:
    def __init__(self, sizes: Sequence[int]) -> None:
        """`sizes` are the cases of each lane."""
        self._sizes = sizes
        self._bar = tqdm(
            total=sum(sizes), desc="Winnow", bar_format=_FORMAT, leave=False, disable=None
        )

    def observer(self, lanes: slice) -> Observer:
        before, size = sum(self._sizes[: lanes.start]), sum(self._sizes[lanes])

        def observe(_: Winnow, done: float) -> None:
            self._bar.update(int(before + done * size) - self._bar.n)

        return observe

    def close(self) -> None:
        self._bar.close()
