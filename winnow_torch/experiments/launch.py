"""`winnow-train`, which the small install has too, but without what it needs."""

import sys
from importlib.util import find_spec

_NEEDED = ("torch", "hydra", "nltk", "tensorboard", "matplotlib", "filelock")


def main() -> None:
    if missing := [name for name in _NEEDED if find_spec(name) is None]:
        cure = "install winnow-torch again without --no-deps"
        print(f"error: training needs {', '.join(missing)}; {cure}", file=sys.stderr)
        sys.exit(2)
    from winnow_torch.experiments import app

    app.main()
