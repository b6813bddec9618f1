"""Context-sensitive spelling correction. These names are the public API; see docs/api.md."""

from importlib import import_module
from typing import TYPE_CHECKING

from winnow_torch.errors import WinnowError

if TYPE_CHECKING:
    from winnow_torch.checker.api import Checker
    from winnow_torch.checker.findings import Finding
    from winnow_torch.classifier.estimator import WinnowClassifier as WinnowClassifier
    from winnow_torch.learn.clouds import Clouds as Clouds

# Clouds and WinnowClassifier are left out, so that `import *` loads no PyTorch.
__all__ = ["Checker", "Finding", "WinnowError", "__version__"]
__version__ = "0.5.0"

# Each product is imported when it is first named, so that none loads another.
_HOMES = {
    "Checker": "winnow_torch.checker.api",
    "Clouds": "winnow_torch.learn.clouds",
    "Finding": "winnow_torch.checker.findings",
    "WinnowClassifier": "winnow_torch.classifier.estimator",
}
_NEEDS = {"Clouds": "torch", "WinnowClassifier": "torch scikit-learn"}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    try:
        return getattr(import_module(_HOMES[name]), name)
    except ModuleNotFoundError as error:
        if name not in _NEEDS:
            raise
        advice = f"pip install {_NEEDS[name]}"
        raise ImportError(f"{name} needs {error.name}, which is missing: {advice}") from error


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
