from dataclasses import dataclass, field

import numpy as np
import pytest
import torch

from winnow_torch.experiments import stages
from winnow_torch.experiments.results import Row
from winnow_torch.experiments.stages import Stage, Store
from winnow_torch.runs.packing import digest_of, load_value, save_value


@dataclass
class Order:
    size: int
    calls: list = field(compare=False)


def zeros(order):
    order.calls.append(order.size)
    return torch.zeros(order.size * 1000, dtype=torch.uint8)


def test_the_store_is_bounded_and_drops_what_was_used_longest_ago(tmp_path, monkeypatch):
    monkeypatch.setattr(stages, "_MOST_BYTES", 250_000)
    calls, clock = [], iter(range(100))
    touch = stages.os.utime
    for size in (100, 101, 100, 102, 100, 101, 300):
        stage = Store(tmp_path).shared(Stage(zeros, Order(size, calls)))
        assert len(stage.value) == size * 1000
        for path in tmp_path.glob(
            f"{digest_of(stage.call)}.safetensors"
        ):  # a file's time is too coarse
            touch(path, (now := next(clock), now))
        assert sum(path.stat().st_size for path in tmp_path.iterdir()) <= 250_000
    assert calls == [100, 101, 102, 101, 300]


def test_different_values_have_different_keys():
    values = [1, 1.0, "1", [1], [1, 1], [11], [[1], 1], {"a": 1}, np.ones(1), np.ones((1, 1))]
    assert len(set(map(digest_of, values))) == len(values)
    with pytest.raises(AssertionError, match="closure"):
        digest_of(lambda: values)


def test_a_value_comes_back_as_it_was_and_names_no_code_of_others(tmp_path):
    value = [{(1, None): Row("a", 1, 0.5, "b", "c", "é", 1, 2, 3)}, tmp_path, slice(1, 2), ()]
    save_value(value, tmp_path / "own")
    assert repr(load_value(tmp_path / "own")) == repr(value)
    save_value(print, tmp_path / "other")
    with pytest.raises(ImportError):
        load_value(tmp_path / "other")
