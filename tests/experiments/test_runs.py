import json
import sys

import hydra
import numpy as np
import pytest
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from tests.support import ROOT, TRAIN, kill_when, read_rows, run, sentences_of
from winnow_torch import WinnowError
from winnow_torch.app.configs import settings_of
from winnow_torch.corpora import nltk_data
from winnow_torch.experiments.reporting.published import _TABLES, published
from winnow_torch.experiments.reporting.statistics import mcnemar, wilson_interval
from winnow_torch.experiments.splits import Splits
from winnow_torch.runs.settings import CONFIG_DIR
from winnow_torch.runs.tables import markdown

COLUMNS = "experiment,seed,corruption,condition,system,confusion_set,features,cases,correct"


def overall(rows, condition, system):
    chosen = [row for row in rows if (row["condition"], row["system"]) == (condition, system)]
    return 100 * sum(int(r["correct"]) for r in chosen) / sum(int(r["cases"]) for r in chosen)


@pytest.mark.parametrize(
    ("name", "conditions", "plot"),
    [
        ("pruned_vs_unpruned", {"pruned", "unpruned"}, "accuracy.png"),
        ("across_corpus", {"within", "across"}, "accuracy.png"),
        ("sup_unsup", {"sup_only", "sup_unsup", "incremental"}, "accuracy.png"),
        ("corruption_curve", {"sup_only", "sup_unsup"}, "figure1_by_set.png"),
    ],
)
def test_an_experiment_writes_results_a_report_and_plots(experiment, toy, name, conditions, plot):
    folder = experiment(f"experiment={name}", *toy)
    rows = read_rows(folder / "results.csv")
    assert ",".join(rows[0]) == COLUMNS
    assert {row["condition"] for row in rows} == conditions
    assert {row["system"] for row in rows} == {"baseline", "naive_bayes", "bayes", "winnow"}
    assert all(overall(rows, condition, "winnow") > 90 for condition in conditions)
    report = (folder / "report.md").read_text("utf-8")
    assert all(part in report for part in ("McNemar", "Confidence intervals", r"\_\_ of", plot))
    assert "paper's" not in report
    assert (folder / plot).read_bytes().startswith(b"\x89PNG")


def test_tensorboard_gets_curves_that_end_at_the_result(experiment, toy):
    folder = experiment(*toy)
    events = EventAccumulator(str(folder / "tensorboard" / "winnow across")).Reload()
    wanted = {"accuracy_by_set/than_then", "mistakes/beta_0.5", "vote_weight/beta_0.9", "gamma"}
    assert wanted <= set(events.Tags()["scalars"])
    final = overall(read_rows(folder / "results.csv"), "across", "winnow")
    assert events.Scalars("accuracy/overall")[-1].value == pytest.approx(final)
    assert events.Scalars("gamma")[0].value > events.Scalars("gamma")[-1].value
    bayes = EventAccumulator(str(folder / "tensorboard" / "bayes across")).Reload()
    level = overall(read_rows(folder / "results.csv"), "across", "bayes")
    assert [(point.step, point.value) for point in bayes.Scalars("accuracy/overall")] == [
        (point.step, pytest.approx(level)) for point in events.Scalars("accuracy/overall")
    ]
    assert json.loads((folder / "run.json").read_text())["device"] in ("cpu", "cuda", "mps")


def test_a_learning_curve_has_a_point_for_each_size(experiment, toy):
    folder = experiment("experiment=learning_curve", "text_fractions=[0.01,1]", *toy)
    events = EventAccumulator(str(folder / "tensorboard" / "winnow within")).Reload()
    small, large = events.Scalars("accuracy_against_words/overall")
    assert large.step == 100 * small.step
    assert large.value > small.value
    assert (folder / "learning_curve.png").exists()


