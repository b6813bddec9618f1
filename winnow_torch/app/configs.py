"""From a composed config to checked settings."""

from collections.abc import Iterable
from typing import Any

from omegaconf import DictConfig, OmegaConf

from winnow_torch.errors import WinnowError, require
from winnow_torch.runs.settings import EXPERIMENTS, Settings

_LISTS = ("recipe.betas", "recipe.templates", "text_fractions")


def settings_of(config: DictConfig, overrides: Iterable[str] = ()) -> Settings:
    """The paper's experiments import nothing of a checker's training."""
    _check_lists(config)
    if any(line.startswith("recipe.window=") for line in overrides):
        _check_window(config)
    schema = Settings
    if config.get("checker") is None:
        wanted = f"checker, any_word or one of {', '.join(EXPERIMENTS)}"
        require(config.experiment in EXPERIMENTS, "experiment", config.experiment, wanted)
    else:
        schema = training_schema()
    own = OmegaConf.masked_copy(config, [str(key) for key in config if key != "hydra"])
    settings = OmegaConf.to_object(OmegaConf.merge(OmegaConf.structured(schema), _upgraded(own)))
    assert isinstance(settings, Settings)
    return settings


def _upgraded(config: DictConfig) -> Any:
    """The settings that an earlier release stored in a run folder, as today's."""
    values: Any = OmegaConf.to_container(config)
    (values.get("any_word") or {}).pop("safe_per_10000", None)
    if (values.get("checker") or {}).get("slip_rates_file") == "${words:english_slip_rates.txt}":
        del values["checker"]["slip_rates_file"]  # fitted rates have taken its place
    return values


def training_schema() -> type[Settings]:
    from winnow_torch.training.settings import TrainingSettings

    return TrainingSettings


def _check_lists(config: DictConfig) -> None:
    for key in _LISTS:
        value = OmegaConf.select(config, key)
        if isinstance(value, str | int | float):
            raise WinnowError(f"{key} must be a list, as in {key}=[{value!r}]")


def _check_window(config: DictConfig) -> None:
    if "recipe.window" not in str(OmegaConf.to_container(config.recipe.templates)):
        example = "word[-${recipe.window}:${recipe.window}]"
        raise WinnowError(f"recipe.window has no effect, since no template is like {example}")
