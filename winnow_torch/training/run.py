"""One run of `experiment=checker` or `experiment=any_word`."""

from pathlib import Path

from winnow_torch.runs.jobs import Job
from winnow_torch.runs.running import running
from winnow_torch.text.corpus import Corpus
from winnow_torch.training.any_word import train_any_word
from winnow_torch.training.clouds import train_checker, write_model
from winnow_torch.training.settings import TrainingSettings
from winnow_torch.training.table.distributed import local_processes


def run(settings: TrainingSettings, folder: Path, job: Job) -> None:
    with running(settings, folder, job, local_processes()) as (board, checkpoints):
        if settings.any_word:
            train_any_word(settings, settings.any_word, folder, board, checkpoints)
        else:
            sources = filter(None, (settings.train_corpus, settings.extra_corpus))
            text = sum(map(settings.library.corpus, sources), Corpus())
            write_model(train_checker(settings, text, folder, checkpoints), folder)