def test_an_adaptation_curve_runs_from_no_words_to_table_3(experiment, toy):
    small = [*toy, "train_fraction=0.01", "corruption=[0,0.4]"]
    folder = experiment("experiment=adaptation_curve", "text_fractions=[0.1,1]", *small)
    table = read_rows(experiment("experiment=sup_unsup", *small) / "results.csv")
    clean = [row for row in table if row["corruption"] == "0.0"]
    events = EventAccumulator(str(folder / "tensorboard" / "winnow sup_unsup 0%")).Reload()
    none, some, whole = events.Scalars("accuracy_against_words/overall")
    assert (none.step, 10 * some.step) == (0, whole.step)
    assert none.value == pytest.approx(overall(clean, "sup_only", "winnow"))
    assert whole.value == pytest.approx(overall(clean, "sup_unsup", "winnow"))
    assert whole.value > none.value
    report = (folder / "report.md").read_text("utf-8")
    assert "against supervised learning alone" in report and "adaptation_curve.png" in report


def test_other_text_is_adapted_to_less_the_test_sentences(compose, toy):
    text = toy[1].removeprefix("test_corpus=")
    usual = Splits.of(compose(*toy))
    splits = Splits.of(compose(*toy, "experiment=sup_unsup", f"adapt_corpus={text}"))
    assert sentences_of(splits.across) == sentences_of(usual.across)
    assert not set(sentences_of(splits.adapt)) & set(sentences_of(splits.across))
    splits = Splits.of(compose(*toy, "experiment=sup_unsup", toy[0].replace("train", "adapt", 1)))
    assert len(sentences_of(splits.adapt)) > len(sentences_of(usual.adapt))


def test_text_without_spaces_is_refused_until_it_is_split(experiment, tmp_path):
    lines = ["我们 今天 在 学校 里 认真 地 学习 。", "他 买 的 那 本 书 非常 有 意思 。"] * 50
    overrides = [f"train_corpus={tmp_path}/text", "test_corpus=null", "confusion_sets=['的,地']"]
    (tmp_path / "text").write_text("\n".join(lines).replace(" ", ""), "utf-8")
    with pytest.raises(WinnowError, match="no spaces between its words"):
        experiment(*overrides)
    (tmp_path / "text").write_text("\n".join(lines), "utf-8")
    assert {row["condition"] for row in read_rows(experiment(*overrides) / "results.csv")} == {
        "within"
    }


def test_another_language_gets_no_english_tags(paper_corpora, experiment, tmp_path, caplog):
    lines = ["Ich glaube, dass er in die Stadt geht.", "Wir haben das Haus am See gekauft."] * 50
    (tmp_path / "text").write_text("\n".join(lines))
    experiment(f"train_corpus={tmp_path}/text", "confusion_sets=[[das,dass]]")
    assert "using no tags" in caplog.text and "wsj has no test case" in caplog.text
    caplog.clear()
    report = (experiment("train_fraction=0.1") / "report.md").read_text("utf-8")
    assert "no tags" not in caplog.text and "`" not in report
    for line in report.splitlines():
        features = [x.partition(" (+")[0].strip() for x in line.split(" | ")[-1].split(" · ")]
        assert len(set(features)) == len(features)


@pytest.mark.parametrize(
    "arguments", [["seed=1", "-cd", "x"], ["-cd", "x", "seed=1"], ["-cd", "x"]]
)
def test_under_torchrun_later_ranks_read_the_same_arguments(tmp_path, arguments):
    (tmp_path / "x").mkdir()
    rank = {"RANK": "1", "TORCHELASTIC_RUN_ID": "a"}
    result = run([*TRAIN, *arguments, "--cfg", "hydra"], cwd=tmp_path, env=rank)
    assert result.returncode == 0 and "level: ERROR" in result.stdout


def test_one_seed_gives_one_result(experiment, toy):
    runs = [experiment("experiment=sup_unsup", f"seed={seed}", *toy) for seed in (1, 1, 2)]
    first, again, other = (
        [r["cases"] + r["correct"] for r in read_rows(f / "results.csv")] for f in runs
    )
    assert first == again != other


