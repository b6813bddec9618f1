"""Context-sensitive spelling correction. These names are the public API; see docs/api.md."""

from importlib import import_module
from typing import TYPE_CHECKING

from winnow_torch.errors import WinnowError

if TYPE_CHECKING:
    from winnow_torch.checker.api import Checker
    from winnow_torch.checker.findings import Finding
    from winnow_torch.classifier.estimator import WinnowClassifier as WinnowClassifier

# WinnowClassifier is left out, so that `import *` loads no PyTorch.
__all__ = ["Checker", "Finding", "WinnowError", "__version__"]
__version__ = "0.4.0"

# Each product is imported when it is first named, so that none loads another.
_HOMES = {
    "Checker": "winnow_torch.checker.api",
    "Finding": "winnow_torch.checker.findings",
    "WinnowClassifier": "winnow_torch.classifier.estimator",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    try:
        return getattr(import_module(_HOMES[name]), name)
    except ModuleNotFoundError as error:
        if name != "WinnowClassifier":
            raise
        needs = f"{name} needs PyTorch and scikit-learn, and {error.name} is missing"
        raise ImportError(f"{needs}: pip install torch scikit-learn") from error


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
