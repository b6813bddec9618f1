"""Context-sensitive spelling correction. These names are the public API; see docs/api.md."""

from winnow_torch.checker.api import Checker
from winnow_torch.checker.findings import Finding
from winnow_torch.errors import WinnowError

__all__ = ["Checker", "Finding", "WinnowError", "__version__"]
__version__ = "0.1.0"
