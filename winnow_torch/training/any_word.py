"""The steps of `experiment=any_word`, in order."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import torch
from tqdm import tqdm

from winnow_torch.errors import WinnowError, require
from winnow_torch.learn.checkpoints import Checkpoints
from winnow_torch.model.any_word import AnyWordModel
from winnow_torch.model.file import BUNDLED_MODEL, load_model, save_model
from winnow_torch.model.joins import Joiner, parse_joins
from winnow_torch.model.model import Model
from winnow_torch.model.speller import Speller
from winnow_torch.runs.board import Board, hyperparameters
from winnow_torch.text.corpus import Corpus
from winnow_torch.training import preparation
from winnow_torch.training.by_ear import Pronunciations
from winnow_torch.training.clouds import MODEL_FILE, train_checker, write_model
from winnow_torch.training.export import words_to_show
from winnow_torch.training.fitting import fit
from winnow_torch.training.misspelling_building import Attested, read_attested, real_misspellings
from winnow_torch.training.projects import (
    Project,
    fingerprints_of,
    for_fitting,
    read_projects,
)
from winnow_torch.training.report import record_progress, write_report
from winnow_torch.training.settings import AnyWordSettings, TrainingSettings
from winnow_torch.training.table.cloud import SharedCloud
from winnow_torch.training.table.distributed import Processes, joined
from winnow_torch.training.table.export import quantized
from winnow_torch.training.table.pairs import PairSampler
from winnow_torch.training.table.rounds import Rounds
from winnow_torch.training.table.training import TableTrainer
from winnow_torch.training.word_list_building import Scowl, build_suggestions, build_word_list

log = logging.getLogger(__name__)

SCORED_FILE = "scored.safetensors"  # the same table, fitted without the held-out sources
_BY_CONTEXT = frozenset({"clouds", "rivals", "missing", "extra"})  # scorers


def train_any_word(
    settings: TrainingSettings,
    any_word: AnyWordSettings,
    folder: Path,
    board: Board,
    checkpoints: Checkpoints,
) -> None:
    require(settings.parts == 1, "parts", settings.parts, "1 for any_word; use torchrun")
    projects = read_projects(settings, any_word)
    model, trained = (
        load_model(Path(path).expanduser()) if path else None
        for path in (any_word.clouds, any_word.trained)
    )
    scowl = Scowl(Path(any_word.scowl).expanduser()) if any_word.scowl else None
    attested = read_attested(any_word.misspellings)
    bundled, table = load_model(BUNDLED_MODEL), trained and trained.any_word
    require(
        bool(table) == bool(trained), "any_word.trained", any_word.trained, "a model with a table"
    )
    with joined(torch.device(settings.device)) as processes:
        texts = preparation.training_texts(settings, any_word, fingerprints_of(projects))
        table = table or _table(settings, any_word, texts, projects, processes, board, checkpoints)
    if processes.rank or table is None:
        return
    text = sum((corpus for corpus, _ in texts), Corpus())
    model = model or train_checker(settings, text, folder, checkpoints)
    assert bundled.speller
    sounds, speller = preparation.pronunciations(settings), bundled.speller
    if scowl:
        speller = _speller(scowl, text, attested, sounds, speller)
    attested = Attested(*(real_misspellings(pairs, speller.words) for pairs in attested))
    model = replace(
        model,
        any_word=table,
        speller=speller,
        judge=bundled.judge,
        second_judge=bundled.second_judge,
    )
    if not any(project.marked for project in projects):
        write_model(_proven_by(0, model, settings), folder)
        return
    fitted = fit(model, for_fitting(projects), attested, sounds, any_word)
    save_model(fitted.scored, folder / SCORED_FILE)
    figures = write_report(fitted.scored, fitted.held_out, folder)
    board.hparams(hyperparameters(settings, processes.device.type), figures)
    model = _proven_by(sum(project.clean_words for project in projects), fitted.model, settings)
    if name := any_word.language_model:
        from winnow_torch.training.second_judge import fit_second_judge

        save_model(model, folder / MODEL_FILE)  # so that a failure from here on loses little
        model = replace(model, second_judge=fit_second_judge(name, fitted.cases, any_word))
    write_model(model, folder)


def _proven_by(clean_words: int, model: Model, settings: TrainingSettings) -> Model:
    """What rests on the new weights is safe only if the judge was tried on enough clean text."""
    needed = words_to_show(settings.checker.false_alarms_per_million)
    if clean_words >= needed:
        return model
    log.warning(
        "No fix that rests on the context is safe. To show that they keep "
        "checker.false_alarms_per_million takes %s more words of any_word.clean_text",
        f"{needed - clean_words:,.0f}",
    )
    return replace(model, judge=replace(model.judge, unproven=_BY_CONTEXT))


def _speller(
    scowl: Scowl, text: Corpus, attested: Attested, sounds: Pronunciations, lender: Speller
) -> Speller:
    """What only real errors can teach stays the lender's, until it is fitted."""
    words = build_word_list(scowl, text, sounds)
    wrong = {written for pairs in attested for written, _ in pairs}
    suggestions = build_suggestions(scowl, words, text, wrong, sounds)
    return replace(lender, words=words, suggestions=suggestions)


def _table(
    settings: TrainingSettings,
    any_word: AnyWordSettings,
    texts: preparation.Texts,
    projects: Sequence[Project],
    processes: Processes,
    board: Board,
    checkpoints: Checkpoints,
) -> AnyWordModel | None:
    """Only the first process gets the result."""
    found, table = preparation.words_and_rivals(settings, any_word, texts, projects), any_word.table
    if not found.rivals:
        raise WinnowError("the text is too short: none of its common words has a rival in it")
    preparation.warn_unless_english(found.vocabulary)
    if any(project.marked for project in projects):
        directions = preparation.with_real_rates(found, projects, settings.all_sets)
    else:
        bundled = load_model(BUNDLED_MODEL).any_word
        assert bundled
        directions = preparation.with_borrowed_rates(found, bundled)
    vocabulary = found.vocabulary
    log.info("Training %d directions among %d words", len(found.rivals), len(vocabulary.entries))

    device = processes.device
    cloud = SharedCloud(table, device, bool(settings.fused))
    joiner = Joiner(parse_joins(table.joins), vocabulary, table.bits)
    rounds = Rounds(texts, vocabulary, table.passes, settings.seed, processes)
    sampler = PairSampler(joiner, directions, table.pairs_per_word)
    trainer = TableTrainer(cloud, sampler, rounds, settings.seed)
    held_out, threads = trainer.held_out_pairs(), torch.get_num_threads()
    torch.set_num_threads(max(1, threads - 1))  # one core hashes features
    with tqdm(
        total=100, desc="Table", unit="%", leave=False, disable=processes.rank > 0 or None
    ) as bar:
        for done in trainer.train(processes, checkpoints):
            bar.update(int(100 * done) - bar.n)
            if not processes.rank:
                record_progress(board, cloud, held_out)
    torch.set_num_threads(threads)
    if processes.rank:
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
    )
