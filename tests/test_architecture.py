import ast
import sys

import pytest

from tests.support import ROOT, run

LAYERS = [
    "errors",
    "storage",
    "text",
    "features",
    "model",
    "learn",
    "markup",
    "language_model",
    "checker",
    "evaluation",
    "cli",
    "experiments",
]
PACKAGE = ROOT / "winnow_torch"


def imports_of(layer):
    files = list((PACKAGE / layer).rglob("*.py")) or [PACKAGE / f"{layer}.py"]
    for node in (node for file in files for node in ast.walk(ast.parse(file.read_text("utf-8")))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_every_part_of_the_package_is_a_layer():
    parts = {path.relative_to(PACKAGE).parts[0] for path in PACKAGE.rglob("*.py")}
    assert {part.removesuffix(".py") for part in parts} == {*LAYERS, "__init__"}


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_from_those_before_it(layer):
    used = {name[1] for name in imports_of(layer) if name[0] == "winnow_torch"}
    assert used <= {*LAYERS[: LAYERS.index(layer) + 1], "__version__"}


@pytest.mark.parametrize("layer", LAYERS)
def test_torch_and_hydra_stay_in_their_layers_and_nothing_unpickles(layer):
    used = {name[0] for name in imports_of(layer)}
    assert "pickle" not in used
    assert "torch" not in used or layer in ("learn", "language_model", "experiments")
    assert not used & {"hydra", "omegaconf"} or layer == "experiments"


def test_checking_loads_neither_torch_nor_hydra(tmp_path):
    for suffix in ("txt", "md", "rst", "html", "tex"):
        (tmp_path / f"a.{suffix}").write_text("Their is a way.")
    program = (
        "import sys; from winnow_torch.cli.main import main; main(['check', '--adapt', '.']);"
        "print({'torch', 'hydra', 'omegaconf', 'nltk', 'numba', 'pygls', 'pygments'}"
        " & set(sys.modules))"
    )
    lines = run([sys.executable, "-c", program], cwd=tmp_path).stdout.splitlines()
    assert (len(lines), lines[-1]) == (6, "set()")


def test_a_page_of_markdown_loads_no_other_formats_parser(tmp_path):
    (tmp_path / "a.md").write_text("Their is a way.")
    program = (
        "import sys; from winnow_torch.cli.main import main; main(['check', 'a.md']);"
        "print(*sys.modules)"
    )
    modules = run([sys.executable, "-c", program], cwd=tmp_path).stdout.split()
    loaded = {name.rpartition(".")[2] for name in modules}
    assert "markdown" in loaded
    assert not loaded & {"pylatexenc", "pygments", "rst", "asciidoc", "typst", "comments"}
