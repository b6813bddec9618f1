import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
import safetensors.numpy

from tests.support import FIXED_MODEL, ROOT
from winnow_torch import Checker, WinnowError
from winnow_torch.model.file import BUNDLED_MODEL, load_model, save_model
from winnow_torch.model.model import merge
from winnow_torch.storage import load_arrays, save_arrays

# Never regenerate these, or their findings: they stand for the models that users have stored.
FORMAT_1, FORMAT_2, FORMAT_3 = (ROOT / f"tests/data/format-{n}.safetensors" for n in (1, 2, 3))
STORED = (FORMAT_1, FORMAT_2, FORMAT_3, FIXED_MODEL)


@pytest.mark.parametrize(("number", "path"), list(enumerate(STORED, start=1)), ids=list("1234"))
def test_a_stored_model_still_gives_its_findings(number, path):
    stored = json.loads((ROOT / f"tests/data/format-{number}.json").read_text("utf-8"))
    findings = Checker(path).check(stored["text"])
    found = [[one.start, one.written, one.suggestion, round(one.confidence, 3)] for one in findings]
    assert found == stored["findings"]


def test_an_upgraded_model_keeps_its_findings_when_it_is_saved(tmp_path):
    save_model(load_model(FORMAT_2), tmp_path / "copy")
    text = json.loads(FORMAT_2.with_suffix(".json").read_text("utf-8"))["text"]
    assert Checker(tmp_path / "copy").check(text) == Checker(FORMAT_2).check(text)


@pytest.mark.parametrize("path", [FORMAT_1, FORMAT_3, BUNDLED_MODEL], ids=["1", "3", "bundled"])
def test_saving_and_loading_change_nothing(tmp_path, path):
    save_model(load_model(path), tmp_path / "copy")
    (arrays, header), (old_arrays, old_header) = load_arrays(tmp_path / "copy"), load_arrays(path)
    assert header == old_header
    in_use = {name: x for name, x in old_arrays.items() if not name.startswith("dialects_")}
    np.testing.assert_equal(arrays, in_use)


@pytest.mark.parametrize("template", ["word[common+1]", "word[1:2] word[2:3]"])
def test_templates_that_format_1_lacks_are_saved_in_format_2(tmp_path, template):
    save_model(replace(load_model(FORMAT_1), templates=[template]), tmp_path / "m")
    assert load_arrays(tmp_path / "m")[1]["model_format"] == 2
    assert load_model(tmp_path / "m").templates == [template]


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
