import shutil

import hydra
import pytest
from hydra.experimental.callback import Callback
from omegaconf import OmegaConf
from tensorboard.backend.event_processing.data_provider import MultiplexerDataProvider
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator
from tensorboard.backend.event_processing.plugin_event_multiplexer import EventMultiplexer
from tensorboard.context import RequestContext
from tensorboard.plugins.base_plugin import TBContext
from tensorboard.plugins.hparams.backend_context import Context

from tests.support import ROOT, TRAIN, kill_when, read_rows, run, toy_text
from winnow_torch import Checker
from winnow_torch.experiments.reporting.summary import summarise
from winnow_torch.experiments.results import Result
from winnow_torch.experiments.results import read_rows as stored_rows
from winnow_torch.runs.jobs import Finished

GRID = ["experiment=sup_unsup", "corruption=0,0.4", "seed=0,1", "recipe=strong"]


def sweep(folder, *overrides):
    result = run([*TRAIN, "-m", *overrides, f"hydra.sweep.dir={folder}"], cwd=folder.parent)
    assert result.returncode == 0, result.stderr
    return folder


@pytest.fixture(scope="module")
def serial(tmp_path_factory, toy):
    return sweep(tmp_path_factory.mktemp("serial"), *GRID, *toy)


def test_a_sweep_leaves_merged_results_a_summary_and_figure_1(serial):
    rows = read_rows(serial / "results.csv")
    assert rows == [row for job in range(4) for row in read_rows(serial / f"{job}/results.csv")]
    assert "±" in (serial / "summary.md").read_text("utf-8").split("| sup_unsup 40%")[1]
    assert (serial / "figure1.png").exists()
    events = EventAccumulator(str(serial / "tensorboard" / "winnow sup_unsup")).Reload()
    assert [point.step for point in events.Scalars("accuracy_against_corruption/overall")] == [
        0,
        40,
    ]


@pytest.mark.parametrize("launcher", ["cores", "slurm_local"])
def test_a_launcher_gives_the_serial_summary(tmp_path, toy, serial, launcher):
    folder = sweep(tmp_path / "sweep", *GRID, *toy, f"hydra/launcher={launcher}")
    for name in ("results.csv", "summary.md"):
        assert (folder / name).read_bytes() == (serial / name).read_bytes()
    assert_done_once(folder)


def logs_of(folder):
    return "".join(path.read_text("utf-8") for path in folder.glob("*/train.log"))


def tables_in(folder):
    """The summary's, by heading, each as dicts."""
    tables = {}
    for section in (folder / "summary.md").read_text("utf-8").split("\n## "):
        lines = [line[1:-1].split("|") for line in section.splitlines() if line.startswith("|")]
        header, _, *rows = ([cell.strip() for cell in line] for line in lines)
        tables[section.splitlines()[0]] = [dict(zip(header, row, strict=True)) for row in rows]
    return tables


def test_each_piece_of_work_is_done_once_and_nothing_is_left_behind(serial):
    assert_done_once(serial)
    assert not list(serial.glob(".winnow*")) and not list(serial.glob("*/*.png"))


def assert_done_once(folder):
    assert logs_of(folder).count("sup_only: training") == 2  # for each seed
    assert logs_of(folder).count("sup_unsup: training") == 4


def test_a_job_gives_what_it_gives_alone(tmp_path, toy, experiment):
    grid = ["recipe.alpha=1.2,2", "adapt_fraction=0.1,0.5", "recipe.pruning=minimal,chi_square"]
    fixed = [*toy[:3], "experiment=sup_unsup", "recipe=strong", "recipe.passes=2"]
    folder = sweep(tmp_path / "sweep", *grid, *fixed)
    assert logs_of(folder).count("Inducing word classes") == 1
    assert logs_of(folder).count("sup_only: training") == 4
    for job in (folder / "3", folder / "7"):
        alone = experiment(*OmegaConf.load(job / ".hydra/overrides.yaml"))
        for name in ("results.csv", "cases.csv"):
            assert (job / name).read_bytes() == (alone / name).read_bytes()


def test_the_summary_opens_with_the_ranked_settings(tmp_path, toy):
    grid = ["recipe.window=1,6", "recipe.passes=1,2", "cap=5000,6000", "train_fraction=0.03"]
    folder = sweep(tmp_path / "sweep", *toy[:3], *grid, "seed=0,1", "plots=true")
    tables = tables_in(folder)
    ranking = tables["# Sweep"]
    figures = [float(row["Winnow"]) for row in ranking]
    assert len(figures) == 8 and figures == sorted(figures, reverse=True) != sorted(figures)
    assert [row["Rank"] for row in ranking[:2]] == ["1", "1"]  # neither cap is reached
    for row, figure in zip(ranking, figures, strict=True):
        low, high = map(float, row["95% interval"].split(" to "))
        assert low < figure <= high <= 100 and row["Naive Bayes"]
    pairs = tables["Paired comparisons"]
    assert pairs and all(row["A"][-4:] == row["B"][-4:] for row in pairs)
    assert "orruption" not in (folder / "summary.md").read_text("utf-8")
    plots = {f"by_{key}.png" for key in ("recipe.window", "recipe.passes", "cap")}
    assert {path.name for path in folder.glob("*.png")} == {*plots, "accuracy.png"}
    assert (folder / "0/accuracy.png").exists()
    runs = {path.name for path in folder.glob("tensorboard/naive_bayes within*")}
    assert runs == {f"naive_bayes within recipe.window={window}" for window in (1, 6)}


