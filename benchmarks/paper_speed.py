"""The paper's recipe beside the plain-Python rule, and a whole run beside `import torch`."""

import runpy
import sys
import tempfile

from harness import (
    FRESH,
    ROOT,
    TRAIN,
    alternate,
    encoded_split,
    process_cost,
    process_costs,
    settings_for,
)


def whole_run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        run = [*TRAIN, "experiment=across_corpus", f"hydra.run.dir={folder}/{FRESH}"]
        process_cost(run)  # warms the cache
        costs = process_costs({"run": run, "import": [sys.executable, "-c", "import torch"]}, 5)
    ours, unit = costs["run"], costs["import"].seconds
    print(f"across_corpus: {ours.seconds:.2f} s and {ours.megabytes:.0f} MB, ", end="")
    print(f"{ours.seconds / unit:.1f} times `import torch` ({unit:.2f} s)")


def training() -> None:
    # Imported only now, so that this process's memory is not counted in the runs above.
    from winnow_torch.learn.winnow import Winnow

    settings = settings_for("device=cpu")
    recipe, (examples, _) = settings.recipe, encoded_split(settings)

    reference = runpy.run_path(str(ROOT / "tests" / "reference.py"))["train"]
    rows = examples.x.columns.split(examples.x.lengths().tolist())
    streams: list[list[tuple[list[int], int]]] = [[] for _ in settings.sets]
    for row, lane, label in zip(rows, examples.lanes, examples.labels.tolist(), strict=True):
        streams[lane].append((row.tolist(), label))

    def plain_python() -> None:
        for stream, members in zip(streams, settings.sets, strict=True):
            reference(stream * recipe.passes, len(members), recipe)

    seconds = alternate({"ours": lambda: Winnow(recipe).fit(examples), "plain": plain_python}, 7)
    print(f"21 sets, {recipe.passes} passes: {seconds['ours']:.3f} s, ", end="")
    print(f"{seconds['plain'] / seconds['ours']:.1f} times as fast as plain Python's ", end="")
    print(f"{seconds['plain']:.2f} s")


if __name__ == "__main__":
    whole_run()
    training()
