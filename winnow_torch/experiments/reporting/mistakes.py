"""Each set's confusion matrix and surest mistakes, for the report and for TensorBoard."""

from collections.abc import Sequence

import numpy as np

from winnow_torch.experiments.results import Outcome
from winnow_torch.runs.tables import Table, markdown
from winnow_torch.text.confusion_sets import ConfusionSet, set_name

_SHOWN = 12  # tokens on each side


def mistakes_by_set(outcome: Outcome, sets: Sequence[ConfusionSet]) -> dict[str, str]:
    """In Markdown, for the sets that have test cases."""
    texts = {}
    for lane, members in enumerate(sets):
        if (outcome.lanes == lane).any():
            shown = tuple(set_name(members).split(", "))
            tables = (_matrix(outcome, lane, shown), _surest(outcome, lane, shown))
            texts[set_name(members)] = "\n\n".join(markdown(x) for x in tables if len(x) > 1)
    return texts


def _matrix(outcome: Outcome, lane: int, members: ConfusionSet) -> Table:
    own, counts = outcome.lanes == lane, np.zeros((len(members), len(members)), int)
    np.add.at(counts, (outcome.answers[own], outcome.predicted[own]), 1)
    header = ["Answer", *(f"Predicted {word}" for word in members)]
    return [header, *([word, *map(str, row)] for word, row in zip(members, counts, strict=True))]


def _surest(outcome: Outcome, lane: int, members: ConfusionSet) -> Table:
    table = [["Sentence", "Predicted", "Margin", "Deciding features"]]
    for case, features in outcome.deciding.items():
        if outcome.lanes[case] == lane:
            predicted, margin = members[outcome.predicted[case]], f"{outcome.margins[case]:.2g}"
            table.append([_excerpt(outcome, case), predicted, margin, " · ".join(features)])
    return table


def _excerpt(outcome: Outcome, case: int) -> str:
    words, (start, end) = outcome.cases.sentences[case].split(" "), outcome.cases.spans[case]
    own = f"[{' '.join(words[start:end])}]"
    return " ".join([*words[:start][-_SHOWN:], own, *words[end:][:_SHOWN]])
