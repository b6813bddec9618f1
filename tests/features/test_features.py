import numpy as np
import pytest

from tests.support import corpus_of, toy_text
from winnow_torch import WinnowError
from winnow_torch.features.extraction import Extractor
from winnow_torch.features.lexicon import Lexicon, WordTable
from winnow_torch.features.tag_dictionary import tag_dictionary
from winnow_torch.features.templates import parse_templates, reach_of
from winnow_torch.learn.features.association import p_values
from winnow_torch.learn.features.space import learn_features
from winnow_torch.learn.features.word_classes import word_classes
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
    assert [extractor.describe(windows[0], column) for column in columns] == [
        *("to within ±10", "laugh within ±10"),
        *("__ to laugh", "__ to VB", "__ to NN"),
    ]


def features_of(text, lines):
    extractor, windows = extract(text, lines, COMMON)
    return [extractor.describe(windows[0], c) for c in np.flatnonzero(extractor.keys(windows)[0])]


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
    names = [extractor.describe(windows[0], c) for c in np.flatnonzero(extractor.keys(windows)[0])]
    claims = dict(zip(names, extractor.claims(windows)[extractor.keys(windows) > 0], strict=True))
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


@pytest.mark.parametrize(("pruning", "kept"), [("minimal", 4), ("chi_square", 2)])
def test_pruning(pruning, kept):
    text = "once weather\n" + "few weather\n" * 9 + "cloudy weather\n" * 20 + "ask whether\n" * 30
    text += "the weather\nthe whether\n" * 15  # common, but tells nothing
    cases = collect_cases(corpus_of(text), [WEATHER], 1)
    space, encoded = learn_features(cases, parse_templates(["word[-1]"]), Lexicon(), pruning)
    assert len(space.keys[0]) == kept
    again = space.encode(cases)
    assert (again.features == encoded.features).all()
    assert (again.offsets == encoded.offsets).all()


@pytest.mark.parametrize(
    ("counts", "expected"),
    [([15, 5], 0.0015654), ([15, 10, 5], 0.0067379), ([15, 10, 10, 5], 0.0185661)],
)
def test_p_values_equal_the_tables_for_a_statistic_of_ten(counts, expected):
    assert p_values(np.array([counts]), np.full(len(counts), 20)) == pytest.approx([expected], 1e-4)


def test_words_that_are_used_alike_share_a_class():
    fillers = "".join(f"x{n} x{n + 1} x{n + 2}\n" * 6 for n in range(100))
    classes = word_classes(corpus_of(toy_text(3000) + fillers))
    cat, dog, tall, cold = classes.look_up(["cat", "dog", "tall", "cold"])[:, 0]
    assert cat == dog != tall == cold
