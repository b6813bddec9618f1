"""The any-word table's training, hashing included: the fused kernel beside the tensor path."""

import argparse
import json
import tempfile
import time
from pathlib import Path

import numpy as np
import torch
from harness import settings_for

from winnow_torch.learn.checkpoints import Checkpoints
from winnow_torch.model.file import BUNDLED_MODEL, load_model
from winnow_torch.model.joins import Joiner, parse_joins
from winnow_torch.training.preparation import training_texts
from winnow_torch.training.settings import TrainingSettings
from winnow_torch.training.table.cloud import SharedCloud
from winnow_torch.training.table.distributed import Processes
from winnow_torch.training.table.pairs import PairSampler
from winnow_torch.training.table.rounds import Rounds
from winnow_torch.training.table.training import TableTrainer


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", type=Path, help="clean text, a paragraph a line, of 10M words")
    source = json.dumps(str(parser.parse_args().text), ensure_ascii=False)
    settings = settings_for("experiment=any_word", f"train_corpus={source}")
    assert isinstance(settings, TrainingSettings)
    any_word, bundled = settings.any_word, load_model(BUNDLED_MODEL).any_word
    assert any_word and bundled
    table, alone = any_word.table, Processes(torch.device("cpu"))
    rounds = Rounds(
        training_texts(settings, any_word, np.zeros(0, np.uint64)), bundled.vocabulary, 1, 0, alone
    )
    joiner = Joiner(parse_joins(table.joins), bundled.vocabulary, table.bits)
    sampler, speeds = PairSampler(joiner, bundled.directions, table.pairs_per_word), {}
    torch.set_num_threads(max(1, torch.get_num_threads() - 1))  # as in the experiment
    for fused in (True, False):
        cloud = SharedCloud(table, alone.device, fused)
        with tempfile.TemporaryDirectory() as folder:
            steps = TableTrainer(cloud, sampler, rounds, 0).train(
                alone, Checkpoints(Path(folder), 1e9)
            )
            next(steps)  # the first round compiles, and touches the table's memory
            start, before = time.perf_counter(), int(cloud.seen)
            next(steps)
        speeds[fused] = (int(cloud.seen) - before) / (time.perf_counter() - start)
    print(
        f"{speeds[True]:,.0f} pairs a second, "
        f"{speeds[True] / speeds[False]:.1f} times the tensor path's"
    )


if __name__ == "__main__":
    main()
