"""`Clouds` as a user of PyTorch meets it."""

import copy
import io
import sys

import numpy as np
import pytest
import torch

from tests import reference
from tests.support import run, stream
from winnow_torch import Clouds, WinnowError
from winnow_torch.learn.settings import Rule

pytestmark = pytest.mark.filterwarnings("ignore:Sparse")


def dense(pairs, device="cpu", features=60):
    x = torch.zeros(len(pairs), features)
    for row, (on, _) in zip(x, pairs, strict=True):
        row[on] = 1
    return x.to(device), torch.tensor([label for _, label in pairs]).to(device)


def taught(model, x, y, batch=20):
    for rows, labels in zip(x.split(batch), y.split(batch), strict=True):
        model.update(rows, labels)
    return model


@pytest.mark.parametrize("balanced", [False, True])
def test_it_learns_with_nothing_but_update(device, balanced):
    model = Clouds(60, 3, balanced=balanced).to(device)
    taught(model, *dense(stream(0, 1500, words=3, noise=0), device))
    x, y = dense(stream(1, 300, words=3, noise=0), device)
    scores = model(x)
    assert scores.shape == (300, 3) and scores.device == x.device
    assert (scores.argmax(dim=1) == y).float().mean() > 0.97
    assert {tensor.device for tensor in model.buffers()} == {x.device}


@pytest.mark.parametrize(("dtype", "tolerance"), [(torch.float32, 1e-4), (torch.float64, 1e-6)])
def test_one_example_at_a_time_is_the_papers_rule(device, dtype, tolerance):
    if device.type == "mps" and dtype == torch.float64:
        pytest.skip("MPS has no float64")
    # All have 16 features on, so that d is the same by the first of them as by all.
    generator = np.random.default_rng(0)
    pairs = [(sorted(generator.permutation(60)[:16].tolist()), n % 2) for n in range(100)]
    model = taught(Clouds(60, 2, theta=1.01).to(device, dtype), *dense(pairs, device), batch=1)
    weights, mistakes, votes = reference.train(pairs, 2, Rule(theta=1.01))
    expected = [[[node.get(f, 0) for node in cloud] for cloud in weights] for f in range(60)]
    np.testing.assert_allclose(model.weights.cpu(), expected, rtol=tolerance)
    np.testing.assert_allclose(model.votes()[0].cpu(), votes, rtol=tolerance)
    assert model.mistakes[0].tolist() == mistakes
    assert model(dense(pairs, device)[0]).dtype == dtype


def test_a_batch_sums_log_factors_and_divides_by_the_root_of_their_number(device):
    model = Clouds(2, 2, betas=[0.5], theta=5).to(device)
    model.update(*dense([([0, 1], 0), ([0], 0), ([0], 0), ([0], 0)], device, features=2))
    expected = [[0.8 * 1.5**2, 0], [0.8 * 1.5, 0]]  # d is 5/4
    np.testing.assert_allclose(model.weights[:, :, 0].cpu(), expected, rtol=1e-6)


def in_two_halves(x):
    """Uncoalesced, with every value stored twice, zeros too."""
    places = torch.ones_like(x).nonzero().T.repeat(1, 2)
    return torch.sparse_coo_tensor(places, x.flatten().repeat(2) / 2, x.shape)


@pytest.mark.parametrize(
    "convert",
    [
        torch.Tensor.to_sparse,
        torch.Tensor.to_sparse_csr,
        torch.Tensor.to_sparse_csc,
        torch.Tensor.bool,
        in_two_halves,
        lambda x: x.to_sparse(1),
        lambda x: (3 * x - 1).to_sparse_csr(),
        lambda x: x.double().requires_grad_(),
    ],
)
def test_every_layout_and_type_gives_the_same_weights(request, convert):
    name = request.config.getoption("accelerator")
    place = "cuda" if name == "cuda" else "cpu"  # the others lack these layouts
    x, y = dense(stream(0, 100), place)
    expected, model = Clouds(60, 2).to(place), Clouds(60, 2).to(place)
    for rows, labels in zip(x.split(20), y.split(20), strict=True):
        expected.update(rows, labels)
        model.update(convert(rows), labels.int())
    assert torch.equal(model.weights, expected.weights)
    assert torch.equal(model(convert(x)), expected(x))


@pytest.mark.parametrize("balanced", [False, True])
def test_it_goes_on_exactly_from_its_state_dict(device, balanced):
    x, y = dense(stream(0, 200), device)
    first, second = (Clouds(60, 2, balanced=balanced).to(device) for _ in "12")
    taught(first, x[:6], y[:6])  # so most features are not yet linked
    torch.save({name: x.cpu() for name, x in first.state_dict().items()}, file := io.BytesIO())
    second.load_state_dict(torch.load(io.BytesIO(file.getvalue())))
    for model in (first, second):
        taught(model, x[6:], y[6:])
    assert torch.equal(first(x), second(x))


def test_a_copy_and_a_model_inside_another_learn_alike():
    x, y = dense(stream(0, 100))
    model = taught(Clouds(60, 2), x[:50], y[:50])
    outer = torch.nn.Sequential(torch.nn.Identity(), copy.deepcopy(model))
    assert torch.equal(outer(x), model(x))
    assert torch.equal(taught(outer[1], x, y).weights, taught(model, x, y).weights)
    assert "Clouds(\n  60, 2, theta=1.0, alpha=1.5" in repr(model)


def test_batches_with_no_example_or_no_feature_do_not_set_the_first_weight(device):
    x, y = dense(stream(0, 40), device)
    model = Clouds(60, 2).to(device)
    model.update(x[:0], y[:0])
    model.update(0 * x, y)
    assert model(x[:0]).shape == (0, 2)
    assert torch.equal(taught(model, x, y).weights, taught(Clouds(60, 2).to(device), x, y).weights)


X, Y = torch.eye(3), torch.tensor([0, 1, 1])


@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        (X[:, :2], Y, r"shape \(examples, 3\), not \(3, 2\)"),
        (X[0], Y, r"shape \(examples, 3\), not \(3,\)"),
        (X.numpy(), Y, "x must be a torch.Tensor"),
        (X / 0, Y, "NaN"),
        ((X / 0).to_sparse(), Y, "NaN"),
        (X.to("meta"), Y, "x is on meta, but the model is on cpu"),
        (X, Y.to("meta"), "y is on meta"),
        (X, Y[:2], r"y must have the shape \(3,\)"),
        (X, Y[:, None], r"y must have the shape \(3,\)"),
        (X, Y.float(), "as integers"),
        (X, Y + 1, "from 0 to 1, not 2"),
        (X, Y - 1, "from 0 to 1, not -1"),
    ],
)
def test_a_wrong_argument_is_named_and_changes_nothing(x, y, message):
    model = Clouds(3, 2)
    with pytest.raises(ValueError, match=message) as raised:
        model.update(x, y)
    assert isinstance(raised.value, WinnowError)
    assert not any(tensor.any() for tensor in model.state_dict().values())


@pytest.mark.parametrize("wrong", [{"alpha": 0.9}, {"betas": [1.5]}, {"classes": 0}, {"margin": 2}])
def test_a_wrong_setting_is_named(wrong):
    with pytest.raises(ValueError, match=f"{next(iter(wrong))} must be"):
        Clouds(**{"features": 3, "classes": 2} | wrong)


def test_it_loads_neither_scikit_learn_nor_the_experiments():
    program = (
        "import sys; from winnow_torch import Clouds;"
        "print({'sklearn', 'scipy', 'hydra', 'nltk', 'numba'} & set(sys.modules))"
    )
    assert run([sys.executable, "-c", program]).stdout == "set()\n"
