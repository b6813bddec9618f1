import os
from functools import partial
from pathlib import Path

import hydra
import pytest
import torch
from hypothesis import HealthCheck, settings

from tests.accelerator import simulated_cuda
from tests.support import FIXED_MODEL, TOY_SETS, examples_of, fixed_checker, toy_text, unavailable
from winnow_torch import WinnowError
from winnow_torch.app.configs import settings_of
from winnow_torch.app.main import start
from winnow_torch.checker.language_model.files import verified_folder
from winnow_torch.cli.main import main
from winnow_torch.corpora.nltk_data import installed
from winnow_torch.model.file import load_model
from winnow_torch.project import pipelines
from winnow_torch.project.config import config_for
from winnow_torch.runs.settings import CONFIG_DIR

_COMMON = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", derandomize=True, max_examples=100, **_COMMON)
settings.register_profile("long", max_examples=5000, **_COMMON)
settings.load_profile("quick")  # `pytest --hypothesis-profile long` fuzzes at length


@pytest.fixture(scope="session", autouse=True)
def private_setup(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        usual = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "huggingface"
        patch.setenv("HF_HOME", os.environ.get("HF_HOME", str(usual)))
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("XDG_CONFIG_HOME", str(tmp_path_factory.mktemp("config")))
        patch.setattr(pipelines, "BUNDLED_MODEL", FIXED_MODEL)
        yield


def pytest_addoption(parser):
    parser.addoption("--accelerator", default="simulated", choices=["simulated", "cuda", "mps"])


@pytest.fixture
def accelerator(request):
    """A stand-in, unless `make gpu-check` names a real one."""
    if (name := request.config.getoption("accelerator")) != "simulated":
        yield torch.device(name)
        return
    with simulated_cuda():
        yield torch.device("cuda")


@pytest.fixture(params=["cpu", "accelerator"])
def device(request, monkeypatch):
    """Both ways to take a step: here the CPU selects the rows that teach even in a small batch."""
    if request.param == "accelerator":
        return request.getfixturevalue("accelerator")
    monkeypatch.setattr("winnow_torch.learn.batches._FEW_ENTRIES", 0)
    return torch.device("cpu")


@pytest.fixture
def examples_on(device):
    return partial(examples_of, device=device)


@pytest.fixture(scope="session")
def paper_corpora():
    if not all(map(installed, ("brown", "conll2000", "treebank"))):
        unavailable("needs Brown and the WSJ: run `make run` once, or set NLTK_DATA")


@pytest.fixture(scope="session")
def language_model_folder():
    """From the user's own cache, or downloaded into it."""
    try:
        return verified_folder(load_model(FIXED_MODEL).second_judge, None, may_download=True)
    except (ImportError, WinnowError) as error:
        unavailable(f"needs the language model: {error}")


@pytest.fixture(scope="session")
def toy(tmp_path_factory):
    """Overrides for a run on small synthetic corpora, without tags."""
    folder = tmp_path_factory.mktemp("toy")
    (folder / "train.txt").write_text(toy_text(1500))
    (folder / "test.txt").write_text(toy_text(600, seed=1))
    templates = "recipe.templates=['word[-5:5]','word[-1]','word[1]','word[1] word[2]']"
    return [
        f"train_corpus={folder}/train.txt",
        f"test_corpus={folder}/test.txt",
        TOY_SETS,
        templates,
    ]


@pytest.fixture(scope="session")
def checker():
    return fixed_checker()


@pytest.fixture
def winnow(capsys, tmp_path, monkeypatch):
    """Run the command in this process, in an empty folder. Gives status, output and errors."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONSAFEPATH", "")  # the command sets it, and this undoes that

    def call(*arguments):
        config_for.cache_clear()
        return main(list(map(str, arguments))), *capsys.readouterr()

    return call


@pytest.fixture
def compose():
    def settings(*overrides):
        with hydra.initialize_config_dir(str(CONFIG_DIR), version_base="1.3"):
            return settings_of(hydra.compose("config", list(overrides)))

    return settings


@pytest.fixture
def experiment(compose, tmp_path_factory):
    """Run in this process. Gives the run's folder."""

    def call(*overrides):
        folder = tmp_path_factory.mktemp("run")
        start(compose(*overrides), folder)
        return folder

    return call
