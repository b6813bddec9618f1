"""The any-word table's Winnow beside its logistic peer, on held-out pairs of a small corpus."""

import argparse
import statistics
import tempfile
from pathlib import Path

from harness import TRAIN, process_cost
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from winnow_torch.model.file import BUNDLED_MODEL
from winnow_torch.runs.tables import markdown

SEEDS = (0, 1, 2)
FIGURES = {"accuracy/held_out_pairs": ".2f", "loss/held_out_pairs": ".4f"}  # with their formats


def last_figures(corpus: str, learner: str, seed: int) -> list[float]:
    """The bundled clouds are borrowed, so that only the table is trained."""
    with tempfile.TemporaryDirectory() as folder:
        settings = {"train_corpus": corpus, "any_word.clouds": BUNDLED_MODEL}
        settings |= {"any_word.table.learner": learner, "hydra.run.dir": folder}
        quoted = [f"{name}='{value}'" for name, value in settings.items()]
        small = ["experiment=any_word", "any_word.table.bits=23", f"seed={seed}"]
        process_cost([*TRAIN, *small, *quoted])
        events = EventAccumulator(str(Path(folder, "tensorboard", learner))).Reload()
        return [events.Scalars(tag)[-1].value for tag in FIGURES]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", nargs="?", default="brown", help="as for train_corpus")
    corpus = parser.parse_args().corpus
    rows = [["Learner", "Accuracy", "Loss"]]
    for learner in ("winnow", "logistic"):
        by_figure = zip(*(last_figures(corpus, learner, seed) for seed in SEEDS), strict=True)
        cells = [
            f"{statistics.mean(values):{form}} ± {statistics.stdev(values):{form}}"
            for values, form in zip(by_figure, FIGURES.values(), strict=True)
        ]
        rows.append([learner, *cells])
    print(markdown(rows))


if __name__ == "__main__":
    main()
