"""The test cases as a reader sees them, and cases.csv, which has every answer to each."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from winnow_torch.experiments.results import Outcome, TestCase, levels_of, write_csv
from winnow_torch.experiments.settings import Settings
from winnow_torch.text.cases import locate, occurrences
from winnow_torch.text.confusion_sets import ConfusionSet, set_name
from winnow_torch.text.corpus import Corpus, Shard
from winnow_torch.text.hashing import hash_word
from winnow_torch.text.tokens import OPAQUE, Tokens

CASES_FILE = "cases.csv"
_COLUMNS = (
    *("seed", "corruption", "condition", "system", "confusion_set", "case_id"),
    *("sentence", "position", "answer", "predicted", "margin"),
)
_REACH = 100  # tokens on each side, beyond which a sentence is cut


def readable_cases(corpus: Corpus, sets: Sequence[ConfusionSet]) -> list[TestCase]:
    """Set after set, in the order of the text, as `collect_cases` has them.

    An id comes from the case's own words, so that no recipe or split changes it.
    """
    by_lane: list[list[TestCase]] = [[] for _ in sets]
    copies = Counter[str]()
    for shard in corpus:
        found = locate(shard.words, shard.tokens, sets)
        edges = np.append(-1, np.flatnonzero(shard.tokens == 0))
        for members, cases in zip(sets, by_lane, strict=True):
            starts, ends, _ = occurrences(found, members)
            for start, end, number in zip(starts, ends, edges.searchsorted(starts), strict=True):
                first = max(edges[number - 1] + 1, start - _REACH)
                words = _words(shard, first, min(edges[number], end + _REACH))
                span = slice(int(start - first), int(end - first))
                own = hash_word(f"{set_name(members)} {span.start} {' '.join(words)}")
                name = f"c{int(shard.fingerprints[number - 1]) >> 48:04x}{own:08x}"
                copies[name] += 1
                name += f"-{copies[name]}" if copies[name] > 1 else ""
                cases.append(TestCase(name, words, span))
    return [case for cases in by_lane for case in cases]


def write_cases(folder: Path, outcomes: Sequence[Outcome], settings: Settings) -> None:
    rows = (row for outcome in outcomes for row in _rows(outcome, settings))
    write_csv(folder / CASES_FILE, _COLUMNS, rows)


def _rows(outcome: Outcome, settings: Settings) -> Iterator[tuple[object, ...]]:
    arrays = (outcome.lanes, outcome.answers, outcome.predicted, outcome.margins)
    for level in levels_of(outcome, settings):
        for case, *values in zip(outcome.cases, *(x.tolist() for x in arrays), strict=True):
            lane, answer, predicted, margin = values
            name = set_name(settings.sets[lane])
            members = name.split(", ")
            yield (
                *(settings.seed, level, outcome.condition, outcome.system, name),
                *(case.id, " ".join(case.words), case.span.start + 1),
                *(members[answer], members[predicted], float(f"{margin:.4g}")),
            )


def _words(shard: Shard, first: int, stop: int) -> list[str]:
    tokens = Tokens(shard.tokens[first:stop])
    words = (shard.words[number].replace(OPAQUE, "<code>") for number in tokens.words.tolist())
    return [
        word[0].upper() + word[1:] if has_capital else word
        for word, has_capital in zip(words, tokens.capitals.tolist(), strict=True)
    ]
