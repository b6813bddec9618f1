"""Accuracies from Tables 1 to 3 of Golding and Roth (1996), to print beside ours."""

from collections.abc import Collection

_COLUMNS = [
    *(
        (c, system)
        for c in ("pruned", "within", "across", "sup_unsup")
        for system in ("bayes", "winnow")
    ),
    ("incremental", "winnow"),
]
_SAME_AS = {"unpruned": "within", "sup_only": "across"}
_CORRUPTION = 0.05

# Test cases in Brown and in the WSJ, then the accuracies of _COLUMNS.
_TABLES = {
    "accept, except": (50, 30, 88.0, 87.8, 92.0, 92.0, 80.0, 86.7, 86.7, 93.3, 86.7),
    "affect, effect": (49, 66, 98.0, 100.0, 98.0, 100.0, 84.8, 93.9, 90.9, 92.4, 92.4),
    "among, between": (186, 256, 75.3, 75.8, 78.5, 84.4, 78.5, 78.1, 80.5, 90.6, 81.2),
    "amount, number": (123, 167, 74.8, 73.2, 80.5, 86.2, 68.9, 76.6, 77.8, 88.0, 79.6),
    "begin, being": (146, 174, 95.2, 89.7, 94.5, 95.9, 89.1, 90.8, 94.8, 98.9, 96.6),
    "cite, sight, site": (34, 18, 76.5, 64.7, 73.5, 82.4, 50.0, 33.3, 66.7, 77.8, 66.7),
    "country, county": (62, 71, 88.7, 90.0, 91.9, 96.8, 94.4, 100.0, 95.8, 100.0, 100.0),
    "its, it's": (366, 1277, 94.5, 96.4, 95.9, 99.2, 95.5, 98.6, 95.7, 98.8, 97.8),
    "lead, led": (49, 69, 89.8, 87.5, 85.7, 93.9, 79.7, 92.8, 75.4, 95.7, 89.9),
    "fewer, less": (75, 148, 96.0, 94.4, 92.0, 93.3, 94.6, 93.9, 93.2, 97.3, 94.6),
    "maybe, may be": (96, 67, 90.6, 84.4, 95.8, 97.9, 92.5, 89.6, 91.0, 94.0, 94.0),
    "I, me": (1225, 328, 97.8, 98.2, 98.3, 99.5, 97.9, 98.5, 98.5, 98.8, 98.5),
    "passed, past": (74, 148, 89.2, 90.5, 90.5, 95.9, 95.9, 98.0, 96.6, 98.0, 98.0),
    "peace, piece": (50, 19, 74.0, 72.0, 92.0, 94.0, 78.9, 89.5, 89.5, 94.7, 94.7),
    "principal, principle": (34, 30, 85.3, 84.8, 85.3, 94.1, 70.0, 86.7, 76.7, 100.0, 86.7),
    "quiet, quite": (66, 20, 95.5, 95.4, 89.4, 90.9, 60.0, 75.0, 70.0, 80.0, 80.0),
    "raise, rise": (39, 118, 79.5, 74.3, 84.6, 89.7, 71.2, 79.7, 87.3, 90.7, 84.7),
    "than, then": (514, 637, 93.6, 96.9, 93.4, 97.9, 96.5, 98.1, 96.2, 97.6, 98.3),
    "their, there, they're": (850, 748, 94.9, 96.6, 94.6, 98.4, 91.6, 98.5, 90.8, 98.8, 98.4),
    "weather, whether": (61, 95, 93.4, 98.4, 98.4, 100.0, 94.7, 96.8, 95.8, 95.8, 95.8),
    "your, you're": (187, 74, 90.4, 93.6, 90.9, 99.5, 85.1, 97.3, 87.8, 93.2, 97.3),
}


def published(
    condition: str, system: str, corruption: float, sets: Collection[str]
) -> float | None:
    """The paper's accuracy over these sets, weighted by its cases, if it reports one."""
    column = (_SAME_AS.get(condition, condition), system)
    if column not in _COLUMNS or not all(name in _TABLES for name in sets):
        return None
    if condition == "sup_unsup" and corruption != _CORRUPTION:
        return None
    rows = [_TABLES[name] for name in sets]
    cases = 0 if column[0] in ("pruned", "within") else 1
    place = 2 + _COLUMNS.index(column)
    return sum(row[cases] * row[place] for row in rows) / sum(row[cases] for row in rows)