def test_adapting_to_wholly_corrupted_text_hurts(experiment, toy):
    overrides = ("experiment=sup_unsup", "corruption=1", "train_fraction=0.05")
    rows = read_rows(experiment(*overrides, *toy) / "results.csv")
    assert overall(rows, "sup_unsup", "winnow") < 50 < overall(rows, "sup_only", "winnow")


@pytest.mark.parametrize("recipe", ["paper", "online", "strong"])
def test_sets_without_cases_are_listed_and_tags_are_optional(
    experiment, toy, recipe, monkeypatch, caplog
):
    monkeypatch.setattr(nltk_data, "installed", lambda package: None)
    sets = "confusion_sets=[[xx,yy],['@sum',zz]]"
    folder = experiment("experiment=sup_unsup", f"recipe={recipe}", *toy[:2], sets)
    assert (
        "Too few cases to train or test (sup_only): xx, yy;" in (folder / "report.md").read_text()
    )
    assert "using no tags" in caplog.text
    assert read_rows(folder / "results.csv")[1]["confusion_set"] == "'@sum, zz"


@pytest.mark.parametrize("validation", [False, True])
def test_no_test_sentence_is_trained_on_even_if_the_corpora_overlap(compose, toy, validation):
    text = toy[0].removeprefix("train_corpus=")
    overrides = [*toy, f"test_corpus={text}", f"extra_corpus={text}"]
    splits = Splits.of(compose(*overrides, f"validation={validation}"))
    real = Splits.of(compose(*overrides))
    tested = set(sentences_of(splits.within + splits.across))
    assert len(tested) > 200
    assert not tested & set(sentences_of(splits.train + splits.adapt))
    assert bool(tested & set(sentences_of(real.within + real.across))) != validation


def test_the_training_corpus_is_repeated_only_beside_extra_text(compose, toy, tmp_path):
    (tmp_path / "extra.txt").write_text("One more sentence.\n")
    own = sentences_of(Splits.of(compose(*toy, "recipe.repeats=3")).train)
    assert own == sentences_of(Splits.of(compose(*toy)).train)
    settings = compose(*toy, "recipe.repeats=3", f"extra_corpus={tmp_path}/extra.txt")
    assert sentences_of(Splits.of(settings).train) == [*own * 3, "one more sentence ."]


@pytest.mark.parametrize(
    ("override", "named"),
    [
        ("recipe.betas=[0.5,1.5]", "betas"),
        ("confusion_sets=[[alone]]", "alone"),
        ("train_corpus=/no/such/text", "/no/such/text"),
        ("train_corpus=EMPTY", "is empty"),
        ("corruption=5", "corruption"),
        ("seed=one", "seed"),
        ("device=abacus", "device"),
        ("experiment=nothing", "nothing"),
        ("sed=1", "Did you mean seed?"),
        ("recipe.gamma=0.9", "Did you mean recipe.final_gamma?"),
        ("+alpha=1.3", "Did you mean recipe.alpha?"),
        ("recipe.betas=0.7", "recipe.betas=[0.7]"),
        ("confusion_sets=[[ou,où]]", "quotes of its own"),
        ("recipe.window=3", "has no effect"),
        ("adapt_corpus=brown", "only for"),
        ("recipe.templates=[word[-10:10]]", "quotes of its own"),
    ],
)
def test_a_wrong_setting_gets_one_line(tmp_path, toy, override, named):
    (tmp_path / "EMPTY").touch()
    result = run([*TRAIN, *toy, override], cwd=tmp_path)
    assert result.returncode == 2
    [line] = result.stderr.splitlines()
    assert named in line


def test_a_killed_run_ends_with_the_same_result(tmp_path, toy, experiment):
    overrides = [*toy, "recipe.passes=30", "recipe.averaging=0.9", f"cache_dir={tmp_path}"]
    command = [*TRAIN, *overrides, f"hydra.run.dir={tmp_path}/run"]
    kill_when([*command, "checkpoint_seconds=0"], lambda: any(tmp_path.glob("checkpoints/[!.]*")))
    assert "Resuming" in run(command).stdout
    assert not any(tmp_path.glob("checkpoints/[!.]*"))
    assert read_rows(tmp_path / "run/results.csv") == read_rows(
        experiment(*overrides) / "results.csv"
    )


