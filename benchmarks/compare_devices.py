"""Train on a GPU and on the CPU, compare what they learned, and print the ratio of their times.

Further arguments are Hydra overrides, such as `recipe=paper` or `extra_corpus=TEXT_FOLDER`.
"""

import argparse
from functools import partial

import torch
from harness import alternate, encoded_split, settings_for

from winnow_torch.errors import WinnowError
from winnow_torch.learn.devices import choose_device, describe_device
from winnow_torch.learn.examples import Examples
from winnow_torch.learn.winnow import Winnow

MOST_DIFFERENCE = 0.5  # points of accuracy; rounding sends the two down different paths


def fit(winnow: Winnow, examples: Examples) -> None:
    winnow.fit(examples)
    winnow.clouds.seen.cpu()  # waits until the device has done all its work


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--device", default="auto", help="cuda or mps; cpu rehearses the command")
    parser.add_argument("overrides", nargs="*")
    options = parser.parse_args()
    devices = {"device": choose_device(options.device), "cpu": torch.device("cpu")}
    if options.device == "auto" and devices["device"].type == "cpu":
        raise WinnowError("PyTorch finds no GPU here")
    settings = settings_for("recipe=strong", *options.overrides)
    train, test = encoded_split(settings)
    learners = {name: Winnow(settings.recipe) for name in devices}
    fits = {n: partial(fit, learners[n], Examples.on(d, train)) for n, d in devices.items()}
    alternate(fits, rounds=1)  # loads the kernels
    seconds = alternate(fits, rounds=3)

    answers, accuracies = [], []
    for name, device in devices.items():
        answers.append(learners[name].scores(Examples.on(device, test)).argmax(dim=1).cpu().numpy())
        accuracies.append(100 * (answers[-1] == test.labels).mean())
        print(f"{describe_device(device)}: {seconds[name]:.2f} s, accuracy {accuracies[-1]:.2f}")
    print(f"The same answer in {(answers[0] == answers[1]).mean():.2%} of {len(test.labels)} cases")
    print(f"{seconds['device'] / seconds['cpu']:.2f} of the CPU's time")
    if abs(accuracies[0] - accuracies[1]) > MOST_DIFFERENCE:
        raise SystemExit(
            f"The accuracies differ by more than {MOST_DIFFERENCE}: please report this"
        )


if __name__ == "__main__":
    try:
        main()
    except WinnowError as error:
        raise SystemExit(f"error: {error}") from error
