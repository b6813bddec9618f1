"""The test cases as a reader sees them, and cases.csv, which has every answer to each."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from winnow_torch.experiments.results import Outcome, TestCases, levels_of
from winnow_torch.runs.files import csv_lines
from winnow_torch.runs.settings import Settings
from winnow_torch.storage import replacing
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


def readable_cases(corpus: Corpus, sets: Sequence[ConfusionSet]) -> TestCases:
    """Set after set, in the order of the text, as `collect_cases` has them.

    An id comes from the case's own words, so that no recipe or split changes it.
    """
    by_lane: list[list[tuple[str, str, str, int, int]]] = [[] for _ in sets]
    copies = Counter[str]()
    for shard in corpus:
        found, spellings = locate(shard.words, shard.tokens, sets), _Spellings(shard)
        edges = np.append(-1, np.flatnonzero(shard.tokens == 0))
        for members, cases in zip(sets, by_lane, strict=True):
            starts, ends, _ = occurrences(found, members)
            numbers, title = edges.searchsorted(starts), set_name(members)
            firsts = np.maximum(edges[numbers - 1] + 1, starts - _REACH)
            stops = np.minimum(edges[numbers], ends + _REACH)
            columns = (
                firsts,
                stops,
                starts - firsts,
                ends - firsts,
                shard.fingerprints[numbers - 1],
            )
            for first, stop, start, end, fingerprint in zip(
                *(x.tolist() for x in columns), strict=True
            ):
                sentence = " ".join(map(spellings.__getitem__, shard.tokens[first:stop].tolist()))
                name = f"c{fingerprint >> 48:04x}{hash_word(f'{title} {start} {sentence}'):08x}"
                copies[name] += 1
                name += f"-{copies[name]}" if copies[name] > 1 else ""
                cases.append((title, name, sentence, start, end))
    every = [case for cases in by_lane for case in cases]
    return TestCases(
        ids=np.array([_as_number(name) for _, name, *_ in every], np.uint64),
        sentences=[sentence for _, _, sentence, *_ in every],
        spans=np.array([(start, end) for *_, start, end in every], int).reshape(-1, 2),
        cells=csv_lines((*texts, start + 1) for *texts, start, _ in every),
    )


def _as_number(name: str) -> int:
    own, _, copy = name[1:].partition("-")
    return (int(own, 16) + (int(copy or 0) << 48)) % (1 << 64)


def write_cases(folder: Path, outcomes: Sequence[Outcome], settings: Settings) -> None:
    """Most of a line is the same for all systems, so it is not put together cell by cell."""
    words = [csv_lines([word] for word in set_name(x).split(", ")) for x in settings.sets]
    with replacing(folder / CASES_FILE) as file:
        file.write(f"{','.join(_COLUMNS)}\n".encode())
        for outcome in outcomes:
            arrays = (outcome.lanes, outcome.answers, outcome.predicted, outcome.margins)
            tails = [
                f"{cells},{words[lane][answer]},{words[lane][predicted]},{margin:.4g}\n"
                for cells, lane, answer, predicted, margin in zip(
                    outcome.cases.cells, *(x.tolist() for x in arrays), strict=True
                )
            ]
            for level in levels_of(outcome, settings):
                head = f"{settings.seed},{level},{outcome.condition},{outcome.system},"
                file.write(head.join(["", *tails]).encode(errors="backslashreplace"))


class _Spellings(dict[int, str]):
    """Each token's word as it was written."""

    def __init__(self, shard: Shard) -> None:
        self._words = shard.words

    def __missing__(self, code: int) -> str:
        token = Tokens(np.array(code))
        word = self._words[token.words].replace(OPAQUE, "<code>")
        self[code] = word[0].upper() + word[1:] if token.capitals else word
        return self[code]
