from dataclasses import replace

import numpy as np
import pytest
import torch
from hypothesis import given, settings
from hypothesis import strategies as st

from tests import reference
from tests.support import accuracy_of, examples_of, stream
from winnow_torch.learn.checkpoints import Checkpoints
from winnow_torch.learn.refinements import find_blocks
from winnow_torch.learn.settings import WinnowSettings
from winnow_torch.learn.winnow import Winnow
from winnow_torch.storage import save_arrays

ONLINE = WinnowSettings()
BATCHED = WinnowSettings(passes=3, steps_per_pass=10)
STRONG = replace(BATCHED, margin=0.3, averaging=0.8, alpha=1.2, betas=[0.8, 0.9])
REFINED = replace(STRONG, drop_below=0.01, merge_blocks=True, resting=0.05)
FAST = replace(STRONG, resting=0.05, link_all=True)
ALL = pytest.mark.parametrize("recipe", [ONLINE, BATCHED, STRONG, REFINED, FAST])


def fitted(recipe, examples, observe=None, **options):
    winnow = Winnow(recipe, observers=[observe] if observe else [], **options)
    winnow.fit(examples)
    return winnow


@settings(max_examples=15)
@given(seed=st.integers(0, 10**6))
def test_the_online_recipe_is_the_papers_rule(seed, examples_on):
    # Prime lengths keep d fractional, so that no activation ties with the threshold.
    streams = [stream(seed, 211), stream(seed + 1, 149, words=3)]
    clouds = fitted(ONLINE, examples_on(*streams)).clouds
    for lane, words in enumerate((2, 3)):
        weights, mistakes, votes = reference.train(streams[lane], words, ONLINE)
        dense = [[[node.get(f, 0) for node in cloud] for cloud in weights] for f in range(60)]
        ours = clouds.weights.cpu().reshape(2, 60, 3, 5)[lane, :, :words]
        np.testing.assert_allclose(ours, dense, rtol=1e-4)
        assert clouds.mistakes[lane, :words].tolist() == mistakes
        np.testing.assert_allclose(clouds.votes().cpu()[lane, :words], votes, rtol=1e-4)


def test_only_a_large_set_tapers_and_learns_as_with_a_smaller_margin_and_steps(
    monkeypatch, examples_on
):
    monkeypatch.setattr("winnow_torch.learn.winnow.TAPER_FROM", 100)
    recipe, examples = replace(STRONG, damping=1), examples_on(stream(0, 97), stream(1, 400))
    halved = replace(recipe, margin=0.15, alpha=1.2**0.5, betas=[0.8**0.5, 0.9**0.5])
    tapered = fitted(replace(recipe, taper=0.5), examples).clouds.weights
    torch.testing.assert_close(tapered[:60], fitted(recipe, examples).clouds.weights[:60])
    torch.testing.assert_close(tapered[60:], fitted(halved, examples).clouds.weights[60:])


@ALL
def test_a_set_learns_the_same_alone_as_beside_others(recipe, examples_on):
    mine = stream(0, 300)
    alone = fitted(recipe, examples_on(mine)).clouds
    beside = fitted(recipe, examples_on(stream(1, 700, words=3), mine, stream(2, 7))).clouds
    torch.testing.assert_close(beside.weights[60:120], alone.weights, rtol=0, atol=0)
    assert torch.equal(beside.mistakes[1], alone.mistakes[0])


@pytest.mark.parametrize("recipe", [BATCHED, STRONG])
def test_weights_stay_finite_on_a_long_noisy_stream_in_huge_batches(recipe, examples_on):
    winnow = fitted(replace(recipe, passes=6), examples_on(stream(0, 40_000, noise=0.3)))
    assert winnow.clouds.weights.isfinite().all()
    assert 0.1 < winnow.clouds.weights.max() < 10
    if recipe.averaging:  # without it, the last few noisy examples decide, as in the paper's rule
        assert accuracy_of(winnow, examples_on(stream(1, 1000, noise=0))) > 0.95


def test_averaged_weights_are_the_mean_over_eight_moments_of_the_last_steps(examples_on):
    examples, history = examples_on(stream(0, 400)), []
    recipe = replace(BATCHED, passes=4, steps_per_pass=8)
    fitted(
        recipe, examples, observe=lambda winnow, _: history.append(winnow.clouds.weights.clone())
    )
    averaged = fitted(replace(recipe, averaging=0.5), examples).clouds.weights
    torch.testing.assert_close(averaged, torch.stack(history[-15::2]).mean(dim=0))


def test_collapsed_clouds_give_the_same_scores(examples_on):
    examples = examples_on(stream(0, 300), stream(1, 200, words=3))
    winnow = fitted(STRONG, examples)
    collapsed = examples.x @ winnow.word_weights()
    torch.testing.assert_close(collapsed, winnow.scores(examples))


