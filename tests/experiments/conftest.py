import hydra
import pytest

from winnow_torch.experiments.run import run
from winnow_torch.experiments.settings import CONFIG_DIR, from_config


@pytest.fixture
def compose():
    def settings(*overrides):
        with hydra.initialize_config_dir(str(CONFIG_DIR), version_base="1.3"):
            return from_config(hydra.compose("config", list(overrides)))

    return settings


@pytest.fixture
def experiment(compose, tmp_path_factory):
    """Run in this process. Gives the run's folder."""

    def call(*overrides):
        folder = tmp_path_factory.mktemp("run")
        run(compose(*overrides), folder)
        return folder

    return call
