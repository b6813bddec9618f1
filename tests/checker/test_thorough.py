"""The second opinion, with the real language model."""

import json
import re
import shutil
import sys
from pathlib import Path

import pytest

from tests.support import FIXED_MODEL, ROOT, WINNOW, WRONG, fixed_checker, run
from winnow_torch import Checker, WinnowError
from winnow_torch.checker import language_model
from winnow_torch.checker.language_model import Place, load_reader
from winnow_torch.checker.language_model.files import verified_folder
from winnow_torch.model.file import load_model

PLACES = [
    Place("It is larger then that.", "It is larger than that."),
    Place("It is quieter then that.", "It is quieter than that."),
    Place("It should used with care.", "It should be used with care."),
    Place("Say <mask> to teh user.", "Say <mask> to the user."),
]
IN_FLOAT_32 = [8.46, 5.82, 10.13, 19.18]  # their leads, by Transformers and without rounding


@pytest.fixture(scope="module")
def thorough(language_model_folder):
    return fixed_checker(thorough=True, language_model=language_model_folder)


def test_it_finds_what_only_the_meaning_shows_and_gives_both_opinions(checker, thorough):
    text = (
        "Each of the servers that we bought last year have two disks. "
        "The children were tired, so they want home early. "
        "You can find the list of option at the end of this page. "
        "He signed the contact and sent it back to the lawyer. "
        "The function takes a path and return its last part. "
        "If the cache is full, the oldest entry is remove from it."
    )
    right = {"has", "went", "options", "contract", "returns", "removed"}
    first, second = ({one.suggestion for one in x.check(text)} for x in (checker, thorough))
    assert len(first & right) < len(second & right) == len(second)
    for finding in thorough.check(text):
        assert [name for name, _ in finding.reasons[:2]] == [
            "Winnow's opinion",
            "the language model's opinion",
        ]


def test_a_result_does_not_depend_on_its_batch(language_model_folder):
    second = load_model(FIXED_MODEL).second_judge
    together, alone = (load_reader(second, language_model_folder, False) for _ in range(2))
    scores = together(PLACES)
    assert scores == [alone([one])[0] for one in PLACES]
    assert [one["second opinion"] for one in scores] == pytest.approx(IN_FLOAT_32, abs=1.5)


def test_converting_and_running_it_loads_no_pytorch(language_model_folder, tmp_path):
    program = (
        "import sys; from winnow_torch import Checker;"
        f"checker = Checker(thorough=True, language_model={str(language_model_folder)!r});"
        f"print(len(checker.check({WRONG!r})), {{'torch', 'transformers'}} & set(sys.modules))"
    )
    env = {"XDG_CACHE_HOME": str(tmp_path)}
    assert run([sys.executable, "-c", program], env=env).stdout == "1 set()\n"


def test_the_download_is_pinned_to_the_revision_that_was_fitted(monkeypatch):
    hub, revisions = pytest.importorskip("huggingface_hub"), set()
    monkeypatch.setattr(hub, "try_to_load_from_cache", lambda *_, **__: None)
    monkeypatch.setattr(
        hub, "hf_hub_download", lambda *_, revision, **__: revisions.add(revision) or 1 / 0
    )
    with pytest.raises(WinnowError, match="cannot download"):
        Checker(thorough=True)
    [revision] = revisions
    assert re.fullmatch("[0-9a-f]{40}", revision)


def test_a_repositorys_setting_starts_no_download(tmp_path):
    pytest.importorskip("huggingface_hub")
    (tmp_path / "winnow.toml").write_text("thorough = true")
    (tmp_path / "a.md").write_text(WRONG)
    env = {"HF_HUB_CACHE": str(tmp_path / "empty"), "HF_HUB_OFFLINE": "1"}
    result = run([*WINNOW, "check", "."], cwd=tmp_path, env=env)
    [error] = result.stderr.splitlines()
    assert result.returncode == 2 and "run `winnow check --thorough` once" in error
    assert run([*WINNOW, "check", "--no-thorough", "."], cwd=tmp_path, env=env).returncode == 1


def test_the_setting_turns_it_on_and_later_runs_need_no_network(language_model_folder, tmp_path):
    (tmp_path / "winnow.toml").write_text("thorough = true")
    (tmp_path / "a.md").write_text(WRONG)
    cache = str(language_model_folder.parents[2])
    env = {"HF_HUB_CACHE": cache, "HF_HUB_OFFLINE": "1"}
    result = run([*WINNOW, "check", "--explain", "--format=json", "."], cwd=tmp_path, env=env)
    assert (result.returncode, result.stderr) == (1, "")
    assert json.loads(result.stdout)["reasons"][1][0] == "the language model's opinion"


def test_no_network_gives_the_remedy_and_status_2(tmp_path):
    pytest.importorskip("huggingface_hub")
    for name in ("a.md", "b.md"):
        (tmp_path / name).write_text(WRONG)
    env = {"HF_HUB_CACHE": str(tmp_path / "empty"), "HF_HUB_OFFLINE": "1"}
    result = run([*WINNOW, "check", "--thorough", "."], cwd=tmp_path, env=env)
    announcement, error = result.stderr.splitlines()
    assert (result.returncode, result.stdout) == (2, "")
    assert "distilroberta-base (332 MB)" in announcement and "--language-model" in error


def test_another_model_or_a_broken_download_is_refused(language_model_folder, tmp_path):
    for name in ("config.json", "tokenizer.json"):
        (tmp_path / name).write_bytes((language_model_folder / name).read_bytes())
    with pytest.raises(WinnowError, match=r"has no model\.safetensors"):
        fixed_checker(thorough=True, language_model=tmp_path)
    (tmp_path / "model.safetensors").write_bytes(b"half")
    with pytest.raises(WinnowError, match="damaged, or another model's"):
        fixed_checker(thorough=True, language_model=tmp_path)


def test_a_missing_extra_or_an_unfitted_model_is_an_error(winnow, monkeypatch):
    Path("a.md").write_text(WRONG)
    old = ROOT / "tests" / "data" / "format-2.safetensors"
    status, _, errors = winnow("check", "--thorough", "--model", old, "a.md")
    assert status == 2 and "not fitted to a language model" in errors
    monkeypatch.setattr(language_model, "find_spec", lambda name: name != "ctranslate2")
    with pytest.raises(WinnowError, match="pip install ctranslate2"):
        fixed_checker(thorough=True)


def test_a_damaged_file_in_the_cache_is_fetched_again(language_model_folder, tmp_path, monkeypatch):
    hub, fetched = pytest.importorskip("huggingface_hub"), []
    for name in ("config.json", "model.safetensors"):
        shutil.copyfile(language_model_folder / name, tmp_path / name)
    (tmp_path / "tokenizer.json").write_text("half")

    def download(_, name, revision, force_download):
        if force_download:
            fetched.append(name)
            shutil.copyfile(language_model_folder / name, tmp_path / name)
        return str(tmp_path / name)

    monkeypatch.setattr(hub, "try_to_load_from_cache", lambda _, x, **__: str(tmp_path / x))
    monkeypatch.setattr(hub, "hf_hub_download", download)
    second = load_model(FIXED_MODEL).second_judge
    with pytest.raises(WinnowError, match="is damaged: run `winnow check --thorough`"):
        verified_folder(second, None, may_download=False)
    assert (verified_folder(second, None, True), fetched) == (tmp_path, ["tokenizer.json"])
