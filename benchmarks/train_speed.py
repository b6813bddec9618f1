"""Time learning alone, beside other linear learners, on identical features.

`winnow` is the fused kernel, and `winnow_tensor` the batched tensor path. All are allowed three
passes, and the report says how many each made: Winnow lets clear examples rest.
"""

import argparse
import json
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from harness import alternate, encoded, settings_for
from peers import PEERS, Peer, Task, matrix

from winnow_torch.experiments.lexicons import lexicon_for
from winnow_torch.experiments.splits import Splits
from winnow_torch.learn.winnow import Winnow
from winnow_torch.runs.tables import plain
from winnow_torch.text.confusion_sets import ConfusionSet

PASSES = 3


class Contest:
    def __init__(self, text: Path, peers: list[str]) -> None:
        self._peers = peers
        source = f"train_corpus={json.dumps(str(text), ensure_ascii=False)}"
        self.settings = settings_for(source, "recipe=fast", f"recipe.passes={PASSES}")
        self._one_by_one = settings_for(source, "recipe=one_by_one", f"recipe.passes={PASSES}")
        self._splits = Splits.of(replace(self.settings, test_corpus=None))
        self._lexicon = lexicon_for(self.settings, self._splits.train, self._splits.tested).value

    def run(self, sets: list[ConfusionSet], rounds: int) -> dict[str, dict[str, float]]:
        lines = list(map(list, sets))
        settings = replace(self.settings, confusion_sets=lines, cap=None, device="cpu", fused=True)
        train, test = encoded(settings, self._splits.train, self._splits.within, self._lexicon)
        ours = {
            "winnow": Winnow(self._one_by_one.recipe, fused=True),
            "winnow_tensor": Winnow(self.settings.recipe),
        }
        ours["winnow"].fit(train)  # the first call compiles the kernel, or loads it
        with tempfile.TemporaryDirectory() as folder:
            tasks = [
                Task(
                    matrix(train, lane),
                    train.labels[train.lanes == lane].numpy(),
                    matrix(test, lane),
                    len(members),
                    PASSES,
                    Path(folder, str(lane)),
                )
                for lane, members in enumerate(sets)
            ]
            peers = {name: list(map(PEERS[name], tasks)) for name in self._peers}
            fits: dict[str, Callable[[], object]] = {
                name: partial(winnow.fit, train) for name, winnow in ours.items()
            }
            fits |= {name: partial(_fit_all, learners) for name, learners in peers.items()}
            seconds = alternate(fits, rounds)
            answers = {name: np.concatenate([p.predict() for p in peers[name]]) for name in peers}
        answers |= {
            name: winnow.scores(test).argmax(dim=1).numpy() for name, winnow in ours.items()
        }
        passes = {name: int(winnow.clouds.seen.sum()) / len(train) for name, winnow in ours.items()}
        passes |= {name: np.mean([peer.passes() for peer in peers[name]]) for name in peers}  # type: ignore[misc]
        cases, entries = len(train.labels), len(train.x.columns)
        print(f"{cases:,} examples of {entries / cases:.0f} features, {len(test.labels):,} tests")
        return {
            name: {
                "seconds": round(seconds[name], 3),
                "accuracy": round(100 * float(np.mean(answers[name] == test.labels.numpy())), 3),
                "passes": round(float(passes[name]), 2),
            }
            for name in fits
        }


def _fit_all(learners: list[Peer]) -> None:
    for learner in learners:
        learner.fit()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", type=Path, metavar="TEXT_FOLDER")
    parser.add_argument("--json", action="store_true", help="than/then alone, as one line of JSON")
    slow = ("linear_svc", "fasttext")
    parser.add_argument("--quick", action="store_true", help=f"without {' and '.join(slow)}")
    options = parser.parse_args()
    contest = Contest(
        options.text, [name for name in PEERS if not options.quick or name not in slow]
    )
    if options.json:
        print(json.dumps(contest.run([("than", "then")], rounds=5)))
        return
    for title, sets, rounds in (
        ("than, then", [("than", "then")], 5),
        ("their, there, they're", [("their", "there", "they're")], 3),
        ("All 21 sets", contest.settings.sets, 3),
    ):
        results = contest.run(list(sets), rounds)
        unit = results["sgd_classifier"]["seconds"]
        rows = [
            [
                name,
                f"{x['seconds']:.2f}",
                f"{x['seconds'] / unit:.2f}",
                f"{x['accuracy']:.2f}",
                f"{x['passes']:.1f}",
            ]
            for name, x in results.items()
        ]
        print(
            plain([[title, "Seconds", "Of SGD's", "Accuracy", "Passes"], *rows]),
            end="\n\n",
            flush=True,
        )


if __name__ == "__main__":
    main()
