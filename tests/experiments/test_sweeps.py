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
    assert "±" in (serial / "summary.md").read_text("utf-8").split("| sup_unsup")[1]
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


def test_tensorboard_names_curves_by_the_swept_values_and_tabulates_every_run(
    tmp_path, serial, experiment, toy
):
    assert (serial / "2/tensorboard/winnow sup_only corruption=0.4 seed=0").is_dir()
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
    summarise(tmp_path / "old", [tmp_path / "old/0", tmp_path / "old/1"])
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
