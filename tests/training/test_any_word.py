"""`experiment=any_word`, on a toy language in which verbs agree with their subjects."""

import json
import os
import random
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from tests.support import ROOT, TRAIN, kill_when, run
from winnow_torch import Checker
from winnow_torch.model.file import load_model

NOUNS = ["farmer", "player", "driver", "doctor", "sailor", "robot", "tiger", "writer"]
VERBS = ["follow", "paint", "visit", "clean", "order", "lift", "greet", "help"]
ADJECTIVES = ["tall", "cold", "dark", "warm", "soft", "green", "young", "small"]
NO_JUDGE = ["any_word.marked_errors=null", "any_word.clean_text=null"]
CLOUDS = ROOT / "tests" / "data" / "format-1.safetensors"


def sentence(pick, is_wrong=False):
    """Also gives the verb's place, and its right form."""
    is_plural, verb = pick([False, True]), pick(VERBS)
    subject = f"The {pick(ADJECTIVES)} {pick(NOUNS)}{'s' * is_plural} "
    written, right = (verb + "s" * (is_plural == flip) for flip in (is_wrong, False))
    rest = (
        f" {'two' if is_plural else 'one'} {pick(ADJECTIVES)} {pick(NOUNS)} of {pick(range(99))}."
    )
    mark = {"start": len(subject), "end": len(subject + written), "correct": right}
    return subject + written + rest, mark


@pytest.fixture(scope="module")
def overrides(tmp_path_factory):
    folder, pick = tmp_path_factory.mktemp("language"), random.Random(0).choice
    (folder / "text.txt").write_text("\n".join(sentence(pick)[0] for _ in range(6000)))
    clean = ("\n".join(sentence(pick)[0] for _ in range(150)) for _ in range(6))
    (folder / "clean.txt").write_text("\n\n".join(clean))
    errors = (sentence(pick, is_wrong=True) for _ in range(600))
    records = (
        {"text": text, "errors": [{**mark, "kind": "ending"}], "source": str(n // 100)}
        for n, (text, mark) in enumerate(errors)
    )
    (folder / "errors.jsonl").write_text("\n".join(map(json.dumps, records)))
    (folder / "corpora" / "cmudict").mkdir(0o700, parents=True)
    words = (word + ending for word in NOUNS + VERBS for ending in ("", "s"))
    sounds = "".join(f"{word} 1 {' '.join(word)}\n" for word in words).upper()
    (folder / "corpora" / "cmudict" / "cmudict").write_text(sounds)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NLTK_DATA", str(folder))
        yield [
            "experiment=any_word",
            f"train_corpus={folder}/text.txt",
            f"any_word.marked_errors={folder}/errors.jsonl",
            f"any_word.clean_text={folder}/clean.txt",
            f"any_word.clouds={CLOUDS}",
            "any_word.table.bits=16",
            "any_word.table.batch=512",
        ]


def recall_of(folder):
    [result] = [
        x for x in json.loads((folder / "any_word.json").read_text()) if x["sensitivity"] == 1
    ]
    assert result["findings_per_10000"] < 20
    return result["recall"]


def table_of(folder):
    return load_model(folder / "model.safetensors").any_word.table


@pytest.mark.parametrize("learner", ["winnow", "logistic"])
def test_it_learns_agreement_and_writes_a_model_figures_and_curves(experiment, overrides, learner):
    folder = experiment(*overrides, f"any_word.table.learner={learner}")
    assert recall_of(folder) > 0.95
    [finding] = Checker(folder / "model.safetensors").check("The tall robots lifts two cold tiger.")
    assert (finding.suggestion, finding.kind) == ("lift", "ending")
    assert not finding.safe  # its clean text is too short to show that
    events = EventAccumulator(str(folder / "tensorboard" / learner)).Reload()
    first, *_, last = events.Scalars("loss/held_out_pairs")
    assert last.value < first.value


def test_without_marked_errors_it_borrows_the_bundled_models_rates(experiment, overrides):
    folder = experiment(*overrides, *NO_JUDGE)
    checker = Checker(folder / "model.safetensors", sensitivity=1000)
    assert checker.fix("The tall robots lifts two", unsafe=True).endswith("lift two")
    assert "rivals" in load_model(folder / "model.safetensors").judge.unproven


def test_a_killed_run_ends_with_the_same_table(tmp_path, overrides, experiment):
    overrides = [*overrides, *NO_JUDGE]
    command = [*TRAIN, *overrides, f"cache_dir={tmp_path}", f"hydra.run.dir={tmp_path}/run"]
    kill_when([*command, "checkpoint_seconds=0"], lambda: any(tmp_path.glob("checkpoints/[!.]*")))
    assert "Resuming" in run(command).stdout
    assert np.array_equal(table_of(tmp_path / "run"), table_of(experiment(*overrides)))


@pytest.mark.skipif(not shutil.which("pgrep"), reason="needs pgrep and SIGKILL")
def test_two_processes_learn_what_one_does_and_resume_after_one_is_killed(
    tmp_path, overrides, experiment
):
    overrides = [*overrides, "any_word.table.passes=12"]
    torchrun = [sys.executable, "-m", "torch.distributed.run", "--standalone", "--nproc-per-node=2"]
    command = [*torchrun, "--local-addr=127.0.0.1", TRAIN[1], *overrides, f"cache_dir={tmp_path}"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen([*command, "checkpoint_seconds=0"], cwd=tmp_path, **pipes) as launcher:
        while not any(tmp_path.glob("checkpoints/[!.]*")) and launcher.poll() is None:
            time.sleep(0.005)
        workers = run(["pgrep", "-P", launcher.pid]).stdout.split()
        os.kill(int(workers[-1]), signal.SIGKILL)
        launcher.communicate(timeout=120)
    assert launcher.returncode != 0
    assert not any(tmp_path.rglob("model.safetensors"))

    result = run(command, cwd=tmp_path)
    assert (result.returncode, result.stdout.count("Resuming")) == (0, 1), result.stderr
    [model] = tmp_path.rglob("model.safetensors")
    assert recall_of(model.parent) == pytest.approx(recall_of(experiment(*overrides)), abs=0.01)
