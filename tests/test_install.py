"""The package as users get it, run from an empty folder."""

import json
import os
import re
import shutil
import sys
import sysconfig
import tomllib
import venv
from importlib.metadata import distribution
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support import POSIX_ONLY, ROOT, read_rows, run
from winnow_torch import __version__
from winnow_torch.markup.formats import DOCUMENTS

HOOKS = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A git repository of the project's files as they are now."""
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("needs a git checkout")
    folder = tmp_path_factory.mktemp("source")
    for name in run(["git", "ls-files", "-z"], cwd=ROOT).stdout.split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "."], [*identity, "commit", "--no-gpg-sign", "-m", "test"]):
        assert run(["git", *command], cwd=folder).returncode == 0
    return folder


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    """By way of an sdist."""
    folder = tmp_path_factory.mktemp("dist")
    result = run(
        [sys.executable, "-m", "build", "--no-isolation", "-o", folder, source], cwd=folder
    )
    assert result.returncode == 0, result.stderr
    return next(folder.glob("*.whl"))


@pytest.fixture
def succeed(tmp_path):
    def call(*command, **options):
        result = run(command, cwd=tmp_path / "empty", env={"PYTHONPATH": ""}, **options)
        assert result.returncode == 0, result.stderr
        return result.stdout

    (tmp_path / "empty").mkdir()
    return call


def folders_of(environment):
    """Of its scripts and of its packages."""
    paths = sysconfig.get_paths("venv", {"base": environment, "platbase": environment})
    return Path(paths["scripts"]), Path(paths["purelib"])


def assert_has_the_notices(site):
    [record] = site.glob("winnow_*.dist-info")
    notices = {file.name for file in record.rglob("*")}
    own = [ROOT / "LICENSE", *ROOT.glob("winnow_torch/model/*-copyright.txt")]
    assert len(own) == 4 and notices >= {"sources.md", *(file.name for file in own)}
    declared = re.findall(r"^License-File: (.*)", (record / "METADATA").read_text("utf-8"), re.M)
    shipped = {Path(name).name: (record / "licenses" / name).read_bytes() for name in declared}
    assert all(shipped[file.name] == file.read_bytes() for file in own)


def names_in(requirements):
    return {re.match(r"[\w-]+", line)[0] for line in requirements if line[:1].isalpha()}


def conversation(*methods):
    """Requests without parameters, and then the end, as an editor would send them."""
    params = {"initialize": {"capabilities": {}}}
    messages = [{"id": n, "method": x, "params": params.get(x)} for n, x in enumerate(methods)]
    bodies = (json.dumps({"jsonrpc": "2.0", **one}) for one in [*messages, {"method": "exit"}])
    return "".join(f"Content-Length: {len(body)}\r\n\r\n{body}" for body in bodies)


HELLO = conversation("initialize", "shutdown")


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_the_commands_work_once_installed(tmp_path, source, wheel, succeed, toy, way):
    package = wheel if way == "wheel" else f"git+{source.as_uri()}"
    # The new environment borrows this one's dependencies, but not its link to the checkout.
    venv.create(tmp_path / "env", symlinks=os.name == "posix")
    scripts, site = folders_of(tmp_path / "env")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"]
    succeed(scripts / "python", "-m", "pip", "install", *offline, package)

    where = succeed(scripts / "python", "-c", "import winnow_torch; print(winnow_torch.__file__)")
    assert where.startswith(str(site))
    assert (site / "winnow_torch" / "py.typed").exists()
    assert_has_the_notices(site)
    assert succeed(scripts / "winnow", "--version") == f"winnow {__version__}\n"
    assert (
        succeed(scripts / "winnow", "check", "--write", "-", input="Its not true.")
        == "It's not true."
    )
    assert "hoverProvider" in succeed(scripts / "winnow", "lsp", input=HELLO)
    assert "english_sets" in succeed(scripts / "winnow-train", "experiment=checker", "--cfg=job")
    assert (site / "winnow_torch" / "conf" / "words" / "english_sets.txt").exists()
    succeed(scripts / "winnow-train", "-m", "recipe=strong", "hydra/launcher=cores", *toy)
    [results] = tmp_path.glob("empty/outputs/sweeps/*/results.csv")
    assert read_rows(results)[0]["experiment"] == "across_corpus"


