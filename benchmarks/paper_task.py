"""The paper's task, for the bundled checker. It needs only Brown and the WSJ.

First: how many swapped words of the paper's sets does `winnow check` mend, in passages from Brown?
Second: how accurate are the bundled clouds alone, on the paper's own test cases?
"""

import argparse
import random
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import hydra
import numpy as np
from quality import brown_documents, variants

from winnow_torch.app.configs import settings_of
from winnow_torch.checker.detectors.clouds import scored
from winnow_torch.checker.findings import Finding
from winnow_torch.checker.passage import Passage
from winnow_torch.checker.pipeline import Pipeline
from winnow_torch.checker.scoring import checked, edit_of, mends
from winnow_torch.experiments.reporting.published import published
from winnow_torch.experiments.splits import Splits
from winnow_torch.model.file import BUNDLED_MODEL, load_model
from winnow_torch.model.model import Model
from winnow_torch.runs.settings import CONFIG_DIR
from winnow_torch.runs.tables import markdown
from winnow_torch.text.confusion_sets import ConfusionSet, parse_sets, set_name
from winnow_torch.text.corpus import Corpus
from winnow_torch.text.marked import Mark

# The paper's sets, less the four of style and "maybe", and with "desert".
SETS = parse_sets(
    [
        *("accept, except", "affect, effect", "begin, being", "cite, sight, site"),
        *("country, county", "desert, dessert", "its, it's", "lead, led", "passed, past"),
        *("peace, piece", "principal, principle", "quiet, quite", "raise, rise", "than, then"),
        *("their, there, they're", "weather, whether", "your, you're"),
    ]
)
DRAWS = 30  # occurrences of each word
AROUND = 2  # sentences on either side


class Swap(NamedTuple):
    members: ConfusionSet
    text: str
    mark: Mark


def swaps_in(documents: Sequence[Sequence[str]], draws: int = DRAWS) -> Iterator[Swap]:
    """From documents that are lists of sentences."""
    pattern = re.compile(r"(?<![\w'-])[a-z]+(?:'[a-z]+)?(?![\w'-])")
    places = defaultdict(list)
    wanted = {word for members in SETS for word in members}
    for sentences in documents:
        for number, sentence in enumerate(sentences):
            for match in pattern.finditer(sentence):
                if match[0] in wanted:
                    places[match[0]].append((sentences, number, match.start()))
    generator = random.Random(0)
    for members in SETS:
        for meant in members:
            drawn = generator.sample(places[meant], min(draws, len(places[meant])))
            for sentences, number, start in drawn:
                written = generator.choice([word for word in members if word != meant])
                own = sentences[number]
                before = " ".join([*sentences[max(number - AROUND, 0) : number], own[:start]])
                after = " ".join([own[start + len(meant) :], *sentences[number + 1 :][:AROUND]])
                mark = Mark(len(before), len(before) + len(written), meant, "swap")
                yield Swap(members, before + written + after, mark)


def recall_by_set(
    pipeline: Pipeline, swaps: Sequence[Swap]
) -> tuple[dict[ConfusionSet, tuple[int, int]], list[tuple[str, Finding]]]:
    """For each set, its swaps that were mended and all of them. Then the findings elsewhere."""
    mended, others = Counter[ConfusionSet](), []
    for swap, found in zip(swaps, checked(pipeline, [x.text for x in swaps]), strict=True):
        mended[swap.members] += any(
            mends(swap.text, swap.mark, edit_of(finding)) for finding in found
        )
        elsewhere = (x for x in found if x.end <= swap.mark.start or swap.mark.end <= x.start)
        others += [(swap.text, finding) for finding in elsewhere]
    counts = Counter(swap.members for swap in swaps)
    return {members: (mended[members], count) for members, count in counts.items()}, others


def plain_accuracy(model: Model, sets: Sequence[ConfusionSet], text: Corpus) -> tuple[float, int]:
    """In percent, from the context alone; and the number of cases."""
    right = cases = 0
    for members in sets:
        cloud = next(cloud for cloud in model.sets if set(members) <= set(cloud.members))
        labels = np.array([cloud.members.index(word) for word in members])
        for shard in text:
            passage = Passage(shard.words, shard.tokens)
            for found in scored(
                passage, replace(model, sets=[cloud]), model.extractor(shard.words)
            ):
                is_case = np.isin(found.written, labels)
                answers = labels[found.logits[:, labels].argmax(axis=1)]
                right += int((answers == found.written)[is_case].sum())
                cases += int(is_case.sum())
    return 100 * right / cases, cases


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", type=Path, default=BUNDLED_MODEL)
    parser.add_argument("--thorough", action="store_true", help="add a column with it")
    options = parser.parse_args()
    model = load_model(options.model)
    pipelines = variants(model, options.thorough)

    swaps = list(swaps_in(brown_documents()))
    words = sum(len(swap.text.split()) for swap in swaps)
    columns = [["Mended", *map(set_name, SETS), f"All {len(swaps):,}", "Other findings in 10,000"]]
    for name, pipeline in pipelines.items():
        by_set, others = recall_by_set(pipeline, swaps)
        shares = [mended / count for mended, count in by_set.values()]
        shares.append(sum(mended for mended, _ in by_set.values()) / len(swaps))
        columns.append([name, *(f"{x:.2f}" for x in shares), f"{1e4 * len(others) / words:.1f}"])
    print(markdown(list(zip(*columns, strict=True))), end="\n\n")

    with hydra.initialize_config_dir(str(CONFIG_DIR), version_base="1.3"):
        settings = settings_of(hydra.compose("config"))
    splits, names = Splits.of(settings), [set_name(members) for members in settings.sets]
    rows = [["Accuracy on the paper's 21 sets", "Cases", "The bundled clouds", "The paper"]]
    for title, condition in (("Brown", "within"), ("WSJ", "across")):
        accuracy, cases = plain_accuracy(model, settings.sets, getattr(splits, condition))
        paper = published(condition, "winnow", 0, names)
        rows.append([title, f"{cases:,}", f"{accuracy:.1f}", f"{paper:.1f}"])
    print(markdown(rows))


if __name__ == "__main__":
    main()
