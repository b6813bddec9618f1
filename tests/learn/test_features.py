"""From cases to examples on a device: counting, pruning, numbering and word classes."""

from collections import Counter

import numpy as np
import pytest
import torch

from tests.support import corpus_of, toy_text
from winnow_torch.features.lexicon import Lexicon
from winnow_torch.features.templates import parse_templates, reach_of
from winnow_torch.learn.features import counting
from winnow_torch.learn.features.association import p_values
from winnow_torch.learn.features.contexts import Contexts
from winnow_torch.learn.features.space import learn_features
from winnow_torch.learn.features.word_classes import word_classes
from winnow_torch.text.cases import collect_cases

SETS = [("than", "then"), ("cite", "site"), ("peace", "piece", "maybe")]  # the second has no case
TEMPLATES = ["word[-5:5]", "word[-1]", "word[1] word[2]", "word[1] word[2] word[3]"]


def contexts_of(text, device, sets=SETS, lines=TEMPLATES):
    templates = parse_templates(lines)
    cases = collect_cases(corpus_of(text), sets, reach_of(templates))
    return Contexts.of(cases, templates, Lexicon(), device)


def rows_of(examples, keys):
    """Each example's features, as sorted (lane, key) pairs."""
    named = keys.cpu()[examples.x.columns.cpu()].split(examples.x.lengths().tolist())
    return [sorted(divmod(key, 1 << 32) for key in row.tolist()) for row in named]


def plain_rows(contexts):
    return [
        [(lane, key) for key in row if key]
        for lane, windows in enumerate(contexts.cases.windows)
        for row in contexts.extractor.keys(windows).tolist()
    ]


@pytest.mark.parametrize("commonest_first", [False, True])
@pytest.mark.parametrize("cells_per_slot", [1, 200])  # with the second, most keys lose their slot
def test_features_are_those_that_plain_counting_finds_twice(
    device, monkeypatch, cells_per_slot, commonest_first
):
    monkeypatch.setattr(counting, "_CELLS_PER_SLOT", cells_per_slot)
    train, test = (contexts_of(toy_text(300, seed), device) for seed in (0, 1))
    space, examples = learn_features(train, "minimal", commonest_first)
    counts = Counter(feature for row in plain_rows(train) for feature in row)
    for contexts, encoded in ((train, examples), (test, space.encode(test))):
        expected = [sorted(x for x in row if counts[x] > 1) for row in plain_rows(contexts)]
        assert rows_of(encoded, space.keys) == expected

    features = [divmod(key, 1 << 32) for key in space.keys.tolist()]
    order = (lambda x: (x[0], -counts[x], x[1])) if commonest_first else None
    assert features == sorted((x for x in counts if counts[x] > 1), key=order)
    labelled = zip(plain_rows(train), examples.labels.tolist(), strict=True)
    by_word = Counter((feature, label) for row, label in labelled for feature in row)
    assert examples.with_feature.tolist() == [[by_word[x, n] for n in range(3)] for x in features]
    assert examples.lane_of_feature().tolist() == [lane for lane, _ in features]


@pytest.mark.parametrize(("pruning", "kept"), [("minimal", 4), ("chi_square", 2)])
def test_pruning(device, pruning, kept):
    text = "once weather\n" + "few weather\n" * 9 + "cloudy weather\n" * 20 + "ask whether\n" * 30
    text += "the weather\nthe whether\n" * 15  # common, but tells nothing
    contexts = contexts_of(text, device, [("weather", "whether")], ["word[-1]"])
    space, examples = learn_features(contexts, pruning)
    assert len(space.keys) == kept
    again = space.encode(contexts)
    assert torch.equal(again.x.columns, examples.x.columns)
    assert torch.equal(again.x.offsets, examples.x.offsets)


def test_p_values_equal_the_tables_for_a_statistic_of_ten_in_each_lane(device):
    counts = torch.tensor([[15, 5, 0, 0], [15, 10, 0, 5], [15, 10, 10, 5]], dtype=torch.int32).T
    found = p_values(counts.to(device), 20 * (counts > 0).to(device), torch.arange(3).to(device))
    assert found.tolist() == pytest.approx([0.0015654, 0.0067379, 0.0185661], 1e-4)


def test_p_values_equal_scipys_for_any_freedom(device):
    stats = pytest.importorskip("scipy.stats")
    generator = np.random.default_rng(0)
    for words in range(2, 9):
        totals = generator.integers(50, 100_000, (words, 1))
        counts = generator.binomial(totals, 0.3, (words, 20))
        tables = np.stack([counts.T, (totals - counts).T], axis=1)
        expected = [stats.chi2_contingency(table, correction=False).pvalue for table in tables]
        tensors = (torch.from_numpy(x).to(device) for x in (counts, totals, np.zeros(20, int)))
        assert p_values(*tensors).tolist() == pytest.approx(expected, 1e-3)


def test_words_that_are_used_alike_share_a_class(device):
    fillers = "".join(f"x{n} x{n + 1} x{n + 2}\n" * 6 for n in range(100))
    classes = word_classes(corpus_of(toy_text(3000) + fillers), device)
    cat, dog, tall, cold = classes.look_up(["cat", "dog", "tall", "cold"])[:, 0]
    assert cat == dog != tall == cold
