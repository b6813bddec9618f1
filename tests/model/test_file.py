import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
import safetensors.numpy

from tests.support import FIXED_MODEL, ROOT
from winnow_torch import Checker, WinnowError
from winnow_torch.model.file import BUNDLED_MODEL, FORMAT_VERSION, load_model, save_model
from winnow_torch.model.model import merge
from winnow_torch.storage import load_arrays, save_arrays

# Never regenerate these, or their findings: they stand for the models that users have stored.
FORMAT_1, FORMAT_2, FORMAT_3 = (ROOT / f"tests/data/format-{n}.safetensors" for n in (1, 2, 3))
STORED = (FORMAT_1, FORMAT_2, FORMAT_3, FIXED_MODEL)


def stored_with(number):
    return json.loads((ROOT / f"tests/data/format-{number}.json").read_text("utf-8"))


def test_a_model_of_todays_format_still_gives_its_findings():
    findings = Checker(FIXED_MODEL).check(stored_with(4)["text"])
    found = [[one.start, one.written, one.suggestion, round(one.confidence, 3)] for one in findings]
    assert found == stored_with(4)["findings"]


@pytest.mark.parametrize(("number", "path"), list(enumerate(STORED[:3], start=1)), ids=list("123"))
def test_an_older_model_finds_all_that_it_found_and_is_saved_in_todays_format(
    tmp_path, number, path
):
    text, stored = stored_with(number).values()
    findings = Checker(path).check(text)
    found = {(finding.start, finding.written, finding.suggestion) for finding in findings}
    assert found >= {tuple(finding[:3]) for finding in stored}
    save_model(load_model(path), tmp_path / "copy")
    assert Checker(tmp_path / "copy").check(text) == findings
    (arrays, header), (old_arrays, _) = load_arrays(tmp_path / "copy"), load_arrays(path)
    assert header["model_format"] == FORMAT_VERSION
    for name in old_arrays.keys() & {"keys", "weights", "table"}:
        np.testing.assert_equal(arrays[name], old_arrays[name])
    assert set(old_arrays.get("words_hashes", ())) <= set(arrays.get("words_hashes", ()))


def test_saving_and_loading_change_nothing(tmp_path):
    save_model(load_model(BUNDLED_MODEL), tmp_path / "copy")
    arrays, header = load_arrays(tmp_path / "copy")
    old_arrays, old_header = load_arrays(BUNDLED_MODEL)
    for judge in (old_header["judge"], old_header["second_judge"]["judge"]):
        del judge["rivalry"], judge["clouds_lead"]
    assert header == old_header
    in_use = {name: x for name, x in old_arrays.items() if not name.startswith("dialects_")}
    np.testing.assert_equal(arrays, in_use)


class Trap:
    def __reduce__(self):
        return pytest.fail, ("loading a model ran its code",)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: data[:-100], "truncated"),
        (lambda data: b"", "truncated"),
        (lambda data: data[:-1] + bytes([data[-1] ^ 1]), "damaged"),
        (lambda data: pickle.dumps(Trap()), "not a safetensors"),
        (lambda data: safetensors.numpy.save({"w": np.ones(2)}), "not one of winnow-torch's"),
    ],
)
def test_a_damaged_or_foreign_file_is_refused(tmp_path, damage, cause):
    (tmp_path / "m").write_bytes(damage(FORMAT_1.read_bytes()))
    with pytest.raises(WinnowError, match=cause):
        Checker(tmp_path / "m")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"model_format": 5}, "upgrade"),
        ({"model_format": None}, "not a"),
        ({"sets": [{}]}, "malformed"),
    ],
)
def test_a_newer_or_malformed_model_is_refused(tmp_path, change, cause):
    arrays, header = load_arrays(FORMAT_1)
    save_arrays(tmp_path / "m", arrays, header | change)
    with pytest.raises(WinnowError, match=cause):
        Checker(tmp_path / "m")


def test_parts_that_do_not_belong_together_are_not_merged():
    model = load_model(FORMAT_1)
    with pytest.raises(WinnowError, match="share a confusion set"):
        merge([model, model])
    with pytest.raises(WinnowError, match="differ"):
        merge([model, replace(model, sets=[], templates=["bias"])])


def test_the_bundled_model_is_small_and_broad():
    assert BUNDLED_MODEL.stat().st_size <= 70_000_000
    assert len(load_model(BUNDLED_MODEL).sets) >= 500


def test_a_rare_word_is_a_rare_slip_for_a_common_one():
    [rates] = [s.slip_rates for s in load_model(BUNDLED_MODEL).sets if s.members == ("knot", "not")]
    assert rates[0, 1] < 1e-4 and rates[0, 1] < rates[1, 0]