def test_tensorboard_gets_each_mean_curve_once(serial):
    runs = [path.name for path in serial.glob("**/tensorboard/winnow*")]
    assert sorted(runs) == [f"winnow sup_{x}" for x in ("only", "unsup", "unsup 0%", "unsup 40%")]
    events = EventAccumulator(str(serial / "tensorboard/winnow sup_unsup 40%")).Reload()
    [row] = [row for row in tables_in(serial)["# Sweep"] if row["corruption"] == "0.4"]
    last = events.Scalars("accuracy/overall")[-1].value
    assert last == pytest.approx(float(row["Winnow"]), abs=0.005)


def test_adapting_is_tested_against_supervised_learning(tmp_path, toy):
    grid = ["experiment=sup_unsup", "corruption=0,0.9", "train_fraction=0.01"]
    tables = tables_in(sweep(tmp_path / "sweep", *toy, *grid))
    rows = tables["Sup/unsup against supervised learning alone"]
    clean, corrupted = (row for row in rows if row["System"] == "Winnow")
    assert float(clean["Gain"]) > 0 > float(corrupted["Gain"]) and float(corrupted["p"]) < 0.05
    assert "Naive Bayes" in {x["Against"] for x in tables["Winnow against the Bayesian systems"]}


def test_optuna_searches_on_validation_cases(tmp_path, toy):
    search = [*toy, "hydra/sweeper=search", "hydra.sweeper.n_trials=4", "train_fraction=0.1"]
    folder = sweep(tmp_path / "sweep", *search, "recipe.margin=0", "recipe.passes=range(1,3)")
    best = OmegaConf.load(folder / "optimization_results.yaml")
    ranking = tables_in(folder)["# Sweep"]
    assert len(ranking) == 4 and set(best.best_params) >= {"recipe.alpha", "recipe.passes"}
    assert best.best_value == pytest.approx(float(ranking[0]["Winnow"]), abs=0.005)
    assert OmegaConf.load(folder / "0/.hydra/config.yaml").validation
    refused = run([*TRAIN, "-m", *search, "validation=false"], cwd=tmp_path)
    assert refused.returncode == 2 and "test cases" in refused.stderr


@pytest.mark.parametrize(
    ("overrides", "named"),
    [
        (["recipe.alpha=1.5,0.5"], "alpha"),
        (["alpha=1.2,1.3"], "recipe.alpha?"),
        (["recipe.theta=1,0.1", "recipe.margin=0.2"], "margin"),
        (["seed=0,1", "hydra.sweep.subdir=same"], "a folder of its own"),
    ],
)
def test_no_job_starts_if_a_later_one_is_wrong(tmp_path, toy, overrides, named):
    result = run([*TRAIN, "-m", *toy, *overrides], cwd=tmp_path)
    [line] = result.stderr.splitlines()
    assert result.returncode == 2 and named in line
    assert not list(tmp_path.iterdir())


def test_a_sweep_needs_no_hydra_folders_and_no_fixed_working_folder(tmp_path, toy):
    shutil.copy(toy[0].partition("=")[2], tmp_path / "text.txt")
    hydras = ["hydra.output_subdir=null", "hydra.job.chdir=true", "hydra.sweep.dir=out"]
    command = [*TRAIN, "-m", *toy, "train_corpus=text.txt", "recipe.passes=1,2", *hydras]
    assert run(command, cwd=tmp_path).returncode == 0
    assert len(tables_in(tmp_path / "out")["# Sweep"]) == 2


def test_finished_results_are_never_written_over(serial, toy):
    before = {path: path.read_bytes() for path in serial.rglob("*") if path.is_file()}
    for where in (["-m", "seed=5,6", f"hydra.sweep.dir={serial}"], [f"hydra.run.dir={serial}/0"]):
        result = run([*TRAIN, *where, *toy])
        assert result.returncode == 2 and "would be lost" in result.stderr
    assert before == {path: path.read_bytes() for path in serial.rglob("*") if path.is_file()}


def test_only_the_gpu_launcher_asks_slurm_for_a_gpu():
    for launcher, gres in (("slurm", "null"), ("slurm_gpu", "gpu:1")):
        config = run([*TRAIN, f"hydra/launcher={launcher}", "--cfg", "hydra"]).stdout
        assert "SlurmLauncher" in config
        assert f"gres: {gres}" in config


