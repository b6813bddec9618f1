"""The forms of a word: which of a vocabulary's words are endings of which."""

from collections.abc import Iterator, Mapping

from winnow_torch.model.word_files import word_lines, word_set

FORMS = ("other", "bare", "s", "ed", "en", "ing", "ly", "'s", "derived")

_VOWELS = "aeiou"
_LEAST_SHARE = 1 / 300  # of a form's count, that its stem needs: "thing" is not from "th"
_DERIVED = (
    *(("ent", "ence"), ("ant", "ance"), ("te", "tion"), ("t", "tion"), ("ion", "ional")),
    *(("e", "er"), ("", "er"), ("e", "or"), ("t", "tor"), ("ion", "ive"), ("ic", "ical")),
)

Family = dict[str, str]  # a stem's words, by form


def families(counts: Mapping[str, int]) -> list[Family]:
    """Every stem that has another form among the words."""
    irregular = [
        {
            form: word
            for form, word in zip(("bare", "s", "ed", "en"), line, strict=True)
            if word in counts
        }
        for line in word_lines("english/word_forms")
    ]
    listed = {family.get("bare"): family for family in irregular}
    closed = {
        word for line in word_lines("english/function_words") for word in line if len(word) < 4
    }
    found = list(irregular)
    for stem, count in counts.items():
        if len(stem) < 3 or not stem.isalpha() or (stem in closed and stem not in listed):
            continue
        family = listed.get(stem, {"bare": stem})
        for form, word in regular_forms(stem):
            if form not in family and 0 < _LEAST_SHARE * counts.get(word, 0) < count:
                family[form] = word
        if stem not in listed:
            found.append(family)
    return [family for family in found if len(family) > 1]


def regularised() -> Iterator[tuple[str, str]]:
    """What the usual rule would make of each irregular form, as *buyed*; and that form."""
    for bare, *forms in word_lines("english/word_forms"):
        if bare.isalpha() and bare not in word_set("english/function_words"):
            irregular = {"s": forms[:1], "ed": forms[1:]}
            for form, by_rule in regular_forms(bare):
                others = set(irregular.get(form, ())) - {"-", by_rule}
                yield from ((by_rule, word) for word in sorted(others))


def regular_forms(stem: str) -> Iterator[tuple[str, str]]:
    """What the usual rules make of a stem of three or more letters, each with its form."""
    last = stem[-1]
    after_consonant = stem[-2] not in _VOWELS
    root = stem[:-1] + "i" if last == "y" and after_consonant else stem
    yield "s", root + ("es" if root != stem or stem.endswith(("s", "x", "z", "ch", "sh")) else "s")
    yield "'s", stem + "'s"
    if last == "o":
        yield "s", stem + "es"
    if last == "e":
        yield from (("ed", stem + "d"), ("ing", stem[:-1] + "ing"), ("ing", stem + "ing"))
    else:
        doubles = last not in _VOWELS + "wxy" and not after_consonant and stem[-3] not in _VOWELS
        if doubles:
            yield from (("ed", stem + last + "ed"), ("ing", stem + last + "ing"))
        if not doubles or len(stem) > 4:
            yield from (("ed", root + "ed"), ("ing", stem + "ing"))
    yield "ly", stem[:-1] + "y" if stem.endswith(("ble", "ple", "tle")) else root + "ly"
    if stem.endswith("ic"):
        yield "ly", stem + "ally"
    for old, new in _DERIVED:
        if len(stem) > 4 and stem.endswith(old):
            yield "derived", stem.removesuffix(old) + new
