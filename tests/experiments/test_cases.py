"""cases.csv, the mistakes in a report, and paired comparisons."""

from collections import Counter

import numpy as np
import pytest
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from tests.support import TRAIN, read_rows, run, toy_text
from winnow_torch.experiments import trainings
from winnow_torch.experiments.reporting.statistics import mcnemar, paired_difference

KEYS = ("corruption", "condition", "system", "confusion_set")


@pytest.mark.parametrize("name", ["across_corpus", "sup_unsup"])
def test_the_cases_add_up_to_the_results(experiment, toy, monkeypatch, name):
    monkeypatch.setattr(trainings, "_GROUP_CASES", 1)  # each set is then trained apart
    folder = experiment(f"experiment={name}", *toy, "train_fraction=0.02")
    cases, right = Counter(), Counter()
    rows = read_rows(folder / "cases.csv")
    for row in rows:
        key = tuple(map(row.get, KEYS))
        cases[key] += 1
        right[key] += row["answer"] == row["predicted"]
        words = row["sentence"].lower().split()[int(row["position"]) - 1 :]
        assert " ".join(words).startswith(row["answer"]) and float(row["margin"]) >= 0
    results = {tuple(map(row.get, KEYS)): row for row in read_rows(folder / "results.csv")}
    assert {key: (int(x["cases"]), int(x["correct"])) for key, x in results.items()} == {
        key: (cases[key], right[key]) for key in cases
    }
    assert len({(*map(row.get, KEYS), row["case_id"]) for row in rows}) == len(rows)


def test_an_id_is_the_same_whatever_the_recipe_and_the_seed(experiment, toy):
    first, second, third = (
        {row["case_id"]: row["sentence"] for row in read_rows(experiment(*toy, one) / "cases.csv")}
        for one in ("recipe=paper", "recipe=strong", "seed=1")
    )
    assert first == second
    assert len(first.items() & third.items()) == len(first.keys() & third.keys()) > 50


def test_a_sure_mistake_is_shown_with_its_features_and_stays_text(experiment, toy, tmp_path):
    odd = "=SUM <b> old cats say more dogs then cats by boat.\n"
    (tmp_path / "test.txt").write_text(toy_text(100, seed=1) + odd * 20)
    folder = experiment(*toy, f"test_corpus={tmp_path}/test.txt")
    assert not any(row["sentence"].startswith("=") for row in read_rows(folder / "cases.csv"))
    section = (folder / "report.md").read_text("utf-8").split("mistakes: across")[1]
    events = EventAccumulator(str(folder / "tensorboard" / "winnow across")).Reload()
    [event] = events.Tensors("mistakes_by_set/than_then/text_summary")
    for text in (section, event.tensor_proto.string_val[0].decode()):
        assert "Predicted than" in text and "more within ±5 (+" in text and "<b>" not in text
    assert r"dogs \[then\] cats" in section


def test_with_one_seed_the_paired_test_is_mcnemars():
    first = np.array([True] * 9 + [False] + [True] * 90)
    second = np.append(~first[:10], first[10:])
    mean, low, high, p = paired_difference(second.astype(int) - first, np.ones(100))
    assert (mean, p) == pytest.approx((-8, mcnemar(first, second)[2]))
    assert (low, high) == pytest.approx((-14.0, -2.0), abs=0.01)


def test_a_case_that_seeds_share_counts_once():
    gains, trials = np.array([1] * 9 + [-1] + [0] * 90), np.ones(100, int)
    assert paired_difference(3 * gains, 3 * trials) == pytest.approx(
        paired_difference(gains, trials)
    )
    assert paired_difference(np.array([2, 1, 1]), np.full(3, 2))[3] == pytest.approx(2 / 8)


def test_a_sweep_compares_its_jobs_and_takes_a_recipe_of_ones_own(toy, tmp_path):
    (tmp_path / "mine" / "recipe").mkdir(parents=True)
    (tmp_path / "mine/recipe/blind.yaml").write_text(
        "defaults: [paper]\nname: blind\ntemplates: [bias]"
    )
    sweep = ["-m", "--config-dir", "mine", "recipe=blind,paper", "seed=0,1", "hydra.sweep.dir=out"]
    result = run([*TRAIN, *sweep, *toy[:3]], cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    table = (tmp_path / "out/summary.md").read_text("utf-8").split("Paired comparisons")[1]
    [row] = [line.split("|") for line in table.splitlines() if "within" in line]
    first, second, _, _, gain, interval, p = map(str.strip, row[1:-1])
    low, high = map(float, interval.split(" to "))
    assert (first, second) == ("recipe=blind", "recipe=paper")
    assert 10 < low < float(gain) < high and float(p) < 1e-6
