import ast
import sys

import pytest

from tests.support import ROOT, run

LAYERS = [
    *("errors", "storage", "text", "features", "corpora", "learn", "classifier", "runs"),
    *("experiments", "model", "markup", "archives", "checker", "training", "app", "project"),
    *("servers", "cli"),
]
# Stored pickles and run folders name modules that have moved.
LOOKING_DOWN = {
    "experiments/sweep.py": "app",
    "learn/estimator.py": "classifier",
    "learn/verdict.py": "classifier",
    "learn/classifier/rows.py": "classifier",
}
PACKAGE = ROOT / "winnow_torch"


def files_of(layer):
    return list((PACKAGE / layer).rglob("*.py")) or [PACKAGE / f"{layer}.py"]


def imports_of(file):
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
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
    for file in files_of(layer):
        used = {name[1] for name in imports_of(file) if name[0] == "winnow_torch"}
        exception = LOOKING_DOWN.get(file.relative_to(PACKAGE).as_posix())
        assert used <= {*LAYERS[: LAYERS.index(layer) + 1], "__version__", exception}, file


@pytest.mark.parametrize("layer", LAYERS)
def test_torch_and_hydra_stay_in_their_layers_and_nothing_unpickles(layer):
    used = {name[0] for file in files_of(layer) for name in imports_of(file)}
    assert "pickle" not in used
    assert "torch" not in used or layer in (
        "learn",
        "classifier",
        "runs",
        "experiments",
        "training",
    )
    assert not used & {"hydra", "omegaconf"} or layer in ("runs", "app")


def test_the_papers_run_imports_nothing_of_the_checker(toy, tmp_path):
    program = (
        "import sys; from winnow_torch.app.main import main; main();"
        "print(*{name.split('.')[1] for name in sys.modules if name.startswith('winnow_torch.')})"
    )
    output = run([sys.executable, "-c", program, *toy], cwd=tmp_path).stdout
    loaded = set(output.splitlines()[-1].split())
    assert loaded == {*LAYERS[: LAYERS.index("experiments") + 1], "app"} - {"classifier"}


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


def test_training_takes_nothing_from_the_experiments():
    assert "experiments" not in {x[1] for f in files_of("training") for x in imports_of(f) if x[1:]}
