"""The clouds' suspects: words of a confusion set that pass their direction's threshold."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import permutations

import numpy as np

from winnow_torch.checker.adaptation import Verdicts
from winnow_torch.checker.passage import Reasons, Suspect
from winnow_torch.checker.rival_scan import RivalScan
from winnow_torch.checker.scan import Occurrences, Scan
from winnow_torch.features.rivals import transpositions
from winnow_torch.features.vocabulary import Vocabulary
from winnow_torch.model.model import SetModel
from winnow_torch.text.confusion_sets import ConfusionSet

_DOUBT = 3.0  # how far under its threshold a cloud's suspect may be, and the table still be asked


def cloud_suspects(
    scan: Scan, second: RivalScan | None, leeway: float, peers: Mapping[ConfusionSet, Verdicts]
) -> Iterator[Suspect]:
    """Where the any-word model knows a pair too, the odds are the mean of the two opinions."""
    slack = leeway + (_DOUBT if second else 0)
    cases = [
        case
        for members, found in scan.by_set.items()
        for case in _doubtful(scan, found, slack, peers.get(members))
    ]
    leads = np.full(len(cases), np.nan)
    lowest = scan.model.any_word.judge.threshold if scan.model.any_word else 0
    if second and cases:
        starts, ends = np.transpose([(one.first, one.stop) for one, _ in cases])
        pairs = [(scan.passage.phrase(one.first, one.stop), one.meant) for one, _ in cases]
        leads = second.leads(starts, ends, pairs)
    for (suspect, log_rate), lead in zip(cases, leads.tolist(), strict=True):
        is_alone = np.isnan(lead) or suspect.even_a_name
        odds = suspect.odds if is_alone else (suspect.odds + lead + log_rate) / 2
        threshold = max(suspect.threshold, lowest) if not is_alone else suspect.threshold
        if odds + leeway >= threshold:
            yield replace(suspect, odds=odds, threshold=threshold - leeway)


def merged(
    of_clouds: list[Suspect], of_table: Iterable[Suspect], vocabulary: Vocabulary
) -> Iterator[Suspect]:
    """Both models' suspects. Where they agree, the table's counts as the set's.

    A slip for a content word also gives way to a set's homophone: writers are known to confuse a
    set's words, while such a slip's rate is only extrapolated.
    """
    yield from of_clouds
    by_place = {(one.first, one.stop): one for one in sorted(of_clouds, key=lambda one: one.odds)}
    for one in of_table:
        known = by_place.get((one.first, one.stop))
        if known and known.meant == one.meant:
            yield replace(one, threshold=min(one.threshold, known.threshold), is_of_a_set=True)
        elif (
            known
            and (known.kind, one.kind) == ("homophone", "slip")
            and not vocabulary.is_function_word[vocabulary.index[one.meant]]
        ):
            yield replace(known, odds=one.odds, is_disputed=True)
        else:
            yield one


def kinds_of_pairs(sets: Iterable[SetModel]) -> dict[tuple[str, str], str]:
    return {pair: _kind(one, *pair) for one in sets for pair in permutations(one.members, 2)}


def _kind(model: SetModel, written: str, meant: str) -> str:
    """A set holds words that are taken for each other, most of them by their sound."""
    if model.is_style:
        return "style"
    if written.count(" ") != meant.count(" "):
        return "space"
    return "slip" if meant in transpositions(written) else "homophone"


def _doubtful(
    scan: Scan, found: Occurrences, slack: float, peers: Verdicts | None
) -> Iterator[tuple[Suspect, float]]:
    """Each with the log of its slip rate."""
    model = found.model
    logits = found.logits if peers is None else found.logits + peers.shifts
    all_odds = model.error_odds(logits, found.written)
    meant, odds = all_odds.argmax(axis=1), all_odds.max(axis=1)
    thresholds = model.thresholds[found.written, meant]
    flagged = odds + slack >= thresholds
    by_peers = np.zeros(len(meant), bool)
    if peers is not None:
        by_peers = (peers.meant >= 0) & (peers.meant != found.written) & (peers.odds + slack > 0)
        agreed = np.where(flagged & (meant == peers.meant), odds, -np.inf)
        odds = np.where(by_peers, np.maximum(peers.odds, agreed), odds)
        meant, thresholds = (
            np.where(by_peers, peers.meant, meant),
            np.where(by_peers, 0, thresholds),
        )
        flagged = by_peers | flagged & (peers.meant != found.written)

    for case in np.flatnonzero(flagged).tolist():
        first, stop = int(found.starts[case]), int(found.ends[case])
        labels = int(found.written[case]), int(meant[case])
        usage: Reasons = ()
        if peers is not None and by_peers[case]:
            wording = f"spelled so {peers.peers[case]} times in this phrase"
            usage = ((wording, round(float(peers.odds[case]), 2)),)
        written, suggestion = (model.members[label] for label in labels)
        suspect = Suspect(
            first,
            stop,
            suggestion,
            _kind(model, written, suggestion),
            float(odds[case]),
            float(thresholds[case]),
            partial(scan.reasons, model, first, stop, labels, usage),
            model.members,
            even_a_name=bool(by_peers[case]),
            is_of_a_set=True,
        )
        yield suspect, float(np.log(model.slip_rates[labels]))
