"""The steps of `experiment=any_word`, in order."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import torch
from tqdm import tqdm

from winnow_torch.checker.rival_scan import neutral_judge
from winnow_torch.errors import WinnowError, require
from winnow_torch.experiments.any_word import preparation
from winnow_torch.experiments.any_word.fitting import fitted
from winnow_torch.experiments.any_word.projects import Project, fingerprints_of, read_projects
from winnow_torch.experiments.any_word.report import record_progress, write_report
from winnow_torch.experiments.checker_training import train_checker, write_model
from winnow_torch.experiments.reporting.board import Board, hyperparameters
from winnow_torch.experiments.settings import AnyWordSettings, Settings
from winnow_torch.features.gaps import Joiner, parse_joins
from winnow_torch.learn.any_word.export import quantized
from winnow_torch.learn.any_word.pairs import PairSampler
from winnow_torch.learn.any_word.rounds import Rounds
from winnow_torch.learn.any_word.table import SharedCloud, SharedLogistic
from winnow_torch.learn.any_word.team import Team, joined
from winnow_torch.learn.any_word.training import TableTrainer
from winnow_torch.learn.checkpoints import Checkpoints
from winnow_torch.learn.devices import choose_device
from winnow_torch.model.any_word import AnyWordModel
from winnow_torch.model.file import BUNDLED_MODEL, load_model, save_model
from winnow_torch.text.corpus import Corpus

log = logging.getLogger(__name__)

SCORED_FILE = "scored.safetensors"  # the same table, fitted without the held-out sources


def train_any_word(
    settings: Settings,
    any_word: AnyWordSettings,
    folder: Path,
    board: Board,
    checkpoints: Checkpoints,
) -> None:
    require(settings.parts == 1, "parts", settings.parts, "1 for any_word; use torchrun")
    projects = read_projects(any_word, settings.encoding)
    held_out = projects[:: any_word.held_out_every]
    fit = [project for project in projects if project not in held_out]
    model = load_model(Path(any_word.clouds).expanduser()) if any_word.clouds else None
    device = choose_device(settings.device)
    with joined(device) as team:
        texts = preparation.training_texts(settings, any_word, fingerprints_of(projects))
        table = _table(settings, any_word, texts, fit, team, board, checkpoints)
    if table is None:
        return
    if model is None:
        text = sum((corpus for corpus, _ in texts), Corpus())
        model = train_checker(settings, text, folder, checkpoints)

    model = replace(model, any_word=table)
    if projects:
        log.info("Fitting to %d sources, to be scored on %d others", len(fit), len(held_out))
        scored = fitted(model, table, fit, any_word)
        save_model(scored, folder / SCORED_FILE)
        figures = write_report(scored, held_out, folder)
        board.hparams(hyperparameters(settings, device.type), figures)
        model = fitted(model, table, projects, any_word)
    write_model(model, folder)


def _table(
    settings: Settings,
    any_word: AnyWordSettings,
    texts: preparation.Texts,
    projects: Sequence[Project],
    team: Team,
    board: Board,
    checkpoints: Checkpoints,
) -> AnyWordModel | None:
    """Only the first process gets the result."""
    found, table = preparation.surveyed(settings, texts, projects), any_word.table
    if not found.rivals:
        raise WinnowError("the text is too short: none of its common words has a rival in it")
    if projects:
        directions, judge = preparation.with_real_rates(found, projects), neutral_judge()
    else:
        bundled = load_model(BUNDLED_MODEL).any_word
        assert bundled
        directions, judge = preparation.with_borrowed_rates(found, bundled), bundled.judge
    vocabulary = found.vocabulary
    log.info("Training %d directions among %d words", len(found.rivals), len(vocabulary.entries))

    learner = SharedCloud if table.learner == "winnow" else SharedLogistic
    cloud = learner(table, choose_device(settings.device))
    joiner = Joiner(parse_joins(table.joins), vocabulary, table.bits)
    rounds = Rounds(texts, vocabulary, table.passes, settings.seed, team)
    sampler = PairSampler(joiner, directions, table.pairs_per_word)
    trainer = TableTrainer(cloud, sampler, rounds, settings.seed)
    held_out, threads = trainer.held_out_pairs(), torch.get_num_threads()
    torch.set_num_threads(max(1, threads - 1))  # one core hashes features
    with tqdm(total=100, desc="Table", unit="%", leave=False, disable=team.rank > 0 or None) as bar:
        for done in trainer.train(team, checkpoints):
            bar.update(int(100 * done) - bar.n)
            if not team.rank:
                record_progress(board, cloud, held_out)
    torch.set_num_threads(threads)
    if team.rank:
        return None
    log.info("Learned from %d pairs", int(cloud.seen))
    codes, levels = quantized(cloud)
    return AnyWordModel(
        vocabulary,
        directions,
        table.joins,
        codes,
        levels,
        found.doubled,
        found.after_article,
        judge,
    )
