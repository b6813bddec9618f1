"""The stems from which a word could have been coined."""

from functools import cache

from winnow_torch.model.word_files import word_groups

_LEAST_STEM = 3  # letters


def stems(word: str) -> dict[str, list[str]]:
    """By what was added: a prefix, a suffix, or both. Whether they are words is not asked."""
    prefixes, _ = _affixes()
    rests = [word[at:] for at in range(1, len(word) - _LEAST_STEM + 1) if word[:at] in prefixes]
    both = [stem for rest in rests for stem in _without_suffix(rest)]
    return {"prefix": rests, "suffix": _without_suffix(word), "both": both}


def is_affix(word: str) -> bool:
    return any(word in group for group in _affixes())


@cache
def _affixes() -> tuple[set[str], set[str]]:
    groups = word_groups("english/affixes")
    return set(groups["prefixes"]), set(groups["suffixes"])


def _without_suffix(word: str) -> list[str]:
    """Only by the rules of spelling, which "occured" and "useing" break."""
    found, (_, suffixes) = [], _affixes()
    for at in range(_LEAST_STEM, len(word)):
        if word[at:] not in suffixes:
            continue
        stem, suffix = word[:at], word[at:]
        if suffix[0] not in "aeiouy":
            if len(suffix) > 1 or suffix == "s" or stem[-1] == "e":
                found.append(stem)
        elif stem[-1] != "e":
            found += [stem, f"{stem}e"]
            if stem[-1] == stem[-2]:
                found.append(stem[:-1])
    return found
