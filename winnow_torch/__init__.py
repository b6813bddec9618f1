"""Context-sensitive spelling correction. These names are the public API; see docs/api.md."""

from typing import TYPE_CHECKING

from winnow_torch.checker.api import Checker
from winnow_torch.checker.findings import Finding
from winnow_torch.errors import WinnowError

if TYPE_CHECKING:
    from winnow_torch.classifier.estimator import WinnowClassifier as WinnowClassifier

# WinnowClassifier is left out, so that `import *` loads no PyTorch.
__all__ = ["Checker", "Finding", "WinnowError", "__version__"]
__version__ = "0.3.0"


def __getattr__(name: str) -> object:
    if name != "WinnowClassifier":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    try:
        from winnow_torch.classifier.estimator import WinnowClassifier
    except ModuleNotFoundError as error:
        needs = f"{name} needs PyTorch and scikit-learn, and {error.name} is missing"
        raise ImportError(f"{needs}: pip install torch scikit-learn") from error
    return WinnowClassifier
