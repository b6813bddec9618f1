import zlib
from dataclasses import replace

import numpy as np
import pytest
import torch

from tests.support import corpus_of
from winnow_torch import WinnowError
from winnow_torch.features.extraction import Extractor
from winnow_torch.features.lexicon import Lexicon, WordTable
from winnow_torch.features.tag_dictionary import tag_dictionary
from winnow_torch.features.templates import parse_templates, reach_of
from winnow_torch.features.wording import describe
from winnow_torch.learn.features.claims import claims_of
from winnow_torch.learn.features.contexts import torch_arrays
from winnow_torch.text.cases import collect_cases

WEATHER = ("weather", "whether")
TAGGED = Lexicon(
    tag_dictionary(["laugh"], np.array([(0, 0)] * 20 + [(0, 1)] * 9 + [(0, 2)])),
    ["VB", "NN", "RARE"],
)
COMMON = Lexicon(classes=WordTable.of(["the", "of", "on"], np.full((3, 4), 5)))


def extract(text, lines, lexicon=TAGGED):
    templates = parse_templates(lines)
    cases = collect_cases(corpus_of(text), [WEATHER], reach_of(templates))
    return Extractor(templates, lexicon, cases.words), cases.windows[0]


def test_context_words_are_a_set_and_collocations_take_each_common_tag():
    extractor, windows = extract("to whether to laugh", ["word[-10:10]", "word[1] word[2]|tag[2]"])
    columns = np.flatnonzero(extractor.keys(windows)[0])
    assert [describe(extractor, windows[0], column) for column in columns] == [
        *("to within ±10", "laugh within ±10"),
        *("__ to laugh", "__ to VB", "__ to NN"),
    ]


def features_of(text, lines):
    extractor, windows = extract(text, lines, COMMON)
    return [describe(extractor, windows[0], c) for c in np.flatnonzero(extractor.keys(windows)[0])]


@pytest.mark.parametrize(
    ("line", "feature"),
    [
        ("word[common+1]", "__ of"),
        ("word[common+1] word[common+2]", "__ of … on"),
        ("word[rare+2]", "__ … dark"),
        ("word[last+1] word[after+1]", "__ … clouds on"),
        ("word[last+2]", "__ … hills"),
        ("word[last-1] word[-1]", "grey wet __"),
        ("word[after-1]", "the … __"),
        ("word[common-2]", "<start> … __"),
        ("word[rare-3]", "<start> … __"),
    ],
)
def test_places_are_counted_by_kind(line, feature):
    assert features_of("the grey wet weather of low dark clouds on hills", [line]) == [feature]


def test_a_place_by_kind_is_the_same_at_any_distance_and_reach_until_the_search_ends():
    text = "".join(f"weather {'very ' * n}on\n" for n in (1, 15, 16)) + "weather very"
    for others in ([], ["word[40]"]):
        extractor, windows = extract(text, ["word[common+1]", *others], COMMON)
        near, far, too_far, absent = extractor.keys(windows)[:, 0]
        assert near == far != too_far == absent


def test_ranges_of_one_length_move_together():
    assert features_of("weather on and on and", ["word[1:5] word[2:6]"]) == [
        f"{pair} within +1..+6" for pair in ("on and", "and on", "and <end>")
    ]


def test_the_written_word_and_its_case_change_no_key():
    text = "I asked whether to laugh.\nI asked Weather to laugh.\nI asked weather to cry."
    lines = ["word[-3:3]", "capital[-1]|capital[1]|suffix[1]", "word[-1] word[1]"]
    extractor, windows = extract(text, [*lines, "word[rare-1]|word[rare+1]"], COMMON)
    first, same, other = extractor.keys(windows).tolist()
    assert first == same != other


def test_features_conflict_when_they_overlap_or_test_one_word():
    lines = ["word[1]", "word[1] word[2]", "word[-1]", "tag[2]", "word[1:2]"]
    extractor, windows = extract("ask whether to laugh", lines)
    names = [describe(extractor, windows[0], c) for c in np.flatnonzero(extractor.keys(windows)[0])]
    masks = claims_of(extractor, torch.from_numpy(windows).T).T.numpy()
    claims = dict(zip(names, masks[extractor.keys(windows) > 0], strict=True))
    assert claims["__ to"] & claims["__ to laugh"]
    assert claims["laugh within +1..+2"] & claims["__ to laugh"]
    assert not claims["laugh within +1..+2"] & (claims["__ * VB"] | claims["__ to"])
    assert not claims["ask __"] & claims["__ to laugh"]


@pytest.mark.parametrize(
    "line",
    [
        *("word[0]", "noun[1]", "word[2:1]", "word[1:2] word[3]", "word[1:2] word[2:4]"),
        *("word[99]", "word[common1]", "word[verb+1]", "word[rare+17]"),
    ],
)
def test_a_bad_template_is_named(line):
    with pytest.raises(WinnowError, match="template '"):
        parse_templates([line])


EVERY_KIND = [
    *("bias", "word[-6:6]|tag[-3:-1]|suffix[1:3]", "word[-1]|tag[-1]|capital[-1] tag[1]|fine[1]"),
    *("word[1:4] coarse[2:5]", "word[common-1]|tag[last+1] word[after+1]", "word[rare+1:3]"),
]


def keys_of_every_kind():
    text = "The grey weather of low dark clouds on hills.\nI laugh whether to laugh or to Laugh on."
    lexicon = replace(TAGGED, classes=COMMON.classes)
    return extract(text + "\nweather", EVERY_KIND, lexicon)


def test_keys_are_those_that_stored_models_were_trained_on():
    """The checksum is from the release cf7f462."""
    extractor, windows = keys_of_every_kind()
    assert zlib.crc32(extractor.keys(windows).tobytes()) == 0x996FB364


def test_torch_gives_numpys_keys(device):
    extractor, windows = keys_of_every_kind()
    expected = extractor.keys(windows)
    keys = torch.empty(expected.T.shape, dtype=torch.int32, device=device)
    extractor.using(torch_arrays(device)).block_keys(torch.from_numpy(windows).T.to(device), keys)
    assert np.array_equal(keys.T.cpu().numpy().view(np.uint32), expected)