def test_the_papers_results_hold_on_brown_and_the_wsj(paper_corpora, experiment, capsys):
    rows = [
        row for seed in range(5) for row in read_rows(experiment(f"seed={seed}") / "results.csv")
    ]
    assert "(97.1)" in capsys.readouterr().out
    assert all(int(row["cases"]) > 20 for row in rows if "'" in row["confusion_set"])
    assert overall(rows, "within", "bayes") == pytest.approx(93.8, abs=0.7)
    assert overall(rows, "within", "winnow") >= 95.1
    assert overall(rows, "across", "winnow") >= 92.3


def test_the_published_tables_give_the_papers_overall_figures():
    figures = [
        published(c, "winnow", 0.05, _TABLES) for c in ("pruned", "within", "across", "sup_unsup")
    ]
    assert figures == pytest.approx([93.7, 97.1, 94.7, 96.9], abs=0.05)


def test_statistics_equal_values_worked_out_by_hand():
    assert wilson_interval(8, 10) == pytest.approx((49.02, 94.33), abs=0.01)
    first = np.array([True] * 9 + [False])
    assert mcnemar(first, ~first) == (9, 1, pytest.approx(22 / 1024))


def test_users_text_stays_text_in_a_report():
    table = markdown([["a"], ["<b>|*x* [y](z) \x1b[31m"]])
    assert table.splitlines()[2] == r"| \<b\>\|\*x\* \[y\](z) \\x1b\[31m |"


def test_a_table_is_printed_whatever_the_outputs_encoding(tmp_path, toy):
    (tmp_path / "sets.txt").write_text("than, then\nкот, код", "utf-8")
    command = [*TRAIN, *toy, "confusion_sets=sets.txt", "hydra.run.dir=run"]
    result = run(command, cwd=tmp_path, env={"PYTHONIOENCODING": "cp1252"})
    assert (result.returncode, result.stderr) == (0, "")
    assert r"\u043a" in result.stdout
    assert "Device: " in result.stdout
    assert "кот, код" in (tmp_path / "run/report.md").read_text("utf-8")


def test_the_gpu_check_can_be_rehearsed_on_the_cpu(toy):
    script, text = ROOT / "benchmarks/gpu_check.py", toy[0].partition("=")[2]
    options = ["--device=cpu", "--no-tests", f"--text={text}", "recipe.passes=1"]
    result = run([sys.executable, script, *options, *toy])
    assert result.returncode == 0, result.stderr
    assert "A rehearsal without a GPU" in result.stdout
    rows = [line.split("|") for line in result.stdout.splitlines() if "% right" in line]
    assert len(rows) == 6 and all(float(row[2].split()[2].rstrip("%")) > 90 for row in rows)


@pytest.mark.parametrize(
    ("overrides", "cap"),
    [([], 50_000), (["recipe=strong"], 1_000_000), (["recipe=strong", "cap=null"], None)],
)
def test_the_cap_follows_the_recipe_unless_it_is_set(overrides, cap):
    with hydra.initialize_config_dir(str(CONFIG_DIR), version_base="1.3"):
        assert settings_of(hydra.compose("config", overrides)).cap == cap


def test_stored_settings_with_retired_keys_still_open():
    retired = [
        "+any_word.safe_per_10000=0.6",
        "checker.slip_rates_file=${words:english_slip_rates.txt}",
    ]
    with hydra.initialize_config_dir(str(CONFIG_DIR), version_base="1.3"):
        stored = hydra.compose("config", ["experiment=any_word", *retired])
        assert settings_of(stored) == settings_of(hydra.compose("config", ["experiment=any_word"]))