def environment_with(names, folder):
    """A new one, to which these distributions are lent, since tests have no network."""
    venv.create(folder, symlinks=os.name == "posix")
    scripts, site = folders_of(folder)
    for installed in map(distribution, names):
        for top in {file.parts[0] for file in installed.files} - {"..", "__pycache__"}:
            (site / top).symlink_to(installed.locate_file(top))
    return scripts, site


def with_their_needs(requirements):
    names = set()
    for one in map(Requirement, requirements):
        if not one.marker or one.marker.evaluate({"extra": ""}):
            names |= {canonicalize_name(one.name)}
            names |= with_their_needs(distribution(one.name).requires or [])
    return names


def size_of(site):
    files = [file for top in site.iterdir() for file in top.resolve().rglob("*") if file.is_file()]
    return sum(file.stat().st_size for file in files)


def assert_checks(scripts, succeed):
    for name in ("a.md", "a.tex", "a.c"):
        command = [scripts / "winnow", "check", "--write", "--stdin-filename", name]
        assert succeed(*command, input="// Yes, its true.") == "// Yes, it's true."


@POSIX_ONLY  # it lends packages by links
def test_the_hooks_environment_checks(tmp_path, wheel, succeed):
    scripts, site = environment_with(names_in(HOOKS[0]["additional_dependencies"]), tmp_path / "e")
    pip = [sys.executable, "-m", "pip", "--python", scripts / "python"]
    succeed(*pip, "install", "--no-index", "--no-deps", wheel)
    assert size_of(site) < 200e6
    assert_checks(scripts, succeed)


@POSIX_ONLY
def test_the_checkers_own_distribution_declares_all_that_it_needs(tmp_path, source, succeed):
    folder = source / "packages" / "winnow-check"
    succeed(sys.executable, "-m", "build", "--no-isolation", "-o", tmp_path / "dist", folder)
    project = tomllib.loads((folder / "pyproject.toml").read_text())["project"]
    needs = with_their_needs(project["dependencies"])
    assert not needs & {"torch", "hydra-core"}
    scripts, site = environment_with(needs, tmp_path / "env")
    pip = [sys.executable, "-m", "pip", "--python", scripts / "python"]
    succeed(*pip, "install", "--no-index", *tmp_path.glob("dist/*.whl"))
    succeed(*pip, "check")
    assert size_of(site) < 220e6
    assert_has_the_notices(site)
    assert succeed(scripts / "winnow", "--version") == f"winnow {__version__}\n"
    assert_checks(scripts, succeed)
    assert "hoverProvider" in succeed(scripts / "winnow", "lsp", input=HELLO)


def test_both_distributions_ask_for_the_same_versions():
    full, small = (
        tomllib.loads((ROOT / folder / "pyproject.toml").read_text())["project"]
        for folder in (".", "packages/winnow-check")
    )
    assert set(small["dependencies"]) < set(full["dependencies"])
    for extra, needs in small["optional-dependencies"].items():
        assert set(needs) <= {*full["optional-dependencies"][extra], *full["dependencies"]}


def test_the_hooks_have_the_small_installs_needs_and_cover_every_document():
    check, *others = HOOKS
    small = tomllib.loads((ROOT / "packages/winnow-check/pyproject.toml").read_text())["project"]
    own = [need for need in small["dependencies"] if not need.startswith("pygls")]
    needs = ["--no-deps", *sorted([*own, "mdurl"])]
    assert all(hook["additional_dependencies"] == needs for hook in (check, *others))
    names = " ".join(names for markup, names in DOCUMENTS.items() if markup != "commit").split()
    assert all(re.search(check["files"], f"d/{name}") for name in names)
