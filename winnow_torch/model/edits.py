"""How a misspelling differs from a word, as the slips of the hand or the ear that would make it."""

from winnow_torch.model.rivals import substitution

_VOWELS = "aeiouy"
_SOUND_ALIKE = {frozenset(pair) for pair in ("cs", "ck", "sz", "ct", "st", "gj", "fv", "mn", "dt")}


def edits_between(written: str, meant: str, most: int) -> list[str] | None:
    """The names of the fewest edits that turn `meant` into `written`, or None if over `most`.

    That is 1 or 2.
    """
    if not _are_within_two(written, meant):
        return None
    for budget in range(1, most + 1):
        if (found := _edits(written, meant, 0, 0, budget)) is not None:
            return found
    return None


def _are_within_two(a: str, b: str) -> bool:
    """A quick test that all such pairs pass: between the first and last difference, none lies."""
    start, shorter = 0, min(len(a), len(b))
    while start < shorter and a[start] == b[start]:
        start += 1
    end = 0
    while end < shorter - start and a[~end] == b[~end]:
        end += 1
    a, b = a[start : len(a) - end], b[start : len(b) - end]
    return len(a) < 5 or a[2:-2] in b


def _edits(written: str, meant: str, i: int, j: int, budget: int) -> list[str] | None:
    while i < len(written) and j < len(meant) and written[i] == meant[j]:
        i, j = i + 1, j + 1
    if i == len(written) and j == len(meant):
        return []
    if not budget or abs(len(written) - i - len(meant) + j) > budget:
        return None
    is_swap = written[i : i + 2] == meant[j : j + 2][::-1]
    for a, b in ((2, 2), (0, 1), (1, 0), (1, 1))[not is_swap :]:
        if i + a <= len(written) and j + b <= len(meant):
            rest = _edits(written, meant, i + a, j + b, budget - 1)
            if rest is not None:
                return [_name(written, meant, i, j, a, b), *rest]
    return None


def _name(written: str, meant: str, i: int, j: int, typed: int, wanted: int) -> str:
    if typed == 2:
        return "letters swapped"
    if typed == wanted:
        is_by_ear = frozenset((written[i], meant[j])) in _SOUND_ALIKE
        return "like sound" if is_by_ear else substitution(written[i], meant[j])
    word, at, what = (written, i, "added") if typed else (meant, j, "lost")
    letter, neighbours = word[at], word[max(at - 1, 0) : at] + word[at + 1 : at + 2]
    if letter in neighbours:
        return f"double letter {what}"
    if letter == "'":
        return f"apostrophe {what}"
    if typed and any(substitution(letter, other) == "near key" for other in neighbours):
        return "near key added"
    return f"{'vowel' if letter in _VOWELS else 'consonant'} {what}"