def test_dropping_removes_weak_weights_and_keeps_accuracy(examples_on):
    examples = examples_on(stream(0, 600, noise=0))
    winnow = fitted(replace(BATCHED, drop_below=0.2), examples)
    weights = winnow.clouds.weights
    assert ((weights == 0) | (weights >= 0.2 * weights.amax(dim=0))).all()
    assert winnow.feature_counts() < fitted(BATCHED, examples).feature_counts() / 2
    assert accuracy_of(winnow, examples) == 1


def test_blocks_form_and_split_as_data_arrives(examples_on):
    examples = examples_on([([0, 1, 2], 0)] * 10 + [([0, 1], 1), ([2], 0)] * 40, features=3)
    assert find_blocks(examples, seen=10).tolist() == [0, 0, 0]
    assert find_blocks(examples, seen=90).tolist() == [0, 0, 2]


def test_features_that_almost_always_occur_together_merge(examples_on):
    examples = examples_on([([0, 1], 0)] * 999 + [([0], 0)], features=2)
    assert find_blocks(examples, seen=1000).tolist() == [0, 0]


def test_twin_features_count_once_and_share_their_weight(examples_on):
    twins = [([*row, *(f + 60 for f in row)], label) for row, label in stream(0, 500, noise=0)]
    examples = examples_on(twins, features=120)
    winnow = fitted(replace(BATCHED, merge_blocks=True), examples)
    assert winnow.feature_counts().tolist() == [60]
    assert torch.equal(winnow.clouds.weights[:60], winnow.clouds.weights[60:])
    assert accuracy_of(winnow, examples) > 0.98


def test_incremental_learning_predicts_before_it_sees_the_answer(examples_on):
    # Each case has a feature of its own, which would give it away once learned.
    cases = [([n], n % 2) for n in range(400)]
    winnow = fitted(ONLINE, examples_on([([400], 0), ([401], 1)] * 5, features=402))
    examples = examples_on(cases, features=402)
    assert (winnow.scores_while_learning(examples).argmax(1) == examples.labels).sum() == 200
    assert accuracy_of(winnow, examples) == 1


def test_the_prior_of_a_capped_word_is_restored(examples_on):
    balanced = examples_on(stream(0, 8000, noise=0.6))  # the cue is right 70% of the time
    capped = replace(
        balanced, counts=balanced.counts * torch.tensor([20, 1, 1]).to(balanced.device)
    )
    shares = [
        (fitted(STRONG, examples).scores(balanced).argmax(1) == 0).float().mean()
        for examples in (balanced, capped)
    ]
    assert shares[0] < 0.6
    assert shares[1] > 0.95


@pytest.mark.parametrize("stop", [0.05, 0.3, 0.9])
def test_training_resumes_from_any_step_with_the_same_result(tmp_path, stop, examples_on):
    examples, seen = examples_on(stream(0, 400), stream(1, 100)), []

    def interrupt(_, done):
        if done >= stop:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fitted(REFINED, examples, checkpoints=Checkpoints(tmp_path, 0), observe=interrupt)
    checkpoints = Checkpoints(tmp_path, 99)
    resumed = fitted(
        REFINED, examples, checkpoints=checkpoints, observe=lambda _, d: seen.append(d)
    )
    assert seen[0] > stop
    assert torch.equal(resumed.scores(examples), fitted(REFINED, examples).scores(examples))


@pytest.mark.parametrize("recipe", [BATCHED, REFINED])
def test_training_makes_no_tensor_on_the_default_device(recipe):
    examples = examples_of(stream(0, 200), stream(1, 100))
    with torch.device("meta"):  # a tensor made without naming its device would land here
        scores = fitted(recipe, examples).scores(examples)
    assert torch.equal(scores, fitted(recipe, examples).scores(examples))


def test_easy_examples_rest_and_accuracy_stays(examples_on):
    examples, test = examples_on(stream(0, 3000, noise=0)), examples_on(stream(1, 500, noise=0))
    busy, rested = (fitted(replace(STRONG, passes=8, resting=r), examples) for r in (None, 0.02))
    assert rested.clouds.seen < 0.8 * busy.clouds.seen
    assert accuracy_of(rested, test) == accuracy_of(busy, test) == 1


def test_a_checkpoint_of_format_1_is_not_read_and_the_run_says_so(tmp_path, caplog):
    save_arrays(
        tmp_path / f"{'0' * 32}.safetensors", {"seen": np.ones(1)}, {"checkpoint_format": 1}
    )
    examples = examples_of(stream(0, 100))
    winnow = fitted(BATCHED, examples, checkpoints=Checkpoints(tmp_path, 0))
    assert "starts again" in caplog.text
    assert torch.equal(winnow.scores(examples), fitted(BATCHED, examples).scores(examples))
