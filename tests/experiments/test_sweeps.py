import pytest
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from tests.support import TRAIN, kill_when, read_rows, run, toy_text
from winnow_torch import Checker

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
    events = EventAccumulator(str(serial / "tensorboard" / "winnow_sup_unsup")).Reload()
    assert [point.step for point in events.Scalars("accuracy_against_corruption/overall")] == [
        0,
        40,
    ]


@pytest.mark.parametrize("launcher", ["cores", "slurm_local"])
def test_a_launcher_gives_the_serial_summary(tmp_path, toy, serial, launcher):
    folder = sweep(tmp_path / "sweep", *GRID, *toy, f"hydra/launcher={launcher}")
    for name in ("results.csv", "summary.md"):
        assert (folder / name).read_bytes() == (serial / name).read_bytes()


def test_the_slurm_config_composes():
    assert "SlurmLauncher" in run([*TRAIN, "hydra/launcher=slurm", "--cfg", "hydra"]).stdout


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
    assert Checker(whole).fix(wrong.translate(greek)) == right.translate(greek)

    parts = sweep(tmp_path / "sweep", *overrides, "parts=2", "part=0,1")
    assert (parts / "model.safetensors").read_bytes() == whole.read_bytes()

    command = [*TRAIN, *overrides, f"hydra.run.dir={tmp_path}/run"]
    kill_when(command, lambda: any(tmp_path.glob("checkpoints/[!.]*.safetensors")))
    assert run(command).returncode == 0
    assert (tmp_path / "run/model.safetensors").read_bytes() == whole.read_bytes()
