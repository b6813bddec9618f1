"""The package as users get it, run from an empty folder."""

import shutil
import sys
import sysconfig
import venv

import pytest

from tests.support import ROOT, read_rows, run
from winnow_torch import __version__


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


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_both_commands_work_once_installed(tmp_path, source, toy, way):
    def succeed(*command, **options):
        result = run(command, cwd=tmp_path / "empty", env={"PYTHONPATH": ""}, **options)
        assert result.returncode == 0, result.stderr
        return result.stdout

    (tmp_path / "empty").mkdir()
    package = f"git+{source.as_uri()}"
    if way == "wheel":  # by way of an sdist
        succeed(sys.executable, "-m", "build", "--no-isolation", "-o", tmp_path / "dist", source)
        [package] = tmp_path.glob("dist/*.whl")

    # The new environment borrows this one's dependencies, but not its link to the checkout.
    venv.create(tmp_path / "env", symlinks=True)
    scripts, [site] = tmp_path / "env" / "bin", tmp_path.glob("env/lib/*/site-packages")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"]
    succeed(scripts / "python", "-m", "pip", "install", *offline, package)

    where = succeed(scripts / "python", "-c", "import winnow_torch; print(winnow_torch.__file__)")
    assert where.startswith(str(site))
    assert (site / "winnow_torch" / "py.typed").exists()
    assert succeed(scripts / "winnow", "--version") == f"winnow {__version__}\n"
    assert (
        succeed(scripts / "winnow", "check", "--write", "-", input="Its not true.")
        == "It's not true."
    )
    succeed(scripts / "winnow-train", "-m", "recipe=strong", "hydra/launcher=cores", *toy)
    [results] = tmp_path.glob("empty/outputs/sweeps/*/results.csv")
    assert read_rows(results)[0]["experiment"] == "across_corpus"
