"""The second opinion, with the real language model."""

import json
from pathlib import Path

import pytest

from tests.support import ROOT, WINNOW, WRONG, run
from winnow_torch import Checker, WinnowError
from winnow_torch.checker import language_model
from winnow_torch.checker.language_model import Place

PLACES = [
    Place("It is larger then that.", "It is larger than that."),
    Place("It is quieter then that.", "It is quieter than that."),
    Place("It should used with care.", "It should be used with care."),
    Place("Say <mask> to teh user.", "Say <mask> to the user."),
]


@pytest.fixture(scope="module")
def thorough(language_model_folder):
    return Checker(thorough=True, language_model=language_model_folder)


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
    from winnow_torch.checker.language_model.reading import MaskedReader

    together, alone, exact = (
        MaskedReader(language_model_folder, flag) for flag in (True, True, False)
    )
    scores = together(PLACES)
    assert scores == [alone([one])[0] for one in PLACES]
    for ours, theirs in zip(scores, exact(PLACES), strict=True):
        assert ours["second opinion"] == pytest.approx(theirs["second opinion"], abs=1.5)
        assert ours["second opinion"] > 0


def test_the_setting_turns_it_on_and_later_runs_need_no_network(language_model_folder, tmp_path):
    (tmp_path / "winnow.toml").write_text("thorough = true")
    (tmp_path / "a.md").write_text(WRONG)
    cache = str(language_model_folder.parents[2])
    env = {"HF_HUB_CACHE": cache, "HF_ENDPOINT": "http://127.0.0.1:9"}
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
        Checker(thorough=True, language_model=tmp_path)
    (tmp_path / "model.safetensors").write_bytes(b"half")
    with pytest.raises(WinnowError, match="damaged, or another model's"):
        Checker(thorough=True, language_model=tmp_path)


def test_a_missing_extra_or_an_unfitted_model_is_an_error(winnow, monkeypatch):
    Path("a.md").write_text(WRONG)
    old = ROOT / "tests" / "data" / "format-2.safetensors"
    status, _, errors = winnow("check", "--thorough", "--model", old, "a.md")
    assert status == 2 and "not fitted to a language model" in errors
    monkeypatch.setattr(language_model, "find_spec", lambda name: name != "transformers")
    with pytest.raises(WinnowError, match="pip install transformers"):
        Checker(thorough=True)