def test_workers_can_tokenize_a_folder_with_a_cold_cache(tmp_path, toy):
    (tmp_path / "text").mkdir()
    for number in range(3):  # each is large enough for an entry of its own in the cache
        (tmp_path / f"text/{number}.txt").write_text(toy_text(50, number + 5) + " " * (8 << 20))
    extra = [f"extra_corpus={tmp_path}/text", f"cache_dir={tmp_path}/cache"]
    folder = sweep(tmp_path / "sweep", *toy, *extra, "seed=0,1", "hydra/launcher=cores")
    assert {row["seed"] for row in read_rows(folder / "results.csv")} == {"0", "1"}


def test_tensorboard_names_rows_by_the_swept_values_and_tabulates_every_run(
    tmp_path, serial, experiment, toy
):
    assert (serial / "2/tensorboard/final corruption=0.4 seed=0").is_dir()
    shutil.copytree(serial, tmp_path / "sweep")
    shutil.copytree(experiment(*toy, "recipe=strong"), tmp_path / "single")
    events = EventMultiplexer().AddRunsFromDirectory(str(tmp_path)).Reload()
    board = Context(TBContext(data_provider=MultiplexerDataProvider(events, str(tmp_path))))
    request = (RequestContext(), "")
    table = board.experiment_from_metadata(*request, True, board.hparams_metadata(*request), None)
    columns = sorted(table.hparam_infos, key=lambda column: (not column.differs, column.name))
    assert [column.name for column in columns[:3]] == ["corruption", "experiment", "seed"]
    assert "cache_dir" not in [column.name for column in columns]
    assert table.metric_infos[0].name.tag == "final/accuracy"
    rows = events.PluginRunToTagToContent("hparams")
    assert [len(events.Tensors(row, "final/accuracy")) for row in rows] == [1] * 5


def test_the_folders_of_the_first_release_still_open(tmp_path):
    shutil.copytree(ROOT / "tests/data/release-1-sweep", tmp_path / "old")
    saved = OmegaConf.load(tmp_path / "old/0/.hydra/hydra.yaml")
    assert isinstance(hydra.utils.instantiate(saved.hydra.callbacks.summary), Callback)
    merged = (tmp_path / "old/results.csv").read_bytes()
    (tmp_path / "old/results.csv").unlink()
    folders = (tmp_path / "old/0", tmp_path / "old/1")
    results = [Result(stored_rows(folder / "results.csv"), [], {}) for folder in folders]
    summarise(tmp_path / "old", [Finished(tmp_path, (), result) for result in results])
    assert (tmp_path / "old/results.csv").read_bytes() == merged

    (tmp_path / "text.txt").write_text(toy_text(300))
    again = ["--config-path", tmp_path / "old/0/.hydra", "hydra.run.dir=again"]
    assert run([*TRAIN, *again], cwd=tmp_path).returncode == 0
    old, new = (read_rows(tmp_path / name / "results.csv") for name in ("old/0", "again"))
    assert [row["cases"] for row in old] == [row["cases"] for row in new]


def test_parts_add_up_to_the_whole_and_other_swept_keys_get_a_column(tmp_path, toy, experiment):
    folder = sweep(tmp_path / "sweep", *toy, "parts=2", "part=0,1", "train_fraction=0.5,0.8")
    rows = [row for row in read_rows(folder / "results.csv") if row.pop("train_fraction") == "0.8"]
    assert sorted(rows, key=str) == sorted(read_rows(experiment(*toy) / "results.csv"), key=str)


def test_a_checker_is_the_same_in_one_job_in_parts_and_after_a_kill(tmp_path, experiment):
    # Any language written with spaces: here, English in Greek letters.
    greek = str.maketrans("abcdefghiklmnoprstuwy", "αβψδεφγηικλμνοπρστθωυ")
    (tmp_path / "text").write_text(toy_text(4000).translate(greek), "utf-8")
    sets = "than; then\npeace; piece\nmaybe; may be\nold; new; tall"
    (tmp_path / "sets").write_text(sets.translate(greek), "utf-8")
    overrides = ["experiment=checker", f"train_corpus={tmp_path}/text", f"cache_dir={tmp_path}"]
    overrides.append(f"confusion_sets={tmp_path}/sets")

    whole = experiment(*overrides) / "model.safetensors"
    wrong, right = (f"old cats say it is taller {w} the dog by a tree." for w in ("then", "than"))
    assert Checker(whole).fix(wrong.translate(greek), unsafe=True) == right.translate(greek)

    parts = sweep(tmp_path / "sweep", *overrides, "parts=2", "part=0,1")
    assert (parts / "model.safetensors").read_bytes() == whole.read_bytes()

    command = [*TRAIN, *overrides, f"hydra.run.dir={tmp_path}/run"]
    kill_when(command, lambda: any(tmp_path.glob("checkpoints/[!.]*.safetensors")))
    assert run(command).returncode == 0
    assert (tmp_path / "run/model.safetensors").read_bytes() == whole.read_bytes()
