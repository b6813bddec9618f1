"""The stems from which a word could have been coined."""

from winnow_torch.model.word_files import word_groups

_LEAST_STEM = 3  # letters


def stems(word: str) -> dict[str, list[str]]:
    """By what was added: a prefix, a suffix, or both. Whether they are words is not asked."""
    prefixes = word_groups("english/affixes")["prefixes"]
    rests = [word[len(one) :] for one in prefixes if word.startswith(one)]
    rests = [rest for rest in rests if len(rest) >= _LEAST_STEM]
    both = [stem for rest in rests for stem in _without_suffix(rest)]
    return {"prefix": rests, "suffix": _without_suffix(word), "both": both}


def _without_suffix(word: str) -> list[str]:
    """Only by the rules of spelling, which "occured" and "useing" break."""
    found = []
    for suffix in word_groups("english/affixes")["suffixes"]:
        stem = word.removesuffix(suffix)
        if stem != word and len(stem) >= _LEAST_STEM:
            if suffix[0] not in "aeiouy":
                found += [stem] if len(suffix) > 1 or suffix == "s" or stem[-1] == "e" else []
            elif stem[-1] != "e":
                found += [stem, f"{stem}e", *[stem[:-1]] * (stem[-1] == stem[-2])]
    return found
